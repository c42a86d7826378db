// What passes to and from the addon. native/napi/ reads and writes these same shapes.
import type { Parameter } from "../common/parameter.js";
import type { Tallies, VehicleSums } from "./sums.js";

export interface PartKind {
  readonly name: string;
  readonly help: string;
  readonly parameters: readonly Parameter[];
  readonly usesEstimator?: boolean;
  /** How long it needs before results mean much. */
  readonly settlesS?: number;
  /** For parameters of this part or of the MAC's others. */
  readonly defaults?: Readonly<Record<string, number | string>>;
  readonly physicalDefaults?: Readonly<Record<string, number | string>>;
}

/** Columns of Event in native/metrics/events.h. A value that an event lacks is -1. */
export interface NativeEvents {
  readonly kind: Uint8Array;
  readonly timeNs: Float64Array;
  readonly vehicle: Int32Array;
  readonly generatedNs: Float64Array;
  readonly receiver: Int32Array;
  readonly distanceMm: Int32Array;
  readonly reason: Int8Array;
  readonly sensed: Uint8Array;
  readonly counter: Int32Array;
  readonly estimate: Int32Array;
  readonly intensity: Int32Array;
  readonly xMm: Int32Array;
  readonly yMm: Int32Array;
  readonly airtimeNs: Int32Array;
  readonly bytes: Int32Array;
  readonly group: Int8Array;
  readonly xMmPerS: Int32Array;
  readonly yMmPerS: Int32Array;
  readonly aifsNs: Int32Array;
  readonly subchannel: Int8Array;
  readonly subchannels: Int8Array;
  readonly copy: Int8Array;
}

export interface NativeBatch {
  readonly mac: number;
  readonly round: number;
  readonly events: NativeEvents;
}

/** Report in native/napi/report.h. */
export type Report =
  | { readonly results: Tallies[]; readonly seconds: number }
  | { readonly tooLarge: string }
  | { readonly refused: string }
  | { readonly error: string };

export type Message = NativeBatch | Report;

/** Job in native/runner.h, as native/napi/read_job.cc takes it. */
export interface NativeJob {
  readonly scenario: object;
  readonly macs: readonly object[];
  readonly firstRound: number;
  readonly rounds: number;
  readonly threads: number;
  readonly budgetBytes: number;
  readonly loop: string;
  readonly events?: object | undefined;
  readonly perVehicle?: object | undefined;
}

/** With the calls of script/host.ts besides, for a user's protocol. */
export interface Host {
  progress(cycles: number): void;
  events(batch: NativeBatch): void;
}

export interface Handle {
  cancel(): void;
  batchTaken(): void;
  cyclesDone(): number;
}

export interface Addon {
  readonly catalogue: {
    readonly macs: readonly PartKind[];
    readonly estimators: readonly PartKind[];
    readonly traffics: readonly PartKind[];
    readonly congestions: readonly PartKind[];
    readonly offsets: readonly PartKind[];
    /** Those that this processor has, the fastest last. */
    readonly instructionSets: readonly string[];
  };
  start(job: NativeJob, listener: (message: Message) => void): Handle;
  /** Blocks until the job is done. */
  runHere(job: NativeJob, host: Host): Report;
  footprint(job: NativeJob): { sharedBytes: number; threadBytes: number };
  /** What one round with these sums, of which `cycles` count, gives for the PerVehicleSums of these names. */
  spreads(round: VehicleSums, cycles: number): { spreads: Float64Array; worstPrr: Float64Array };
  /** The DIFS before a MAC's frames, or the AIFS after them. */
  gaps(mac: object): { beforeNs: number; afterNs: number };
}
