// Runs each ```sh and ```js block of the README and the docs, in a folder that has the package installed.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { shellQuote } from "../../ts/results/command.js";
import { METRIC_NAMES } from "../../ts/results/metrics/index.js";
import { CLI, ROOT, scratch } from "../support/files.js";

const PAGES = [
  "README.md",
  ...readdirSync(join(ROOT, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const read = (page) => readFileSync(join(ROOT, page), "utf8");

function userFolder() {
  const folder = scratch();
  mkdirSync(join(folder, "node_modules/.bin"), { recursive: true });
  symlinkSync(ROOT, join(folder, "node_modules/cidc-sim"));
  for (const name of ["traces", "examples"]) symlinkSync(join(ROOT, name), join(folder, name));
  writeFileSync(
    join(folder, "node_modules/.bin/cidc"),
    `#!/bin/sh\nexec ${shellQuote(process.execPath)} ${shellQuote(CLI)} "$@"\n`,
    { mode: 0o755 },
  );
  return folder;
}

describe("the docs", () => {
  for (const page of PAGES) {
    for (const [, language, code] of read(page).matchAll(/^```(sh|js)\n(.*?)^```/gms)) {
      it(`${page} runs: ${code.split("\n")[0]}`, () => {
        const cwd = userFolder();
        const env = {
          ...process.env,
          PATH: `${join(cwd, "node_modules/.bin")}:${process.env.PATH}`,
        };
        const [command, ...args] =
          language === "sh"
            ? ["sh", "-ec", code]
            : [process.execPath, "--input-type=module", "-e", code];
        const { status, stderr } = spawnSync(command, args, {
          cwd,
          env,
          encoding: "utf8",
          maxBuffer: 1e8,
        });
        assert.equal(status, 0, stderr);
      });
    }
  }

  it("link only to files that exist", () => {
    for (const page of PAGES) {
      for (const [, target] of read(page).matchAll(/\]\((?!https:)([^)#]+)/g))
        assert.ok(existsSync(join(ROOT, dirname(page), target)), `${page}: ${target}`);
    }
  });

  it("name only source files that exist", () => {
    for (const page of PAGES) {
      for (const [, path] of read(page).matchAll(
        /`((?:ts|native|ns3|bench|test|scripts|examples)\/[\w./-]*)`/g,
      ))
        assert.ok(existsSync(join(ROOT, path)), `${page}: ${path}`);
    }
  });

  it("define every metric", () =>
    assert.deepEqual(
      METRIC_NAMES.filter((name) => !read("docs/metrics.md").includes(`| \`${name}\` |`)),
      [],
    ));
});
