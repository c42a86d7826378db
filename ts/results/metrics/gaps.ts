// The gaps between the receptions of an ordered pair of vehicles.
import { BLIND_THRESHOLDS_S, SAMPLES } from "../../engine/names.js";
import type { Bursts } from "../bursts.js";
import { percentilesUs, tailOf } from "../percentiles.js";
import { ratio } from "../statistics.js";
import { type Family, NOT_NEGATIVE, SHARE } from "./metric.js";
import { sampled } from "./round-sums.js";

/** A pair is silent once it has had no reception for this long: kSilentNs in native/metrics/tally.h. */
const SILENT_S = 1;

const NO_COUNTS = new Float64Array(0);

/** Each lost message lengthens a gap by one interval. */
const gapBurstMs = (bursts: Bursts): number => 1000 * bursts.lostReceptions * bursts.intervalS;

export const GAPS = {
  updateDelayMs: {
    title: "Update delay",
    unit: "ms",
    bounds: NOT_NEGATIVE,
    value: ({ updateDelaySumNs, updates }) => ratio(updateDelaySumNs / 1e6, updates),
    needs: ["silences", "senders"],
    burst: gapBurstMs,
    distribution: {
      addedIn: 3,
      over: "gaps",
      percentiles: ({ updateDelays = NO_COUNTS }, shares) =>
        percentilesUs(updateDelays, shares).map((us) => Number((us / 1000).toPrecision(4))),
      curve: {
        field: "updateDelayCcdf",
        column: "delayMs",
        points: ({ updateDelays = NO_COUNTS }) => {
          const tail = tailOf(updateDelays);
          return {
            values: tail.map(({ us }) => us / 1000),
            shares: tail.map(({ share }) => share),
          };
        },
        figure: {
          name: "update-delay-ccdf",
          caption: "Distribution of the gap between two receptions of a pair, over all such gaps",
          shareTitle: "Share of gaps at or above",
          shareScale: "log",
        },
      },
    },
    figure: { name: "update-delay" },
  },
  peakAgeMs: {
    title: "Peak age",
    unit: "ms",
    bounds: NOT_NEGATIVE,
    value: ({ peakAgeSumNs, updates }) => ratio(peakAgeSumNs / 1e6, updates),
    needs: ["generation"],
    burst: gapBurstMs,
    figure: { name: "peak-age" },
  },
  blindRatio: {
    title: "Share of pairs silent for 1 s",
    bounds: SHARE,
    value: ({ blindNs, pairNs }, { canSee }) =>
      canSee(SILENT_S) ? ratio(blindNs[BLIND_THRESHOLDS_S.indexOf(SILENT_S)], pairNs) : null,
    needs: ["silences", "senders"],
    burst: (bursts) => bursts.silence(SILENT_S),
    byDistance: {
      addedIn: 3,
      value:
        (round, { canSee }) =>
        (bin) =>
          round.silentSamples && canSee(SILENT_S)
            ? ratio(round.silentSamples[bin], sampled(round, SAMPLES.pairs, bin))
            : undefined,
      figure: { name: "blind-ratio-by-distance" },
    },
    criterion: {
      better: "lower",
      subject: "Share of pairs silent for 1 s or more",
      best: "the fewest pairs silent for 1 s",
      topic: "pairs silent for 1 s",
      atOneRate: 4,
      atSeveralRates: 4,
    },
    columns: [{ heading: "Blind 1 s", shows: "mean", digits: 2, atOneRate: 7, atSeveralRates: 7 }],
  },
} as const satisfies Family;
