import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { CLI, cidc, scratch } from "../support/files.js";

async function endsOn(signal, args, isReady) {
  const child = spawn(process.execPath, [CLI, "run", ...args], {
    timeout: 60_000,
    killSignal: "SIGKILL",
  });
  const exit = once(child, "exit");
  while (child.exitCode === null && child.signalCode === null && !isReady()) await setTimeout(10);
  child.kill(signal);
  assert.deepEqual(await exit, [null, signal]);
}

function endsWhileWriting(signal, folder) {
  const events = ["--events", join(folder, "events.csv"), "--event-time", "0:0.001"];
  return endsOn(
    signal,
    ["--vehicles", "200", "--mac", "cidc", "--cycles", "10000000", ...events],
    () => readdirSync(folder).length > 0,
  );
}

const LOOP = `{ writeFileSync(new URL("looping", import.meta.url), ""); for (;;); }`;

for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
  describe(signal, () => {
    for (const [when, code] of [
      ["as it loads", LOOP],
      ["when it is called", `export default () => ${LOOP}`],
    ]) {
      it(`ends a rule that loops ${when}`, () => {
        const folder = scratch();
        const rule = join(folder, "rule.mjs");
        writeFileSync(rule, `import { writeFileSync } from "node:fs";\n${code}`);
        return endsOn(signal, ["--vehicles", "5", "--mac", rule], () =>
          readdirSync(folder).includes("looping"),
        );
      });
    }

    it("removes a half-written file", async () => {
      const folder = scratch();
      await endsWhileWriting(signal, folder);
      assert.deepEqual(readdirSync(folder), []);
    });
  });
}

describe("SIGKILL", () => {
  it("leaves a half-written file, which the next run removes", async () => {
    const folder = scratch();
    await endsWhileWriting("SIGKILL", folder);
    assert.match(readdirSync(folder)[0], /\.tmp$/);
    cidc(["run", "--vehicles", "2", "--rounds", "1", "--events", join(folder, "next.csv")]);
    assert.deepEqual(readdirSync(folder), ["next.csv"]);
  });
});
