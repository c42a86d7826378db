// A process that plays one round in ns-3, whose state is global.
import { createRequire } from "node:module";
import type { Host, NativeBatch, NativeJob } from "../addon-types.js";
import type { Tallies } from "../sums.js";

/** Options in ns3/driver/play.h. */
interface Options {
  readonly frameBytes: number;
  readonly hasEifs: boolean;
  readonly hasFlight: boolean;
}

/** Without a round, it only loads the driver. */
export interface Order {
  readonly file: string;
  readonly round?: { readonly job: NativeJob; readonly options: Options };
}

export interface RoundReport {
  readonly results: Tallies[];
  /** In ns-3, without the driver's set-up and bookkeeping. */
  readonly seconds: number;
}

export interface Answer {
  /** Of ns-3. */
  readonly release: string;
  readonly played?: RoundReport | undefined;
}

export type ChildMessage =
  { readonly cycles: number } | NativeBatch | Answer | { readonly error: string };

/** ns3/driver/addon.cc. */
interface Driver {
  readonly release: string;
  play(job: NativeJob, options: Options, host: Host): RoundReport;
}

const parent = process.ppid;
let told = 0;

const host: Host = {
  progress(cycles: number): void {
    // A parent that was killed could not end this process.
    if (process.ppid !== parent) process.kill(process.pid, "SIGKILL");
    if (cycles > told) process.send?.({ cycles });
    told = cycles;
  },
  events: (batch: NativeBatch): void => void process.send?.(batch),
};

function answer({ file, round }: Order): ChildMessage {
  try {
    const driver: Driver = createRequire(import.meta.url)(file);
    return {
      release: driver.release,
      played: round && driver.play(round.job, round.options, host),
    };
  } catch (error) {
    return { error: error instanceof Error ? error.message : String(error) };
  }
}

process.once("message", (order: Order) =>
  process.send?.(answer(order), () => process.disconnect()),
);
