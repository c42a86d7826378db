// Runs a split job: its regions side by side, each as an ordinary job.
import { setMaxListeners } from "node:events";
import { type Progress, partOf, type TaskOptions } from "../../common/task.js";
import type { Region, Split } from "../../scenario/split/region.js";
import { regionScenario } from "../../scenario/split/split.js";
import type { Job, Outcome } from "../job.js";
import type { Tallies } from "../sums.js";
import { addRegion, addRounds, joinRounds } from "../tallies.js";
import { SceneVehicles } from "./scene-vehicles.js";

/** How many regions run at a time, and what runs each. */
export interface RegionWorkers {
  readonly count: number;
  run(job: Job, task: TaskOptions): Promise<Outcome>;
}

export function regionJob(job: Job, { marginMm }: Split, region: Region): Job {
  return { ...job, scenario: regionScenario(job.scenario, region, marginMm) };
}

/** Gives `take` each region's sums in the regions' order, so that they round alike on any thread count. */
async function forEachRegion(
  job: Job,
  split: Split,
  workers: RegionWorkers,
  task: TaskOptions,
  take: (tallies: readonly Tallies[], numbers: Uint32Array) => void,
): Promise<void> {
  const failed = new AbortController();
  const signal = AbortSignal.any([failed.signal, ...(task.signal ? [task.signal] : [])]);
  setMaxListeners(workers.count + 1, signal);
  const total = split.regions.reduce((sum, { vehicles }) => sum + vehicles, 0);
  const queue = split.regions.entries();
  const waiting = new Map<number, Parameters<typeof take>>();
  let [done, taken] = [0, 0];
  const work = async (): Promise<void> => {
    for (const [index, region] of queue) {
      let counted = 0;
      const onProgress = ({ stage, fraction }: Progress): void => {
        done += region.vehicles * (fraction - counted);
        counted = fraction;
        task.onProgress?.({ stage, fraction: Math.min(1, done / total) });
      };
      const own = regionJob(job, split, region);
      const { tallies } = await workers.run(own, { signal, onProgress });
      waiting.set(index, [tallies, own.scenario.layout.numbers ?? new Uint32Array()]);
      for (let next = waiting.get(taken); next; next = waiting.get(taken)) {
        waiting.delete(taken++);
        take(...next);
      }
    }
  };
  await Promise.all(
    Array.from({ length: workers.count }, () =>
      work().catch((error: unknown) => failed.abort(error)),
    ),
  );
  signal.throwIfAborted();
  task.onProgress?.({ stage: "simulating", fraction: 1 });
}

/** For each MAC. With `perVehicle` the job must have one round. */
async function sumsOverRegions(
  job: Job,
  split: Split,
  workers: RegionWorkers,
  task: TaskOptions,
): Promise<Tallies[]> {
  const { layout, grid } = job.scenario;
  const vehicles =
    job.perVehicle && job.macs.map(() => new SceneVehicles(layout.firstSample.length - 1));
  const sums: Tallies[] = [];
  await forEachRegion(job, split, workers, task, (tallies, numbers) => {
    for (const [mac, { perVehicle, ...more }] of tallies.entries()) {
      sums[mac] = sums[mac] ? addRegion(sums[mac], more) : more;
      if (perVehicle) vehicles?.[mac].add(perVehicle, numbers);
    }
  });
  const counted = grid.cycles - (grid.warmUpCycles ?? 0);
  return sums.map((own, mac) =>
    vehicles ? { ...own, perVehicle: vehicles[mac].sums(counted) } : own,
  );
}

export async function runRegions(
  job: Job,
  split: Split,
  workers: RegionWorkers,
  task: TaskOptions,
): Promise<Outcome> {
  const began = performance.now();
  const { firstRound = 0, rounds = job.scenario.settings.rounds } = job;
  // The spreads over vehicles need each round's whole sums, which several regions contribute to.
  const step = job.perVehicle ? 1 : rounds;
  const parts = job.macs.map((): Tallies[] => []);
  for (let round = 0; round < rounds; round += step) {
    const some = { ...job, firstRound: firstRound + round, rounds: step };
    const share = partOf(task, round / rounds, (round + step) / rounds);
    for (const [mac, sums] of (await sumsOverRegions(some, split, workers, share)).entries())
      addRounds(parts[mac], sums);
  }
  return {
    tallies: parts.map((own) => (own.length === 1 ? own[0] : joinRounds(own))),
    seconds: (performance.now() - began) / 1000,
  };
}
