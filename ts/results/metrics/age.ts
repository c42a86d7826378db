// How old a receiver's knowledge of a neighbour is, and how far off.
import { SAMPLES } from "../../engine/names.js";
import type { Tally } from "../../engine/sums.js";
import type { Bursts } from "../bursts.js";
import { ratio } from "../statistics.js";
import { type Family, NOT_NEGATIVE, type RoundValue } from "./metric.js";
import { sampled } from "./round-sums.js";

/** Less than this is the rounding of doubles. */
const LEAST_ERROR_M = 1e-9;

function trackingErrorM(round: Tally, bin?: number): RoundValue {
  if (!round.samples) return undefined;
  const errorM = ratio(
    sampled(round, SAMPLES.errorMm, bin) / 1000,
    sampled(round, SAMPLES.tracked, bin),
  );
  return errorM !== null && errorM < LEAST_ERROR_M ? 0 : errorM;
}

/** A silent pair's age grows throughout its silence, of which only the end may count. */
function ageBurstMs({ conditions: { countedS }, silenceS, silenceWeight, pair }: Bursts): number {
  const seenS = Math.min(silenceS, countedS);
  return 1000 * silenceWeight * pair * (seenS / countedS) * (silenceS - seenS / 2);
}

export const AGE = {
  meanAgeMs: {
    title: "Mean age",
    unit: "ms",
    bounds: NOT_NEGATIVE,
    addedIn: 2,
    value: ({ ageNsNs, pairNs }) =>
      ageNsNs === undefined ? undefined : ratio(ageNsNs / 1e6, pairNs),
    needs: ["generation"],
    burst: ageBurstMs,
    byDistance: {
      value: (round) => (bin) =>
        round.samples &&
        ratio(sampled(round, SAMPLES.ageNs, bin) / 1e6, sampled(round, SAMPLES.pairs, bin)),
      figure: { name: "mean-age-by-distance", onlyIf: "ratesAtStake" },
    },
    criterion: {
      better: "lower",
      best: "the lowest age",
      topic: "age",
      atOneRate: 5,
      atSeveralRates: 2,
    },
    columns: [{ heading: "Age (ms)", shows: "interval", atOneRate: 5, atSeveralRates: 3 }],
    figure: { name: "mean-age", onlyIf: "ratesAtStake" },
  },
  trackingErrorM: {
    title: "Tracking error",
    unit: "m",
    bounds: NOT_NEGATIVE,
    addedIn: 2,
    value: (round) => trackingErrorM(round),
    // The error grows at least as fast as the age. A pair that never had a message has no error.
    burst: (bursts, { mean }, { meanAgeMs: age }) =>
      age.mean && !bursts.isFromTheStart ? (ageBurstMs(bursts) * (mean ?? 0)) / age.mean : 0,
    // It has the longest tail, since it grows with the square of a silence.
    leastBurst: 2,
    byDistance: {
      value: (round) => (bin) => trackingErrorM(round, bin),
      figure: { name: "tracking-error-by-distance", onlyIf: "ratesAtStake" },
    },
    criterion: {
      better: "lower",
      best: "the least tracking error",
      topic: "tracking error",
      atSeveralRates: 3,
    },
    columns: [{ heading: "Tracking (m)", shows: "interval", atSeveralRates: 4 }],
    figure: { name: "tracking-error", onlyIf: "ratesAtStake" },
  },
} as const satisfies Family;
