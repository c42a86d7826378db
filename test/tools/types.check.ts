// Compiles a user's program against the published declarations, with no other package installed.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT, scratch } from "../support/files.js";

const PROGRAM = `
import { type DeclaredMetrics, plot, type Protocol, run } from "cidc-sim";

const metrics: DeclaredMetrics = { known: { title: "Neighbours known" } };
const protocol: Protocol = (vehicle) => ({
  onMessage({ received }) {
    vehicle.record("known", received.length);
    return { counter: 2 };
  },
});
const results = await run({ vehicles: 9, mac: "mine", protocols: { mine: { protocol, metrics } } });
export const known: number | null | undefined = results.results[0].pluginMetrics?.known.mean;
await plot(results, "out", { y: "known", legend: "right" });

// @ts-expect-error
export const wrong: Protocol = () => ({ onMessage: () => ({ counter: "2" }) });
// @ts-expect-error
await plot(results, "out", { legend: "below" });
`;

describe("the published types", () => {
  for (const [module, resolution] of [
    ["nodenext", "nodenext"],
    ["esnext", "bundler"],
  ]) {
    it(`pass tsc --strict without skipLibCheck, with the resolution ${resolution}`, () => {
      const cwd = scratch();
      for (const name of ["dist", "package.json"])
        cpSync(join(ROOT, name), join(cwd, "node_modules/cidc-sim", name), { recursive: true });
      writeFileSync(join(cwd, "program.mts"), PROGRAM);
      const tsc = join(ROOT, "node_modules/typescript/bin/tsc");
      const flags = `--strict --noEmit --target es2022 --module ${module} --moduleResolution ${resolution}`;
      const { status, stdout } = spawnSync(
        process.execPath,
        [tsc, ...flags.split(" "), "program.mts"],
        { cwd, encoding: "utf8" },
      );
      assert.equal(status, 0, stdout);
    });
  }
});
