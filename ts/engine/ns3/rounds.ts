// Runs a job in ns-3: a process for each round of each MAC, several at a time.
import { setMaxListeners } from "node:events";
import { InputError } from "../../common/errors.js";
import { gigabytesApart, usableBytes } from "../../common/memory.js";
import type { TaskOptions } from "../../common/task.js";
import { mostPresent } from "../../scenario/layout.js";
import type { Scenario } from "../../scenario/scenario.js";
import type { NativeBatch, NativeJob } from "../addon-types.js";
import type { Job, Outcome } from "../job.js";
import type { Tallies } from "../sums.js";
import { joinRounds } from "../tallies.js";
import { ask } from "./ask.js";
import { ns3Driver } from "./driver.js";
import { frameBytes } from "./frames.js";

const PAIR_BYTES = 400;

/** At worst all vehicles are in range of each other, and both ns-3 and we keep something for each pair. */
function processesThatFit({ layout }: Scenario): number {
  const present = mostPresent(layout);
  const bytes = 100e6 + 80 * layout.xMm.length + 150e3 * present + PAIR_BYTES * present ** 2;
  if (bytes <= usableBytes()) return Math.floor(usableBytes() / bytes);
  const [needed, usable] = gigabytesApart(bytes, usableBytes());
  throw new InputError(
    `A round in ns-3 may need ${needed} of memory, and ${usable} is usable. Use fewer vehicles.`,
  );
}

/** `native` is the job as the engine takes it. */
export async function runInNs3(job: Job, native: NativeJob, task: TaskOptions): Promise<Outcome> {
  const { file } = await ns3Driver(task.signal);
  const began = performance.now();
  const { scenario, macs } = job;
  const { rounds, firstRound } = native;
  const count = macs.length * rounds;
  const processes = Math.min(count, native.threads, processesThatFit(scenario));

  const failed = new AbortController();
  const signal = AbortSignal.any([failed.signal, ...(task.signal ? [task.signal] : [])]);
  setMaxListeners(0, signal);
  let cyclesDone = 0;
  const advance = (cycles: number): void => {
    cyclesDone += cycles;
    try {
      task.onProgress?.({
        stage: "simulating",
        fraction: cyclesDone / (count * scenario.settings.cycles),
      });
    } catch (error) {
      failed.abort(error);
    }
  };

  const parts: Tallies[][] = macs.map(() => []);
  let ns3Seconds = 0;
  const play = async (mac: number, round: number): Promise<void> => {
    const one = { ...native, macs: [macs[mac]], firstRound: firstRound + round, rounds: 1 };
    const options = {
      frameBytes: frameBytes(scenario, macs[mac]),
      hasEifs: !job.without?.includes("eifs"),
      hasFlight: !job.without?.includes("flight"),
    };
    const batches: NativeBatch[] = [];
    let done = 0;
    const progress = (cycles: number): void => {
      advance(cycles - done);
      done = cycles;
    };
    const { played } = await ask({ file, round: { job: one, options } }, signal, {
      progress,
      events: (batch) => batches.push({ ...batch, mac }),
    });
    if (!played) throw new Error("ns-3 failed: it played no round.");
    parts[mac][round] = played.results[0];
    ns3Seconds += played.seconds;
    for (const batch of batches) await job.events?.take(batch);
    progress(scenario.settings.cycles);
  };

  advance(0);
  const queue = Array(count).keys();
  const work = async (): Promise<void> => {
    // Round by round, so that the time left is known early even where one MAC is slower.
    for (const i of queue) await play(i % macs.length, Math.floor(i / macs.length));
  };
  await Promise.all(
    Array.from({ length: processes }, () => work().catch((error: unknown) => failed.abort(error))),
  );
  signal.throwIfAborted();
  return {
    tallies: parts.map(joinRounds),
    seconds: (performance.now() - began) / 1000,
    ns3Seconds,
  };
}
