// How long messages wait for the channel, and how loaded the channel is.
import { DIFS_US } from "../../engine/names.js";
import type { Bursts } from "../bursts.js";
import { percentilesUs } from "../percentiles.js";
import { type Estimate, ratio } from "../statistics.js";
import { type Family, NOT_NEGATIVE, SHARE } from "./metric.js";

const CDF_SHARES: readonly number[] = [
  ...Array.from({ length: 50 }, (_, i) => i / 50),
  ...[0.99, 0.995, 0.999, 1],
];

interface IntensitySums {
  readonly generated: number;
  readonly intensitySum: number;
  readonly estimateSum: number;
}

// An estimate is at least 1, so a sum of 0 means that none was made. The same holds for the truth.
export function meanError({ estimateSum, intensitySum, generated }: IntensitySums): number | null {
  return estimateSum > 0 ? (estimateSum - intensitySum) / generated : null;
}

export function meanIntensity({ intensitySum, generated }: IntensitySums): number | null {
  return intensitySum > 0 ? intensitySum / generated : null;
}

const SIDELINK_DELAY =
  "Sidelink's delay is set by its selection window, and not by the load as 802.11p's is.";

/** A vehicle that finds another contending waits for that vehicle's frame. Sidelink waits for nobody. */
function delayBurstUs(bursts: Bursts, { ci95 }: Estimate): number {
  if (bursts.isSidelink) return 0;
  const holdUs = bursts.conditions.txUs + DIFS_US;
  return holdUs * bursts.contention(ci95 && ci95 / holdUs);
}

export const ACCESS = {
  contentionDelayUs: {
    title: "Contention delay",
    unit: "µs",
    bounds: NOT_NEGATIVE,
    value: ({ delaySumNs, sent }) => ratio(delaySumNs / 1e3, sent),
    needs: ["generation"],
    burst: delayBurstUs,
    forSidelink: SIDELINK_DELAY,
    distribution: {
      over: "packets",
      percentiles: ({ delays }, shares) => percentilesUs(delays, shares),
      curve: {
        field: "delayCdf",
        column: "delayUs",
        points: ({ delays }) => {
          const values = percentilesUs(delays, CDF_SHARES);
          return { values, shares: values.length > 0 ? CDF_SHARES : [] };
        },
        figure: {
          name: "delay-cdf",
          caption: "Distribution of the contention delay over all sent packets",
          shareTitle: "Share of packets at or below",
        },
      },
    },
    criterion: {
      better: "lower",
      subject: "Delay",
      best: "the shortest delay",
      topic: "delay",
      atOneRate: 3,
    },
    columns: [
      { heading: "Delay (µs)", shows: "interval", atOneRate: 3 },
      { heading: "p99 (µs)", shows: "p99", atOneRate: 4 },
      { heading: "Delay (µs)", shows: "mean", atSeveralRates: 6 },
    ],
    figure: { name: "delay", isAlsoByGroup: true, comparesModels: true },
  },
  overallDelayUs: {
    title: "Overall delay",
    unit: "µs",
    bounds: NOT_NEGATIVE,
    value: ({ delaySumNs, airtimeSumNs, sent }, { grid }) =>
      ratio((delaySumNs + (airtimeSumNs ?? sent * grid.txNs)) / 1e3, sent),
    needs: ["generation"],
    burst: delayBurstUs,
    forSidelink: SIDELINK_DELAY,
    distribution: {
      over: "packets",
      // Where all frames have one length, it has no histogram of its own.
      percentiles: ({ delays, overallDelays }, shares, { grid }) =>
        overallDelays
          ? percentilesUs(overallDelays, shares)
          : percentilesUs(delays, shares).map((us) => Number((us + grid.txNs / 1e3).toFixed(1))),
    },
  },
  expiredRatio: {
    title: "Share of messages expired",
    bounds: SHARE,
    value: ({ expired, generated }) => ratio(expired, generated),
    needs: ["generation"],
    burst: (bursts, own) => bursts.expiry(own),
    columns: [
      {
        heading: "Expired",
        shows: "mean",
        digits: 2,
        ifAllZero: "No message expired.",
        atOneRate: 6,
      },
    ],
  },
  channelBusyRatio: {
    title: "Channel busy ratio",
    bounds: SHARE,
    value: ({ busyNs, observedNs }) => ratio(busyNs, observedNs),
    needs: ["busyTime"],
    // Two frames that collide take the time of one.
    burst: (bursts, { mean }) => (-bursts.collisions * (mean ?? 0)) / 2,
    forSidelink:
      "Sidelink's busy ratio is a share of subchannels in slots, and cannot be compared with 802.11p's share of time.",
    columns: [{ heading: "Busy", shows: "mean", atOneRate: 8, atSeveralRates: 8 }],
  },
  contentionIntensity: {
    title: "Contention intensity",
    unit: "messages",
    bounds: NOT_NEGATIVE,
    value: meanIntensity,
    burst: (bursts, { ci95 }) => bursts.contention(ci95),
  },
  estimationError: {
    title: "Estimation error",
    unit: "messages",
    bounds: [-Infinity, Infinity],
    value: meanError,
  },
} as const satisfies Family;
