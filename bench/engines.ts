// The tarball's engines against the local build.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { inTurns, isolated, ROOT, report } from "./measure.js";
import { forcing } from "./release.js";

const CASES: Readonly<Record<string, string>> = {
  "traces/dense": `replay(${JSON.stringify(join(ROOT, "traces/dense.fcd.xml.gz"))}, { threads: 1, rounds: 4 })`,
  "3 km road": 'run({ vehicles: 300, roadLengthM: 3000, mac: "cidc", rounds: 150, threads: 1 })',
  "highway radio":
    'run({ vehicles: 300, roadLengthM: 3000, mac: "dcf", radio: "highway", rounds: 15, threads: 1 })',
};

export async function raceEngines(): Promise<void> {
  execFileSync("npm", ["run", "-s", "package", "--", "linux-x64", "wasm"], {
    cwd: ROOT,
    stdio: "inherit",
  });
  for (const [label, call] of Object.entries(CASES)) {
    const seconds = (engine: string, set?: string) => (): number => {
      const ready = set ? `import(${JSON.stringify(forcing(ROOT, set))})` : "Promise.resolve()";
      return isolated<number>(
        `(process.env.CIDC_ENGINE = "${engine}", ${ready}).then(() => cidc.${call}).then((r) => r.timing.engineSeconds)`,
      ).value;
    };
    const [local, prebuilt, avx2, wasm] = await inTurns(3, [
      seconds("source"),
      seconds("prebuilt"),
      seconds("source", "avx2"),
      seconds("wasm"),
    ]);
    report(`${label}: prebuilt addon's time over the local build's`, prebuilt / local, {
      most: 1.1,
    });
    report(`${label}: WebAssembly's time over AVX2's`, wasm / avx2, { most: 3 });
  }
}
