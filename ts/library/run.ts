import { InputError } from "../common/errors.js";
import { checkOptions } from "../common/parameter.js";
import { partOf } from "../common/task.js";
import { fitInMemory } from "../engine/engine.js";
import type { Job } from "../engine/job.js";
import { leadInCycles, withLeadIns } from "../engine/lead-in.js";
import { macRecord } from "../engine/macs.js";
import type { Results, ScenarioRecord } from "../results/results.js";
import { sum } from "../results/statistics.js";
import {
  ALL_SETTINGS,
  checkVehicles,
  MOST_POINTS,
  ROAD_SETTINGS,
  RUN_VEHICLES,
} from "../scenario/settings.js";
import { gather, type Simulated, simulate } from "./job.js";
import { PerVehiclePlanner } from "./per-vehicle.js";
import { planRun, type RunOptions, SHARED_KEYS } from "./plan.js";
import { loadPlugIns } from "./plug-ins.js";
import { checkEventOptions, recording } from "./recording.js";
import { checkSimulatorOptions, SIMULATOR_SETTINGS, simulatorRecord } from "./simulator.js";

/** Simulates one collision domain, or with `roadLengthM` an even road, for each number of vehicles. */
export async function run(options: RunOptions): Promise<Results> {
  checkOptions(options, { ...ALL_SETTINGS, ...ROAD_SETTINGS, ...SIMULATOR_SETTINGS }, [
    "vehicles",
    ...SHARED_KEYS,
  ]);
  checkEventOptions(options);
  checkSimulatorOptions(options);
  const rules = await loadPlugIns([options.mac, options.others].flat(), options);
  const counts = checkVehicles(options.vehicles, RUN_VEHICLES);
  const largest = planRun(Math.max(...counts), options, rules);
  if (counts.length * largest.macs.length > MOST_POINTS) {
    throw new InputError(
      `--vehicles and --mac make more than ${MOST_POINTS} results. Ask for fewer at a time.`,
    );
  }
  fitInMemory(largest);

  const record: ScenarioRecord = {
    command: "run",
    layout: largest.scenario.layout.kind,
    vehicles: counts,
    roadLengthM: options.roadLengthM ?? null,
    speedKmh: options.speedKmh ?? null,
    ...macRecord(largest.macs, options.mac),
    ...largest.scenario.settings,
    ...(await simulatorRecord(largest, options)),
  };
  const perVehicle = new PerVehiclePlanner(options.perVehicle);
  perVehicle.admit(sum(counts) * largest.macs.length);
  const warnings = [...largest.scenario.warnings, ...perVehicle.warnings];
  for (const warning of warnings) options.onWarning?.(warning);
  // Jobs are made again when needed, since many large ones would fill the memory.
  const planned = (count: number): Job =>
    count === largest.scenario.layout.vehicles ? largest : planRun(count, options, rules);
  const leads: number[][] = [];
  for (const count of counts) leads.push(await leadInCycles(planned(count), options));
  const jobsAt = (i: number): Job[] => withLeadIns(planned(counts[i]), leads[i]);
  const jobs = function* (): Generator<Job> {
    for (const i of counts.keys()) yield* jobsAt(i);
  };
  return recording(options, { scenario: record, warnings, jobs }, async (tap) => {
    const total = sum(counts);
    const parts: Simulated[] = [];
    let done = 0;
    for (const [i, vehicles] of counts.entries()) {
      const task = partOf(options, done / total, (done + vehicles) / total);
      parts.push(await simulate(perVehicle.of(jobsAt(i), i === counts.length - 1), task, tap));
      done += vehicles;
    }
    return gather(record, warnings, parts, 0);
  });
}
