// Runs one scenario on the native engine.
import { availableParallelism } from "node:os";
import { InputError } from "../common/errors.js";
import { gigabytesApart, usableBytes } from "../common/memory.js";
import { partOf, type TaskOptions } from "../common/task.js";
import { LAYOUTS } from "../scenario/layout.js";
import { cyclesPerSample } from "../scenario/scenario.js";
import { SETTINGS } from "../scenario/settings.js";
import type { Split } from "../scenario/split/region.js";
import { addon, engine } from "./addon.js";
import type { NativeBatch, NativeJob, Report } from "./addon-types.js";
import type { Job, Outcome } from "./job.js";
import { hasScript } from "./macs.js";
import { runInNs3 } from "./ns3/rounds.js";
import { physicalSpecOf } from "./physical-spec.js";
import { runInWorkers } from "./script/pool.js";
import { byTechnology } from "./sidelink.js";
import { regionJob, runRegions } from "./split/regions.js";
import { WASM_BYTES } from "./wasm/instance.js";

const MOST_TALLIES = 1_000_000;
const PROGRESS_MS = 100;
const SMALLER =
  "Use fewer vehicles, a shorter --range, a wider --bin-m or fewer --threads. On Slurm, raise --mem.";
const BEYOND_WASM =
  "Use fewer vehicles or a shorter --range, or run `npx cidc build` for the native engine, with CIDC_ENGINE unset.";

function toNative(job: Job, threads: number, budgetBytes: number): NativeJob {
  const { layout, grid, radio, settings, traffic } = job.scenario;
  return {
    scenario: {
      ...grid,
      seed: settings.seed,
      bytes: traffic.usualBytes ?? 0,
      cyclesPerSample: cyclesPerSample(layout),
      mbps: settings.mbps ?? SETTINGS.mbps.fallback,
      powerDbm: radio.settings.powerDbm,
      sensingMm: radio.sensingMm,
      physical: radio.physical && physicalSpecOf(radio.physical),
      ns3Receiver: job.simulator ? undefined : job.scenario.ns3Receiver,
      sidelink: job.scenario.sidelink,
      mobility: { ...layout, layout: LAYOUTS.indexOf(layout.kind) },
      placement: layout.placement,
      offsetsNs: job.offsetsNs,
    },
    macs: job.macs,
    firstRound: job.firstRound ?? 0,
    rounds: job.rounds ?? settings.rounds,
    threads,
    budgetBytes,
    loop: job.loop ?? "auto",
    events: job.events && { ...job.events, take: undefined },
    perVehicle: job.perVehicle,
  };
}

interface Fit {
  /** How many rounds can be played at a time. */
  readonly threads: number;
  /** The same, if each thread has an engine of its own. */
  readonly workers: number;
  readonly budgetBytes: number;
}

const threadsOf = (job: Job): number => job.threads ?? availableParallelism();

function refuseBeyondWasm(bytes: number): void {
  if (engine().kind !== "wasm" || bytes <= WASM_BYTES) return;
  const [needed, limit] = gigabytesApart(bytes, WASM_BYTES);
  throw new InputError(
    `This run needs about ${needed} for a round, and the WebAssembly engine has ${limit}. ${BEYOND_WASM}`,
  );
}

/** Refuses a job that is too large for memory. Otherwise says how many threads fit, and in what. */
export function fitInMemory(job: Job): Fit {
  return byTechnology(job)
    .map(fitPiece)
    .reduce((a, b) => (b.threads < a.threads ? b : a));
}

function fitPiece(job: Job): Fit {
  const { split } = job.scenario;
  if (!split) return fitWhole(job);
  const scripts = job.macs.filter(hasScript);
  return scripts.length > 0 ? fitWhole({ ...job, macs: scripts }) : fitRegions(job, split);
}

/** It goes by the largest region, and leaves as much again for one whose traffic is denser. */
function fitRegions(job: Job, split: Split): Fit {
  const { layout } = job.scenario;
  const largest = split.regions.reduce((a, b) => (b.vehicles > a.vehicles ? b : a));
  const perVehicleBytes = job.perVehicle ? 270 * job.macs.length * layout.firstSample.length : 0;
  const { budgetBytes, leastBytes } = fitWhole(
    { ...regionJob(job, split, largest), threads: 1 },
    24 * layout.xMm.length + perVehicleBytes,
  );
  const workers = Math.min(threadsOf(job), Math.max(1, Math.floor(budgetBytes / (2 * leastBytes))));
  return { threads: workers, workers, budgetBytes };
}

/** `sceneBytes` are taken already, by the scene of which this job is a region. */
function fitWhole(job: Job, sceneBytes = 0): Fit & { readonly leastBytes: number } {
  const { grid, layout, settings } = job.scenario;
  const tallies = job.macs.length * (job.rounds ?? settings.rounds);
  if (tallies > MOST_TALLIES) {
    throw new InputError(
      `Rounds times MACs may be ${MOST_TALLIES}, and is ${tallies}. Lower --rounds.`,
    );
  }
  const perVehicleBytes = job.perVehicle ? 104 * layout.firstSample.length : 0;
  const statedBytes =
    (layout.speedCmPerS?.byteLength ?? 0) + (layout.headingCentiDeg?.byteLength ?? 0);
  const sampleBytes = 24 * layout.xMm.length + 2 * statedBytes;
  const sharedBytes =
    sceneBytes +
    2 * job.macs.length * perVehicleBytes +
    sampleBytes +
    tallies * (1500 + (112 * grid.rangeMm) / grid.binMm);
  // WebAssembly holds the samples twice, and must not be given more than that allows.
  refuseBeyondWasm(sampleBytes);
  const needs = addon().footprint(toNative(job, threadsOf(job), 0));
  const threadBytes = needs.threadBytes + perVehicleBytes;
  const leastBytes = needs.sharedBytes + threadBytes;
  const freeBytes = usableBytes() - sharedBytes;
  if (leastBytes > freeBytes) {
    const table = job.macs.some((mac) => mac.estimator === "table") && grid.oneDomain;
    const [needed, usable] = gigabytesApart(leastBytes + sharedBytes, usableBytes());
    throw new InputError(
      `This run needs about ${needed} of memory, and ${usable} is usable. ` +
        (table ? "Use fewer vehicles, or estimator=exact." : SMALLER),
    );
  }
  refuseBeyondWasm(sampleBytes + leastBytes);
  const wanted = Math.min(tallies, job.events ? 1 : threadsOf(job));
  return {
    threads: Math.min(wanted, Math.floor((freeBytes - needs.sharedBytes) / threadBytes)),
    workers: Math.min(wanted, Math.floor(freeBytes / leastBytes)),
    budgetBytes: freeBytes,
    leastBytes,
  };
}

export async function runJob(job: Job, task: TaskOptions = {}): Promise<Outcome> {
  const { macs, events } = job;
  if (job.simulator === "ns3") return runInNs3(job, toNative(job, threadsOf(job), 0), task);
  if (!macs.some(hasScript)) return runNative(job, task);
  const outcomes: Outcome[] = [];
  for (const [i, mac] of macs.entries()) {
    const take = (batch: NativeBatch): void | Promise<void> => events?.take({ ...batch, mac: i });
    const one = { ...job, macs: [mac], events: events && { ...events, take } };
    const share = partOf(task, i / macs.length, (i + 1) / macs.length);
    if (hasScript(mac)) {
      const { workers, budgetBytes } = fitInMemory(one);
      outcomes.push(
        await runInWorkers(one, toNative(one, 1, budgetBytes / workers), workers, share),
      );
    } else {
      outcomes.push(await runNative(one, share));
    }
  }
  return {
    tallies: outcomes.flatMap(({ tallies }) => tallies),
    seconds: outcomes.reduce((sum, { seconds }) => sum + seconds, 0),
  };
}

async function runNative(job: Job, task: TaskOptions): Promise<Outcome> {
  task.signal?.throwIfAborted();
  const { split } = job.scenario;
  const { workers, budgetBytes } = fitInMemory(job);
  if (!split) return runWhole(job, budgetBytes, task);
  const count = Math.min(workers, split.regions.length);
  const threads = Math.floor(threadsOf(job) / count);
  const run = (region: Job, share: TaskOptions): Promise<Outcome> =>
    runWhole({ ...region, threads }, budgetBytes / count, share);
  return runRegions(job, split, { count, run }, task);
}

async function runWhole(job: Job, budgetBytes: number, task: TaskOptions): Promise<Outcome> {
  task.signal?.throwIfAborted();
  const { cycles, rounds } = job.scenario.settings;
  const allCycles = cycles * (job.rounds ?? rounds) * job.macs.length;

  // Whatever stops the run, the engine's threads end before the promise settles.
  const failures: unknown[] = [];
  const stop = (reason: unknown): void => {
    failures.push(reason);
    handle.cancel();
  };
  let taken: Promise<void> = Promise.resolve();
  let finish: (message: Report) => void;
  const finished = new Promise<Report>((resolve) => {
    finish = resolve;
  });
  const handle = addon().start(toNative(job, threadsOf(job), budgetBytes), (message) => {
    if (!("events" in message)) return finish(message);
    taken = taken
      .then(() => (failures.length === 0 ? job.events?.take(message) : undefined))
      .then(() => handle.batchTaken(), stop);
  });
  const report = (): void => {
    try {
      task.onProgress?.({ stage: "simulating", fraction: handle.cyclesDone() / allCycles });
    } catch (error) {
      stop(error);
    }
  };
  const abort = (): void => stop(task.signal?.reason);
  const timer = setInterval(report, PROGRESS_MS);
  task.signal?.addEventListener("abort", abort);
  const last = await finished;
  await taken;
  clearInterval(timer);
  task.signal?.removeEventListener("abort", abort);

  if (failures.length === 0 && "results" in last) report();
  if (failures.length > 0) throw failures[0];
  if ("tooLarge" in last)
    throw new InputError(
      `Too large: ${last.tooLarge}. ${engine().kind === "wasm" ? BEYOND_WASM : SMALLER}`,
    );
  if ("refused" in last) throw new InputError(`--mac: ${last.refused}.`);
  if ("error" in last) throw new Error(`The engine failed: ${last.error}`);
  return { tallies: last.results, seconds: last.seconds };
}
