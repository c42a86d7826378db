// Gives an order to a plug-in's thread, and ends the thread if the plug-in goes wrong.
import {
  MessageChannel,
  type MessagePort,
  receiveMessageOnPort,
  Worker,
} from "node:worker_threads";
import { built } from "../../common/built.js";
import { errorCode } from "../../common/errors.js";
import { memoryBytes } from "../../common/memory.js";
import { ThreadPool } from "../../common/thread-pool.js";
import { CHECK_MS, type TimeLimits, Watchdog } from "./watchdog.js";
import { CELL, type Envelope, type Events, type Order, type Reply, type Results } from "./wire.js";

/** What the user's code did, in words that follow "it". `io` says where. */
export class Fault extends Error {
  constructor(
    message: string,
    readonly io: Float64Array,
  ) {
    super(message);
  }
}

// V8 may abort the whole process at its heap's limit, so that is set beyond the watchdog's.
const startThread = (): Worker =>
  new Worker(built("engine/script/worker"), {
    execArgv: [],
    resourceLimits: { maxOldGenerationSizeMb: memoryBytes() / 2 ** 20 },
  });

const threads = new ThreadPool(startThread);

/** One order on one thread. */
class Assignment {
  readonly io = new Float64Array(new SharedArrayBuffer(8 * CELL.count));
  readonly worker: Worker;
  readonly port: MessagePort;
  readonly watchdog: Watchdog;

  constructor(order: Order, limits: TimeLimits) {
    const files =
      order.kind === "rounds"
        ? order.groupScripts.flatMap((groupScript) => groupScript?.script ?? [])
        : [order.file];
    const mayReuse = files.every((file) => file.isSelfContained);
    const { port1, port2 } = new MessageChannel();
    const envelope: Envelope = { order, io: this.io, port: port2, mayReuse };
    this.port = port1;
    this.worker = mayReuse ? threads.take() : startThread();
    this.worker.postMessage(envelope, [port2]);
    this.watchdog = new Watchdog(
      this.io,
      files.map(({ name }) => name),
      limits,
    );
  }

  async end(isReusable: boolean): Promise<void> {
    this.port.close();
    if (isReusable) threads.release(this.worker);
    else await this.worker.on("error", () => undefined).terminate();
    this.watchdog.stop();
  }
}

interface Watcher {
  readonly signal?: AbortSignal;
  onEvents?(reply: Events): void;
}

/** `done` settles once the plug-in has stopped running. */
export function supervise<Kind extends Order["kind"]>(
  order: Order & { kind: Kind },
  limits: TimeLimits,
  { signal, onEvents }: Watcher = {},
): { io: Float64Array; done: Promise<Results[Kind]> } {
  const assignment = new Assignment(order, limits);
  const { io, worker, port, watchdog } = assignment;
  let timer: NodeJS.Timeout;
  let abort: () => void;
  let isReusable = false;
  const done = new Promise<Results[Kind]>((resolve, reject) => {
    const fail = (what: string): void => reject(new Fault(what, io));
    timer = setInterval(() => {
      const fault = watchdog.check();
      if (fault) fail(fault);
    }, CHECK_MS);
    abort = (): void => reject(signal?.reason);
    signal?.addEventListener("abort", abort);
    port.on("message", (reply: Reply<Kind>) => {
      if ("events" in reply) return onEvents?.(reply);
      if ("fault" in reply) return fail(reply.fault);
      isReusable = reply.isReusable;
      resolve(reply.result);
    });
    // The port closes when the thread ends, after its last reply.
    port.on("close", () => setImmediate(() => fail("ended its thread. Mend the file.")));
    worker.on("error", (error: unknown) =>
      fail(
        errorCode(error) === "ERR_WORKER_OUT_OF_MEMORY"
          ? watchdog.outOfMemory()
          : `failed: ${error instanceof Error ? error.message : error}. Mend the file.`,
      ),
    );
  }).finally(() => {
    clearInterval(timer);
    signal?.removeEventListener("abort", abort);
    return assignment.end(isReusable);
  });
  return { io, done };
}

/** For an order without events, whose caller cannot wait for a promise. */
export function superviseSync<Kind extends Order["kind"]>(
  order: Order & { kind: Kind },
  limits: TimeLimits,
): Results[Kind] {
  const assignment = new Assignment(order, limits);
  const { io, port, watchdog } = assignment;
  const neverNotified = new Int32Array(new SharedArrayBuffer(4));
  for (;;) {
    Atomics.wait(neverNotified, 0, 0, CHECK_MS);
    const reply: Exclude<Reply<Kind>, Events> | undefined = receiveMessageOnPort(port)?.message;
    if (reply && "result" in reply) {
      void assignment.end(reply.isReusable);
      return reply.result;
    }
    const fault = reply?.fault ?? watchdog.check();
    if (fault) {
      void assignment.end(false);
      throw new Fault(fault, io);
    }
  }
}
