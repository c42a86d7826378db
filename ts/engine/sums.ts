// The raw counts and sums that the engine hands over. ts/results/ turns them into metrics.

/** The sums of one round: Tally in native/metrics/tally.h. */
export interface Tally {
  generated: number;
  sent: number;
  expired: number;
  collided: number;
  busySlots: number;
  /** These four are absent from the sums of earlier releases. */
  moves?: number;
  airtimeSumNs?: number;
  ageNsNs?: number;
  /** [bin × SAMPLES.columns + column] */
  readonly samples?: Float64Array;
  /** Of sidelink resources. The sums of earlier releases lack it. */
  selections?: number;
  intensitySum: number;
  estimateSum: number;
  delaySumNs: number;
  busyNs: number;
  observedNs: number;
  updates: number;
  updateDelaySumNs: number;
  peakAgeSumNs: number;
  pairNs: number;
  readonly attemptsByBin: Float64Array;
  /** [cause × bins + bin] */
  readonly lostByBin: Float64Array;
  readonly blindNs: Float64Array;
  /** By bin: the sampled pairs with no reception for a second. Sums of earlier releases lack it. */
  readonly silentSamples?: Float64Array;
  /** For each of a protocol's own metrics. script/recorder.ts adds it, and the engine knows nothing of it. */
  readonly recorded?: Readonly<Record<string, RecordedSum>>;
}

export interface RecordedSum {
  readonly total: number;
  readonly count: number;
}

/** The sums over all rounds of one MAC: Pooled in native/metrics/tally.h. Each is an array of counts. */
export interface PooledSums {
  readonly delays: Float64Array;
  /** Where frames differ in length. */
  readonly overallDelays?: Float64Array | undefined;
  /** The gaps before the receptions that `updates` counts. Sums of earlier releases lack it. */
  readonly updateDelays?: Float64Array;
  readonly series: Float64Array;
  readonly lossMap: Float64Array;
}

/** The rounds of one MAC, and what is pooled over them. */
export interface Tallies extends PooledSums {
  readonly rounds: readonly Tally[];
  /** In a mixed fleet, all the above are of the first group, and these of the second. */
  readonly others?: Tallies;
  /** Of both groups. */
  readonly perVehicle?: PerVehicleSums;
}

type Columns<Name extends string> = Readonly<Record<Name, Float64Array>>;

/** VehicleSums in native/metrics/vehicle_statistics.h, by track. */
export type VehicleSums = Columns<
  | "generated"
  | "sent"
  | "delaySumNs"
  | "attempts"
  | "lost"
  | "offered"
  | "missed"
  | "busyNs"
  | "observedNs"
  | "longestSilenceNs"
>;

/** PooledVehicleStatistics in native/metrics/vehicle_statistics.h. */
export interface PerVehicleSums {
  readonly vehicles: VehicleSums & Columns<"worstPrr">;
  readonly spreads: Float64Array;
  readonly cells: Float64Array;
  readonly animation: Columns<"vehicle" | "period" | "xMm" | "yMm" | "attempts" | "lost">;
}
