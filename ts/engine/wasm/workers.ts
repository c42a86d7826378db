// The addon's `start` for WebAssembly, which has no threads. Workers take shares of the rounds.
import { Worker } from "node:worker_threads";
import { built } from "../../common/built.js";
import { ThreadPool } from "../../common/thread-pool.js";
import type { Handle, Message, NativeJob, Report } from "../addon-types.js";
import type { Tallies } from "../sums.js";
import { joinRounds } from "../tallies.js";
import { type Exports, WASM_BYTES } from "./instance.js";
import type { Share } from "./worker.js";

const threads = new ThreadPool(() => new Worker(built("engine/wasm/worker"), { execArgv: [] }));

function stretches(count: number, parts: number): { first: number; count: number }[] {
  const at = (part: number): number => Math.ceil((part * count) / parts);
  return Array.from({ length: parts }, (_, i) => ({ first: at(i), count: at(i + 1) - at(i) }));
}

/** By MACs, and then by rounds. Those on one worker share the work on movement. */
function split(job: NativeJob, exports: Exports): NativeJob[][] {
  const { sharedBytes, threadBytes } = exports.footprint(job);
  const fit = Math.floor(job.budgetBytes / (sharedBytes + threadBytes));
  const workers = job.events ? 1 : Math.max(1, Math.min(job.threads, fit));
  const across = Math.min(workers, job.rounds);
  const down = Math.min(job.macs.length, Math.floor(workers / across));
  const budgetBytes = Math.min(WASM_BYTES, job.budgetBytes / (across * down));
  return stretches(job.macs.length, down).map((macs) =>
    stretches(job.rounds, across).map(({ first, count }) => ({
      ...job,
      macs: job.macs.slice(macs.first, macs.first + macs.count),
      firstRound: job.firstRound + first,
      rounds: count,
      budgetBytes,
    })),
  );
}

export function startOnWorkers(
  module: WebAssembly.Module,
  exports: Exports,
  job: NativeJob,
  listener: (message: Message) => void,
): Handle {
  const began = performance.now();
  const unread = new Int32Array(new SharedArrayBuffer(4));
  const counters: Float64Array[] = [];
  const busy = new Set<Worker>();
  let isOver = false;
  const end = async (report: Report): Promise<void> => {
    if (isOver) return;
    isOver = true;
    await Promise.all([...busy].map((worker) => worker.terminate()));
    listener(report);
  };
  const run = (part: NativeJob): Promise<Tallies[]> =>
    new Promise((resolve) => {
      const worker = threads.take();
      const cyclesDone = new Float64Array(new SharedArrayBuffer(8));
      counters.push(cyclesDone);
      busy.add(worker);
      worker.on("error", (error: Error) => void end({ error: error.message }));
      worker.on("message", (message: Message) => {
        if (isOver) return;
        if ("events" in message) return listener(message);
        if (!("results" in message)) return void end(message);
        busy.delete(worker);
        threads.release(worker);
        resolve(message.results);
      });
      worker.postMessage({ module, job: part, unread, cyclesDone } satisfies Share);
    });
  const runRow = async (row: readonly NativeJob[]): Promise<Tallies[]> => {
    const parts = await Promise.all(row.map(run));
    return parts[0].map((_, mac) => joinRounds(parts.map((part) => part[mac])));
  };
  void Promise.all(split(job, exports).map(runRow)).then(
    (rows) => end({ results: rows.flat(), seconds: (performance.now() - began) / 1000 }),
    (error: unknown) => end({ error: String(error) }),
  );
  return {
    cancel: () => void end({ error: "the run was cancelled" }),
    batchTaken: () => {
      Atomics.sub(unread, 0, 1);
      Atomics.notify(unread, 0);
    },
    cyclesDone: () => counters.reduce((sum, [cycles]) => sum + cycles, 0),
  };
}
