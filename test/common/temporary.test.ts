import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, utimesSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { Draft, writeFiles } from "../../ts/common/files.js";
import { temporaryPath } from "../../ts/common/temporary.js";
import { sweepShard } from "../../ts/index.js";
import { scratch } from "../support/files.js";

function planted(path, ageHours = 0) {
  const touchedS = Date.now() / 1000 - 3600 * ageHours;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, "");
  utimesSync(path, touchedS, touchedS);
  return path;
}

function ofEndedProcess(path) {
  const { pid } = spawnSync(process.execPath, ["--version"]);
  const name = basename(temporaryPath(path)).replace(`-${process.pid}-`, `-${pid}-`);
  return join(dirname(path), name);
}

describe("the next run into a folder", () => {
  it("removes the temporary files of processes that are gone, and no others", async () => {
    const folder = scratch();
    const abandoned = [
      planted(ofEndedProcess(join(folder, "a"))),
      planted(ofEndedProcess(join(folder, "figures/a"))),
      planted(join(folder, ".other-host.00000000-1-0123456789ab.tmp"), 25),
      planted(join(folder, ".earlier-release.0123456789ab.tmp"), 25),
    ];
    const kept = [
      planted(temporaryPath(join(folder, "suspended")), 100),
      planted(join(folder, ".other-host.00000000-99999999-0123456789ab.tmp"), 23),
      planted(join(folder, ".earlier-release.ba9876543210.tmp"), 1),
      planted(join(folder, ".notes.tmp"), 100),
    ];
    await writeFiles(folder, new Map([["figures/b", ""]]));
    assert.deepEqual([...abandoned, ...kept].filter(existsSync), kept);
  });

  it("lets a writer that is at work finish", async () => {
    const folder = scratch();
    const draft = await Draft.open(join(folder, "a"));
    await writeFiles(folder, new Map([["b", ""]]));
    await draft.commit();
    assert.deepEqual(readdirSync(folder), ["a", "b"]);
  });

  it("removes a killed sweep's half-written parts", async () => {
    const folder = scratch();
    const part = planted(ofEndedProcess(join(folder, "parts/zz/part.json.gz")));
    await sweepShard({ vehicles: 2, cycles: 1, rounds: 1 }, folder, { index: 0, count: 1 });
    assert.ok(!existsSync(part));
  });
});
