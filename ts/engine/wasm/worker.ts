// A thread that runs shares of jobs on the WebAssembly engine, one after the other.
import { parentPort } from "node:worker_threads";
import type { NativeJob } from "../addon-types.js";
import { instantiate } from "./instance.js";

export interface Share {
  readonly module: WebAssembly.Module;
  readonly job: NativeJob;
  /** The batches of events that the listener has yet to take. */
  readonly unread: Int32Array;
  readonly cyclesDone: Float64Array;
}

const MOST_UNREAD = 3;

parentPort?.on("message", ({ module, job, unread, cyclesDone }: Share) => {
  const report = instantiate(module).runHere(job, {
    progress: (cycles) => {
      cyclesDone[0] = cycles;
    },
    events: (batch) => {
      while (Atomics.load(unread, 0) >= MOST_UNREAD) Atomics.wait(unread, 0, MOST_UNREAD);
      Atomics.add(unread, 0, 1);
      parentPort?.postMessage(batch);
    },
  });
  parentPort?.postMessage(report);
});
