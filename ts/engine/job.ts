// What the engine is asked to run, and what it gives back.
import type { Scenario } from "../scenario/scenario.js";
import type { NativeBatch } from "./addon-types.js";
import type { Mac } from "./macs.js";
import type { Tallies } from "./sums.js";

export interface Job {
  readonly scenario: Scenario;
  readonly macs: readonly Mac[];
  /** Without it, our own engine. */
  readonly simulator?: "ns3";
  readonly threads?: number | undefined;
  readonly firstRound?: number;
  /** In place of the scenario's. */
  readonly rounds?: number;
  /** For tests and benchmarks: "plain", or an instruction set to force the road loop. */
  readonly loop?: string;
  /** For experiments: what ns-3 models and the engine does not, to be switched off. */
  readonly without?: readonly ("eifs" | "flight")[];
  /** For scripted tests. */
  readonly offsetsNs?: Float64Array;
  readonly events?: EventTap | undefined;
  readonly perVehicle?: PerVehicleSpec;
}

/** VehicleStatisticsSpec in native/metrics/vehicle_statistics.h. */
export interface PerVehicleSpec {
  readonly cellMm: number;
  readonly columns: number;
  readonly rows: number;
  readonly animationStride: number;
}

export interface EventTap {
  /** Bit k selects the event kind k. */
  readonly kinds: number;
  /** 1 for each selected track. */
  readonly vehicles?: Uint8Array | undefined;
  readonly fromNs: number;
  readonly toNs: number;
  /** The engine waits while this is a few batches behind. */
  take(batch: NativeBatch): void | Promise<void>;
}

export interface Outcome {
  /** One for each MAC. */
  readonly tallies: Tallies[];
  readonly seconds: number;
  /** In ns-3: summed over the rounds, without the driver's set-up and bookkeeping. */
  readonly ns3Seconds?: number;
}
