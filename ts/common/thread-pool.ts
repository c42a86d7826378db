// A worker thread takes longer to start than a small job to run, so one that is done waits for another.
import type { Worker } from "node:worker_threads";

const IDLE_MS = 2000;

export class ThreadPool {
  private readonly idle = new Map<Worker, NodeJS.Timeout>();

  constructor(private readonly start: () => Worker) {}

  /** An idle thread, or else a new one. */
  take(): Worker {
    const [worker] = this.idle.keys();
    if (!worker) return this.start();
    this.forget(worker);
    worker.removeAllListeners("error").ref();
    return worker;
  }

  /** It ends unless it is taken soon, and does not keep the process alive meanwhile. */
  release(worker: Worker): void {
    const end = (): void => {
      this.forget(worker);
      void worker.terminate();
    };
    worker.removeAllListeners("message").removeAllListeners("error").on("error", end).unref();
    this.idle.set(worker, setTimeout(end, IDLE_MS).unref());
  }

  private forget(worker: Worker): void {
    clearTimeout(this.idle.get(worker));
    this.idle.delete(worker);
  }
}
