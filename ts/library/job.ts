// From a job for the engine to results.

import { partOf, type TaskOptions } from "../common/task.js";
import { VERSION } from "../common/version.js";
import { runJob } from "../engine/engine.js";
import type { EventTap, Job } from "../engine/job.js";
import { leadInCycles, withLeadIns } from "../engine/lead-in.js";
import { fixedOffsetWarnings } from "../results/fixed-offsets.js";
import { type VehicleStatistics, vehicleStatisticsOf } from "../results/per-vehicle.js";
import {
  RESULTS_FORMAT,
  type Result,
  type Results,
  type ScenarioRecord,
} from "../results/results.js";
import { slotShortageWarnings } from "../results/slot-shortage.js";
import { sum } from "../results/statistics.js";
import { subjectOf, summarise } from "../results/summary.js";

export interface Simulated {
  readonly results: Result[];
  /** One for each result, or none. */
  readonly perVehicle: VehicleStatistics[];
  readonly comparison?: Result[];
  readonly seconds: number;
}

/** A job whose saturated MACs have been given their lead-ins. */
export async function settle(job: Job, task: TaskOptions): Promise<Job[]> {
  return withLeadIns(job, await leadInCycles(job, task));
}

/** Runs the jobs in order. `tap` gives each its listener for events. */
export async function simulate(
  jobs: readonly Job[],
  task: TaskOptions,
  tap?: (job: Job) => EventTap | undefined,
): Promise<Simulated> {
  const macs = sum(jobs.map((job) => job.macs.length));
  const results: Result[] = [];
  const perVehicle: VehicleStatistics[] = [];
  let seconds = 0;
  for (const job of jobs) {
    const share = partOf(task, results.length / macs, (results.length + job.macs.length) / macs);
    const outcome = await runJob({ ...job, events: tap?.(job) }, share);
    for (const [i, tallies] of outcome.tallies.entries()) {
      results.push(summarise(subjectOf(job.scenario, job.macs[i]), tallies));
      if (job.perVehicle && tallies.perVehicle)
        perVehicle.push(vehicleStatisticsOf(job.scenario, job.perVehicle, tallies.perVehicle));
    }
    seconds += outcome.seconds;
  }
  return { results, perVehicle, seconds };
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
    ...fixedOffsetWarnings(results, scenario),
    ...slotShortageWarnings(results),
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

/** The results of several scenario points. */
export function gather(
  scenario: ScenarioRecord,
  warnings: readonly string[],
  parts: readonly Simulated[],
  loadSeconds: number,
): Results {
  const results = parts.flatMap((part) => part.results);
  const perVehicle = parts.flatMap((part) => part.perVehicle);
  const engineSeconds = sum(parts.map(({ seconds }) => seconds));
  const [{ comparison }] = parts;
  return {
    ...assemble(scenario, warnings, results, { loadSeconds, engineSeconds }),
    ...(comparison && { comparison }),
    ...(perVehicle.length === results.length && { closeUps: perVehicle }),
  };
}
