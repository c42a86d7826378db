// Whether MACs send equally often, which decides the metrics that they are compared by.
import type { Result } from "./results.js";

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
