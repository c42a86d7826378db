// From a job for the engine to results.
import {
  RESULTS_FORMAT,
  type Result,
  type Results,
  type ScenarioRecord,
} from "../analysis/results.js";
import { summarise } from "../analysis/summary.js";
import type { TaskOptions } from "../common/task.js";
import { VERSION } from "../common/version.js";
import { type Job, runJob } from "../engine/engine.js";

export async function simulate(
  job: Job,
  task: TaskOptions,
): Promise<{ results: Result[]; seconds: number }> {
  const { tallies, seconds } = await runJob(job, task);
  const { layout, grid } = job.scenario;
  return {
    results: job.macs.map((mac, i) => summarise(mac.name, layout.vehicles, tallies[i], grid)),
    seconds,
  };
}

const SILENT =
  "No message was counted: no vehicle is on the road, and in the zone, for a whole tick.";

export function assemble(
  scenario: ScenarioRecord,
  warnings: readonly string[],
  results: readonly Result[],
  timing: Results["timing"],
): Results {
  const all = new Set([
    ...warnings,
    ...(results.some((result) => result.packets === 0) ? [SILENT] : []),
  ]);
  return {
    format: RESULTS_FORMAT,
    version: VERSION,
    scenario,
    warnings: [...all],
    results,
    timing,
  };
}
