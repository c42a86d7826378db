// The curves that a single result holds.
import { type FreshnessMetric, METRICS, type Result } from "../results/results.js";
import { type Point, pointAt, type SingleLineChart } from "./lines.js";
import { metricAxis } from "./metric-figure.js";

export interface Profile extends Omit<SingleLineChart, "series"> {
  /** The `--x` that chooses it. */
  readonly along?: "distance" | "time";
  /** Unless asked for, it is drawn only where rates of sending differ or change. */
  readonly isAboutRates?: true;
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

function byDistance(name: string, metric: FreshnessMetric): Profile {
  return {
    name,
    along: "distance",
    isAboutRates: true,
    caption: `${METRICS[metric].title} against the distance between sender and receiver`,
    x: { title: "Distance (m)", column: "distanceM" },
    y: metricAxis(metric),
    points: ({ freshnessByDistance = [] }) =>
      freshnessByDistance.map((bin) => pointAt((bin.fromM + bin.toM) / 2, bin[metric])),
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
  {
    name: "delay-cdf",
    caption: "Distribution of the contention delay over all sent packets",
    x: { title: "Contention delay (µs)", column: "delayUs", scale: "log" },
    y: { title: "Share of packets at or below", column: "share" },
    points: ({ delayCdf }) => delayCdf.delayUs.map((x, i) => ({ x, y: delayCdf.share[i] })),
  },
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
    isAboutRates: true,
    caption: "Messages generated per vehicle over time, as a mean over rounds",
    x: { title: "Time (s)", column: "timeS", zero: false },
    y: { ...metricAxis("sentRateHz"), title: "Messages per vehicle (Hz)" },
    points: (result) =>
      result.overTime.map(({ fromS, toS, rateHz = null }) => ({ x: (fromS + toS) / 2, y: rateHz })),
  },
  byDistance("received-rate-by-distance", "receivedRateHz"),
  byDistance("mean-age-by-distance", "meanAgeMs"),
  byDistance("tracking-error-by-distance", "trackingErrorM"),
  overTime("intensity", "contentionIntensity"),
  overTime("estimation-error", "estimationError"),
];
