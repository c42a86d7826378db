// The results of a run, as the library returns them and results.json stores them.
import type { LossCause } from "../engine/names.js";
import type { DeclaredMetrics } from "../engine/script/declared-metrics.js";
import type { Curves, MetricName, NameWith, Percentile } from "./metrics/index.js";
import type { DistanceBin } from "./metrics/metric.js";
import type { VehicleStatistics } from "./per-vehicle.js";
import type { Estimate } from "./statistics.js";

export const RESULTS_FORMAT = 1;

/** The percentiles are over what all rounds counted. */
export type EstimateWithPercentiles = Estimate & Readonly<Record<Percentile, number | null>>;

export type Metrics = {
  readonly [Name in MetricName]: Name extends NameWith<"distribution">
    ? EstimateWithPercentiles
    : Estimate;
};

type RoundValues = readonly (number | null)[];

/** The values of single rounds, for paired comparisons. Older results lack the later metrics'. */
export type ByRound = Readonly<
  Record<Exclude<NameWith<"criterion">, NameWith<"addedIn">>, RoundValues> &
    Partial<Record<NameWith<"criterion">, RoundValues>>
>;

export interface Period {
  readonly fromS: number;
  readonly toS: number;
  readonly prr?: number | null;
  /** Of generated messages, per vehicle. */
  readonly rateHz?: number | null;
  readonly channelBusyRatio: number | null;
  readonly contentionIntensity: number | null;
  readonly estimationError: number | null;
}

/** Losses by where and when the sender generated the message. */
export interface LossMap {
  readonly axis: "x" | "y";
  readonly fromM: number;
  readonly stretchM: number;
  /** [period of `overTime`][stretch] */
  readonly lossRatio: readonly (readonly (number | null)[])[];
}

/** The vehicles of a mixed fleet that use one MAC. Its metrics are those of their messages. */
export type GroupResult = Pick<
  Result,
  | "mac"
  | "vehicles"
  | "packets"
  | "receptionAttempts"
  | "receptions"
  | "metrics"
  | "pluginMetrics"
  | "declaredMetrics"
>;

/** One MAC at one scenario point. Counts are summed over rounds. */
export interface Result extends Curves {
  readonly mac: string;
  /** The MAC's parameters that were given as a series. */
  readonly varied?: readonly string[];
  readonly vehicles: number;
  /** In a sweep or with several traces: this point's value on each axis, by flag name. */
  readonly point?: Readonly<Record<string, number | string>>;
  /** Present if the scene was run in regions. */
  readonly split?: { readonly regions: number; readonly marginM: number };
  readonly rounds: number;
  readonly packets: number;
  readonly receptionAttempts: number;
  readonly receptions: number;
  readonly meanNeighbours: number | null;
  /** Vehicles in the zone per km of road there, over all lanes. Older results lack it. */
  readonly densityPerKm?: number | null;
  readonly metrics: Metrics;
  /** A protocol's own metrics, if it declares any. */
  readonly pluginMetrics?: Readonly<Record<string, Estimate>> | undefined;
  /** Their titles and units. */
  readonly declaredMetrics?: DeclaredMetrics | undefined;
  readonly byRound: ByRound;
  readonly prrByDistance: readonly (DistanceBin & Estimate)[];
  /** Older results lack it. */
  readonly freshnessByDistance?: readonly (DistanceBin &
    Readonly<Record<NameWith<"byDistance">, Estimate>>)[];
  readonly lossesByDistance: readonly (DistanceBin & Readonly<Record<LossCause, number | null>>)[];
  readonly blindSpots: readonly ({ readonly atLeastS: number } & Estimate)[];
  readonly overTime: readonly Period[];
  readonly lossMap: LossMap | null;
  /** With a `share`: this MAC's vehicles, then the others. All the above are of both. */
  readonly groups?: readonly GroupResult[];
}

/** Every resolved setting, under the names of the library's options. */
export interface ScenarioRecord {
  readonly command: string;
  readonly [setting: string]: unknown;
}

export interface Results {
  readonly format: number;
  readonly version: string;
  readonly scenario: ScenarioRecord;
  readonly warnings: readonly string[];
  readonly results: readonly Result[];
  /** With the domain model of a trace: each MAC without error, with δ, and on the road. */
  readonly comparison?: readonly Result[];
  /** With `perVehicle`: one for each entry of `results`. */
  readonly closeUps?: readonly VehicleStatistics[];
  readonly timing: { readonly loadSeconds: number; readonly engineSeconds: number };
}
