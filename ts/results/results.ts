// The results of a run, as the library returns them and results.json stores them.
import type { LossCause } from "../engine/names.js";
import type { VehicleStatistics } from "./per-vehicle.js";
import type { Estimate } from "./statistics.js";

export const RESULTS_FORMAT = 1;

export const METRICS = {
  prr: { title: "Packet reception ratio" },
  collisionProbability: { title: "Collision probability" },
  collisionsPerBusySlot: { title: "Collisions per busy slot" },
  contentionDelayUs: { title: "Contention delay", unit: "µs" },
  overallDelayUs: { title: "Overall delay", unit: "µs" },
  expiredRatio: { title: "Share of messages expired" },
  channelBusyRatio: { title: "Channel busy ratio" },
  contentionIntensity: { title: "Contention intensity", unit: "messages" },
  estimationError: { title: "Estimation error", unit: "messages" },
  updateDelayMs: { title: "Update delay", unit: "ms" },
  peakAgeMs: { title: "Peak age", unit: "ms" },
  blindRatio: { title: "Share of pairs silent for 1 s" },
  lossExpired: { title: "Share lost: expired" },
  lossTooWeak: { title: "Share lost: too weak" },
  lossReceiverSending: { title: "Share lost: receiver sending" },
  lossDirectCollision: { title: "Share lost: direct collision" },
  lossHiddenTerminal: { title: "Share lost: hidden terminal" },
  lossNoise: { title: "Share lost: noise" },
  moveRateHz: { title: "Offset moves per vehicle", unit: "1/s" },
  sentRateHz: { title: "Messages sent per vehicle", unit: "Hz" },
  receivedRateHz: { title: "Messages received per pair", unit: "Hz" },
  meanAgeMs: { title: "Mean age", unit: "ms" },
  trackingErrorM: { title: "Tracking error", unit: "m" },
} as const satisfies Record<string, { title: string; unit?: string }>;

export type MetricName = keyof typeof METRICS;
export const METRIC_NAMES = Object.keys(METRICS) as MetricName[];

export type Bounds = readonly [low: number, high: number];
export const SHARE: Bounds = [0, 1];

/** The values that a metric can take. */
export function boundsOf(name: MetricName): Bounds {
  if (name === "estimationError") return [-Infinity, Infinity];
  return "unit" in METRICS[name] || name === "collisionsPerBusySlot" ? [0, Infinity] : SHARE;
}

/** Those that results of every release have. */
export const FIRST_METRICS: readonly MetricName[] = METRIC_NAMES.slice(
  0,
  METRIC_NAMES.indexOf("lossNoise") + 1,
);

export function metricTitle(name: MetricName): string {
  const { title, unit }: { title: string; unit?: string } = METRICS[name];
  return unit ? `${title} (${unit})` : title;
}

/** The percentiles are over the packets of all rounds. */
export interface DelayEstimate extends Estimate {
  readonly p50: number | null;
  readonly p95: number | null;
  readonly p99: number | null;
}

export type Metrics = Readonly<Record<MetricName, Estimate>> & {
  readonly contentionDelayUs: DelayEstimate;
  readonly overallDelayUs: DelayEstimate;
};

/** The metrics that are also kept round by round, for paired comparisons. */
export const PAIRED_METRICS = [
  "prr",
  "collisionProbability",
  "contentionDelayUs",
  "blindRatio",
] as const;

/** Kept likewise, and by distance. They take PRR's place where MACs send at different rates. */
export const FRESHNESS_METRICS = ["receivedRateHz", "meanAgeMs", "trackingErrorM"] as const;
export type FreshnessMetric = (typeof FRESHNESS_METRICS)[number];
export type PairedMetric = (typeof PAIRED_METRICS)[number];

/** The bin (fromM, toM]. */
export interface DistanceBin {
  readonly fromM: number;
  readonly toM: number;
}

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
  "mac" | "vehicles" | "packets" | "receptionAttempts" | "receptions" | "metrics"
>;

/** One MAC at one scenario point. Counts are summed over rounds. */
export interface Result {
  readonly mac: string;
  /** The MAC's parameters that were given as a series. */
  readonly varied?: readonly string[];
  readonly vehicles: number;
  /** In a sweep or with several traces: this point's value on each axis, by flag name. */
  readonly point?: Readonly<Record<string, number | string>>;
  readonly rounds: number;
  readonly packets: number;
  readonly receptionAttempts: number;
  readonly receptions: number;
  readonly meanNeighbours: number | null;
  /** Vehicles in the zone per km of road there, over all lanes. Older results lack it. */
  readonly densityPerKm?: number | null;
  readonly metrics: Metrics;
  readonly byRound: Readonly<
    Record<PairedMetric, readonly (number | null)[]> &
      Partial<Record<FreshnessMetric, readonly (number | null)[]>>
  >;
  readonly prrByDistance: readonly (DistanceBin & Estimate)[];
  /** Older results lack it. */
  readonly freshnessByDistance?: readonly (DistanceBin &
    Readonly<Record<FreshnessMetric, Estimate>>)[];
  readonly lossesByDistance: readonly (DistanceBin & Readonly<Record<LossCause, number | null>>)[];
  /** Of the contention delay. */
  readonly delayCdf: { readonly delayUs: readonly number[]; readonly share: readonly number[] };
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
