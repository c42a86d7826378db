import assert from "node:assert/strict";
import { execFile, spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { hostname, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { engine } from "../../ts/engine/addon.js";
import { run } from "../../ts/index.js";
import { refuses } from "../support/files.js";

const cidc = (env, ...words) =>
  spawnSync(
    process.execPath,
    [fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url)), ...words],
    {
      encoding: "utf8",
      env: { ...process.env, ...env },
    },
  );

describe("the choice of engine", () => {
  it("is on the second line of --version", () => {
    assert.match(
      cidc({}, "--version").stdout,
      new RegExp(`^\\d+\\.\\d+\\.\\d+\\nengine: ${engine().kind} `),
    );
  });

  it("refuses a name that it does not know", () => {
    const { status, stderr } = cidc({ CIDC_ENGINE: "fast" }, "run", "--vehicles", "5");
    assert.equal(status, 2);
    assert.match(stderr, /CIDC_ENGINE: expected one of source, prebuilt, wasm/);
  });

  it("names the remedy for a build that does not load", () => {
    const { stderr } = cidc(
      { CIDC_ENGINE: "source", CIDC_ADDON: process.execPath },
      "run",
      "--vehicles",
      "5",
    );
    assert.match(stderr, /did not load.*npx cidc build/s);
  });

  it("refuses at once a run beyond WebAssembly's memory", async function () {
    if (engine().kind !== "wasm") this.skip();
    await refuses(
      run({ vehicles: 600_000, roadLengthM: 1e6, speedKmh: 100, split: "off" }),
      /WebAssembly engine has 1.8 GB.*cidc build/,
    );
  });
});

describe("the lock on a build", () => {
  const script = JSON.stringify(new URL("../../scripts/build-lock.mjs", import.meta.url).href);

  it("lets one process in at a time, after taking over from a dead one", async () => {
    const folder = mkdtempSync(join(tmpdir(), "cidc-lock-"));
    writeFileSync(
      join(folder, ".building"),
      `${spawnSync(process.execPath, ["-e", "0"]).pid} ${hostname()}`,
    );
    const code = `import(${script}).then(({ takeLock }) => takeLock(".")).then(() => {
      fs.appendFileSync("log", "(");
      setTimeout(() => fs.appendFileSync("log", ")"), 150);
    })`;
    await Promise.all(
      [1, 2, 3].map(() => promisify(execFile)(process.execPath, ["-e", code], { cwd: folder })),
    );
    assert.equal(readFileSync(join(folder, "log"), "utf8"), "()()()");
    assert.ok(!existsSync(join(folder, ".building")));
    rmSync(folder, { recursive: true });
  });
});
