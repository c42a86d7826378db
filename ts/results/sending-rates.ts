// Rates, age and tracking error: what tells MACs apart that do not send equally often.

import { SAMPLES } from "../engine/names.js";
import type { Tally } from "../engine/sums.js";
import type { Result } from "./results.js";
import { ratio, sum } from "./statistics.js";

/** Over all bins, or in one. Sums of earlier releases have no samples. */
function sampled({ samples }: Tally, column: number, bin?: number): number {
  if (!samples) return 0;
  return bin === undefined
    ? sum(samples.filter((_, i) => i % SAMPLES.columns === column))
    : samples[bin * SAMPLES.columns + column];
}

/** Less than this is the rounding of doubles. */
const LEAST_ERROR_M = 1e-9;

export function trackingErrorM(tally: Tally, bin?: number): number | null {
  const errorM = ratio(
    sampled(tally, SAMPLES.errorMm, bin) / 1000,
    sampled(tally, SAMPLES.tracked, bin),
  );
  return errorM !== null && errorM < LEAST_ERROR_M ? 0 : errorM;
}

export const sampledAgeMs = (tally: Tally, bin: number): number | null =>
  ratio(sampled(tally, SAMPLES.ageNs, bin) / 1e6, sampled(tally, SAMPLES.pairs, bin));

/** The time that pairs spent at each distance. */
export function pairSeconds(tally: Tally): Float64Array {
  const all = sampled(tally, SAMPLES.pairs);
  return tally.attemptsByBin.map(
    (_, bin) => (tally.pairNs / 1e9) * (ratio(sampled(tally, SAMPLES.pairs, bin), all) ?? 0),
  );
}

const RATE_TOLERANCE = 1.02;

/** An expired message counts here, since it counts against PRR too. */
export function ratesDiffer(results: readonly Result[]): boolean {
  const rates = results
    .flatMap((result) => [result, ...(result.groups ?? [])])
    .map(({ metrics }) => (metrics.sentRateHz.mean ?? 0) / (1 - (metrics.expiredRatio.mean ?? 0)))
    .filter((rate) => rate > 0);
  const lowest = Math.min(...rates);
  return rates.some((rate) => rate > RATE_TOLERANCE * lowest);
}

/** Do their rates differ, or change over time, as traffic and congestion control make them? */
export function areRatesAtStake(results: readonly Result[]): boolean {
  return (
    ratesDiffer(results) ||
    results.some(({ overTime }) =>
      overTime.some(
        ({ rateHz }) => rateHz && Math.abs(rateHz / (overTime[0].rateHz ?? rateHz) - 1) > 0.01,
      ),
    )
  );
}
