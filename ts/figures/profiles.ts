// The curves that a single result holds.

import { CURVES, METRICS, type MetricWith, metricsWith } from "../results/metrics/index.js";
import { titleWithUnit } from "../results/metrics/metric.js";
import type { Result } from "../results/results.js";
import { areRatesAtStake } from "../results/sending-rates.js";
import { type Point, pointAt, type SingleLineChart } from "./lines.js";
import { isWorthDrawing, metricAxis } from "./metric-figure.js";

export interface Profile extends Omit<SingleLineChart, "series"> {
  /** The `--x` that chooses it. */
  readonly along?: "distance" | "time";
  /** Unless asked for, it is drawn only for results of which this holds. */
  isWorthDrawing?(results: readonly Result[]): boolean;
  points(result: Result): Point[];
}

function overTime(
  name: string,
  metric: "prr" | "channelBusyRatio" | "contentionIntensity" | "estimationError",
): Profile {
  return {
    name,
    along: "time",
    caption: `${METRICS[metric].title} over time, as a mean over rounds`,
    x: { title: "Time (s)", column: "timeS", zero: false },
    y: metricAxis(metric),
    points: (result) =>
      result.overTime.map((period) => ({
        x: (period.fromS + period.toS) / 2,
        y: period[metric] ?? null,
      })),
  };
}

function byDistance({ name, title, byDistance: { figure } }: MetricWith<"byDistance">): Profile {
  return {
    name: figure.name,
    along: "distance",
    isWorthDrawing: (results) => isWorthDrawing(name, figure, results),
    caption: `${title} against the distance between sender and receiver`,
    x: { title: "Distance (m)", column: "distanceM" },
    y: metricAxis(name),
    points: ({ freshnessByDistance = [] }) =>
      freshnessByDistance.map((bin) => pointAt((bin.fromM + bin.toM) / 2, bin[name])),
  };
}

function distribution({ metric, field, column, figure }: (typeof CURVES)[number]): Profile {
  return {
    name: figure.name,
    caption: figure.caption,
    x: { title: titleWithUnit(metric), column, scale: "log" },
    y: {
      title: figure.shareTitle,
      column: "share",
      ...(figure.shareScale && { scale: figure.shareScale, bounds: [0, 1] }),
    },
    points: (result) => {
      const curve: Readonly<Record<string, readonly number[]>> = Reflect.get(result, field);
      return curve[column].map((x, i) => ({ x, y: curve.share[i] }));
    },
  };
}

export const PROFILES: readonly Profile[] = [
  {
    name: "prr-by-distance",
    along: "distance",
    caption: "Packet reception ratio against the distance between sender and receiver",
    x: { title: "Distance (m)", column: "distanceM" },
    y: metricAxis("prr"),
    points: (result) => result.prrByDistance.map((bin) => pointAt((bin.fromM + bin.toM) / 2, bin)),
  },
  ...CURVES.map(distribution),
  {
    name: "blind-spots",
    caption: "Share of in-range pairs that have had no reception for at least a time T",
    x: { title: "Silence T (s)", column: "atLeastS", scale: "log" },
    y: { title: "Share of pairs", column: "share", scale: "log", bounds: [0, 1] },
    points: ({ blindSpots }) => blindSpots.map((spot) => pointAt(spot.atLeastS, spot)),
  },
  overTime("prr-over-time", "prr"),
  overTime("busy-ratio", "channelBusyRatio"),
  {
    name: "rate-over-time",
    along: "time",
    isWorthDrawing: areRatesAtStake,
    caption: "Messages generated per vehicle over time, as a mean over rounds",
    x: { title: "Time (s)", column: "timeS", zero: false },
    y: { ...metricAxis("sentRateHz"), title: "Messages per vehicle (Hz)" },
    points: (result) =>
      result.overTime.map(({ fromS, toS, rateHz = null }) => ({ x: (fromS + toS) / 2, y: rateHz })),
  },
  ...metricsWith("byDistance").map(byDistance),
  overTime("intensity", "contentionIntensity"),
  overTime("estimation-error", "estimationError"),
];
