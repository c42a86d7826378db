// What choosing one figure in one format saves.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { CACHE, inTurns, ROOT, report } from "./measure.js";

export async function chooseFigures(): Promise<void> {
  const seconds =
    (folder: string, ...flags: readonly string[]) =>
    (): number => {
      const command = [
        "replay",
        join(ROOT, "traces/dense.fcd.xml.gz"),
        "--out",
        join(CACHE, folder),
      ];
      const began = performance.now();
      execFileSync(process.execPath, [join(ROOT, "dist/cli/main.js"), ...command, ...flags], {
        stdio: "ignore",
      });
      return (performance.now() - began) / 1000;
    };
  const [one, all] = await inTurns(5, [
    seconds("one-figure", "--figures", "prr-by-distance", "--formats", "pdf"),
    seconds("all-figures"),
  ]);
  report(
    "One PDF over all figures, the whole command on dense",
    one / all,
    { most: 0.6 },
    `${one.toFixed(1)} against ${all.toFixed(1)} s`,
  );
}
