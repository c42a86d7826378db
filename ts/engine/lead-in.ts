// Past saturation the queue takes some cycles to fill. A round that began with it empty would flatter
// the MAC, the more so the shorter it is. Such a MAC gets a lead-in: cycles before the start, which
// do not count. A protocol with memory gets none, since how it starts is part of what is studied.
import type { TaskOptions } from "../common/task.js";
import type { Scenario } from "../scenario/scenario.js";
import { runJob } from "./engine.js";
import type { Job } from "./job.js";
import { hasMemory, type Mac } from "./macs.js";
import { bucketStartUs, DIFS_US } from "./names.js";
import { byTechnology } from "./sidelink.js";
import type { Tallies } from "./sums.js";
import { wholeFleet } from "./tallies.js";

const TRIAL_CYCLES: readonly number[] = [4, 16, 64];

/** No contention delay was longer than this. */
export function longestDelayNs({ delays }: Tallies): number {
  return 1000 * bucketStartUs(delays.findLastIndex((count) => count > 0) + 1);
}

/** Might the vehicles around any one of them fill the channel? It counts them along one axis only. */
function mayFillChannel({ layout, grid, radio }: Scenario): boolean {
  const { firstSample, timeMs, xMm, yMm } = layout;
  const along = grid.stretchesAlongY ? yMm : xMm;
  const cellMm = radio.sensingMm / 4;
  const cells = new Map<number, number>();
  for (let track = 0; track + 1 < firstSample.length; track++) {
    if (timeMs && timeMs[firstSample[track]] > 0) continue;
    const cell = Math.floor(along[firstSample[track]] / cellMm);
    cells.set(cell, (cells.get(cell) ?? 0) + 1);
  }
  const room = grid.cycleNs / (grid.txNs + 2000 * DIFS_US);
  return [...cells.keys()].some((first) => {
    let vehicles = 0;
    for (let cell = first; cell <= first + 8; cell++) vehicles += cells.get(cell) ?? 0;
    return vehicles > room;
  });
}

function ledIn(scenario: Scenario, leadCycles: number): Scenario {
  if (leadCycles === 0) return scenario;
  const { grid, settings } = scenario;
  const cycles = grid.cycles + leadCycles;
  return {
    ...scenario,
    settings: { ...settings, cycles },
    grid: {
      ...grid,
      cycles,
      warmUpCycles: (grid.warmUpCycles ?? 0) + leadCycles,
      leadInCycles: leadCycles,
      beginS: grid.beginS - (leadCycles * grid.cycleNs) / 1e9,
    },
  };
}

/** How long the first round takes to build its backlog: messages expire, or the channel never rests. Otherwise 0. */
async function fillingCycles(job: Job, mac: Mac, task: TaskOptions): Promise<number> {
  const { scenario, threads } = job;
  const { cycleNs, txNs } = scenario.grid;
  for (const cycles of TRIAL_CYCLES) {
    const grid = { ...scenario.grid, cycles: 1, warmUpCycles: 0, cyclesPerPeriod: 1 };
    const trial = {
      scenario: ledIn({ ...scenario, grid }, cycles),
      macs: [mac],
      rounds: 1,
      threads,
    };
    const tallies = wholeFleet((await runJob(trial, { signal: task.signal })).tallies[0]);
    const [{ expired, generated, busyNs, observedNs }] = tallies.rounds;
    if (expired > 0.01 * generated) return 2 * cycles;
    if (longestDelayNs(tallies) < cycleNs / 10) break;
    const isFull = busyNs / observedNs > (0.98 * txNs) / (txNs + 1000 * DIFS_US);
    if (isFull && longestDelayNs(tallies) < cycleNs / 4) return cycles;
  }
  return 0;
}

/** For each MAC. It does not depend on which rounds the job has, so all parts of a campaign agree. */
export async function leadInCycles(job: Job, task: TaskOptions): Promise<number[]> {
  const { warmUpCycles = 0, cyclesPerPeriod } = job.scenario.grid;
  const isCrowded = mayFillChannel(job.scenario);
  const leads: number[] = [];
  for (const mac of job.macs) {
    const lacking =
      (isCrowded && !hasMemory(mac) ? await fillingCycles(job, mac, task) : 0) - warmUpCycles;
    // Whole periods, so that the time series keeps its own.
    leads.push(Math.max(0, Math.ceil(lacking / cyclesPerPeriod)) * cyclesPerPeriod);
  }
  return leads;
}

/** The job in pieces, in the order of its MACs, each with one lead-in and one technology. */
export function withLeadIns(job: Job, leads: readonly number[]): Job[] {
  const starts = [...leads.keys()].filter((i) => i === 0 || leads[i] !== leads[i - 1]);
  return starts.flatMap((start, i) =>
    byTechnology({
      ...job,
      scenario: ledIn(job.scenario, leads[start]),
      macs: job.macs.slice(start, starts[i + 1]),
    }),
  );
}
