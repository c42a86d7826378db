// What passes between the engine, a worker and the main thread. native/napi/script_host.cc has the same
// numbers.
import type { MessagePort } from "node:worker_threads";
import type { NativeEvents, NativeJob } from "../addon-types.js";
import type { Tallies } from "../sums.js";
import type { PlugInFile, Script } from "./plug-in-file.js";
import type { RunSettings } from "./protocol.js";

export const MOST_COUNTER = 2 ** 24;

/** AccessChoice in native/core/packet.h. */
export const ACCESS_CHOICES = ["default", "vo", "vi", "be", "bk", "immediate"] as const;

export const CELL = {
  calls: 0,
  isInside: 1,
  track: 2,
  group: 3,
  nowNs: 4,
  xMm: 5,
  yMm: 6,
  xMmPerS: 7,
  yMmPerS: 8,
  estimate: 9,
  isBusy: 10,
  seed: 11,
  received: 12,
  garbled: 13,
  counter: 14,
  bytes: 15,
  powerDbm: 16,
  nextNs: 17,
  contentBytes: 18,
  skewNs: 19,
  /** 1 in a call of `onMessage` at a time and place at which a message would be counted. */
  isCounted: 20,
  isSent: 21,
  access: 22,
  /** The engine does not use the rest. */
  cyclesDone: 23,
  hasStarted: 24,
  round: 25,
  count: 26,
} as const;

export const FIELD = {
  startNs: 0,
  endNs: 1,
  sender: 2,
  stampNs: 3,
  bytes: 4,
  xMm: 5,
  yMm: 6,
  contentBytes: 7,
  count: 8,
} as const;

/** What a host needs of the scenario. */
export interface HostScenario {
  readonly seed: number;
  readonly tracks: number;
  readonly oneDomain: boolean;
  readonly cycleNs: number;
  readonly originM: readonly [number, number];
  readonly ringMm: number;
  readonly txUs: number;
  readonly bytes: number | null;
  readonly mbps: number;
  readonly powerDbm: number | null;
}

/** An option that has a say in when messages are generated. */
export interface Timer {
  readonly option: string;
  /** What is left of a protocol's own times: nothing, its offset in the cycle, or most of them. */
  readonly keeps: "nothing" | "offset" | "most";
}

export interface GroupScript {
  readonly script: Script;
  readonly parameters: Readonly<Record<string, number>>;
  readonly settings: RunSettings;
  readonly timedBy: Timer | undefined;
}

export interface RoundsOrder {
  readonly kind: "rounds";
  readonly job: NativeJob;
  readonly scenario: HostScenario;
  /** By group. */
  readonly groupScripts: readonly (GroupScript | undefined)[];
  readonly fromRound: number;
  readonly toRound: number;
  /** How many batches of events the main thread has not yet taken. */
  readonly unread: Int32Array;
}

export type Order =
  | RoundsOrder
  | { readonly kind: "describe"; readonly file: PlugInFile }
  | {
      readonly kind: "tabulate";
      readonly file: PlugInFile;
      readonly parameters: Readonly<Record<string, number>>;
      readonly most: number;
    };

/** By the kind of order. */
export interface Results {
  /** Of one round at least. Any that it lacks need another thread. */
  readonly rounds: Tallies;
  readonly describe:
    | { readonly refusal: string }
    | {
        readonly parameters: Readonly<Record<string, number>>;
        /** A rule has none. */
        readonly protocol?: { readonly usesEstimator: boolean };
      };
  readonly tabulate: Uint32Array;
}

export interface Envelope {
  readonly order: Order;
  readonly io: Float64Array;
  /** For the replies. */
  readonly port: MessagePort;
  /** Whether all of the order's files are self-contained. */
  readonly mayReuse: boolean;
}

export interface Events {
  readonly round: number;
  readonly events: NativeEvents;
}

export type Reply<Kind extends Order["kind"] = Order["kind"]> =
  | Events
  | { readonly result: Results[Kind]; readonly isReusable: boolean }
  | { readonly fault: string };
