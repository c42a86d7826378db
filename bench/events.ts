// The analyzer on 50 million events. The file takes 3 GB while this runs.
import { mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { type Results, replay } from "../ts/index.js";
import { bigTrace, CACHE, isolated, report } from "./measure.js";

export async function analyzeEvents(): Promise<void> {
  mkdirSync(CACHE, { recursive: true });
  const path = join(CACHE, "events.arrow");
  let events = 0;
  const onEvents = ({ kind }: { kind: Uint8Array }): void => {
    events += kind.length;
  };
  try {
    const { results, timing } = await replay(bigTrace(), {
      mac: "cidc",
      rounds: 1,
      cycles: 126,
      events: path,
      onEvents,
    });
    const { value, seconds, peakMb } = isolated<Results>(`cidc.analyze(${JSON.stringify(path)})`);
    if (value.results[0].receptions !== results[0].receptions)
      throw new Error("The analyzer and the engine disagree.");
    const detail = `${(events / 1e6).toFixed(1)} million, written in ${timing.engineSeconds.toFixed(1)} s`;
    report(
      "Analyzer: million events a second, from Arrow",
      events / 1e6 / seconds,
      { least: 2 },
      detail,
    );
    report("  peak memory, MB", peakMb, { most: 1000 });
  } finally {
    rmSync(path, { force: true });
  }
}
