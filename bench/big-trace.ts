// Loading and replaying the 2,000-vehicle trace.
import { execFileSync } from "node:child_process";
import { readTrace, replay } from "../ts/index.js";
import { bigTrace, inTurns, isolated, report } from "./measure.js";
import { flagOf, MOST_ERRORS, referenceRows, standardErrors } from "./reference.js";

export async function loadBigTrace(): Promise<void> {
  const path = bigTrace();
  const gzip = (): number => {
    const began = performance.now();
    execFileSync("gzip", ["-dc", path], { stdio: "ignore" });
    return (performance.now() - began) / 1000;
  };
  const [unpack, load] = await inTurns(5, [
    gzip,
    () => isolated(`cidc.readTrace(${JSON.stringify(path)})`).seconds,
  ]);
  report("Big trace: load time over gzip -dc", load / unpack, { most: 3 }, `${load.toFixed(2)} s`);
  const { peakMb, seconds } = isolated(`cidc.replay(${JSON.stringify(path)})`);
  report(
    "Big trace: peak memory of a default replay, MB",
    peakMb,
    { most: 400 },
    `${seconds.toFixed(1)} s in all`,
  );

  const trace = await readTrace(path);
  for (const row of referenceRows().filter(({ command }) => command.includes("big"))) {
    const { results } = await replay(trace, {
      mac: row.mac,
      rounds: 20,
      cycles: flagOf(row, "cycles"),
    });
    report(`Reference ${row.mac}, std. errors`, Math.max(...standardErrors(row, results[0])), {
      most: MOST_ERRORS,
    });
  }
}
