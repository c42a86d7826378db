// Widens a result's intervals for the bursts of losses that its rounds may have missed.
import { burstSizer } from "./bursts.js";
import type { Conditions } from "./conditions.js";
import {
  boundsOf,
  FRESHNESS_METRICS,
  METRIC_NAMES,
  type MetricName,
  type Result,
  SHARE,
} from "./results.js";
import { type Estimate, marginWithBurst, studentT975, within } from "./statistics.js";

/** With a margin this many times `ci95`, there were fewer than about ten bursts. */
const UNRELIABLE_RATIO = 1.3;

/**
 * In the rounds' standard deviations. A few rounds understate a skew, so a burst is taken to be no
 * smaller than this. Tracking error has the longest tail, since it grows with the square of a silence.
 */
const leastBurst = (name?: MetricName): number => (name === "trackingErrorM" ? 2 : 1);

/** Without a metric's name, it is a share. */
function widened<T extends Estimate>(
  estimate: T,
  burst: number,
  rounds: number,
  name?: MetricName,
): T {
  const { mean, ci95, low, high } = estimate;
  if (mean === null || ci95 === null || low === null || high === null) return estimate;
  const deviation = (ci95 * Math.sqrt(rounds)) / studentT975(rounds - 1);
  const marginWith = (size: number): number =>
    burst === 0 ? 0 : marginWithBurst(ci95, size / rounds);
  const margin = marginWith(Math.max(Math.abs(burst), leastBurst(name) * deviation));
  const wide = {
    ...estimate,
    ...(burst < 0
      ? { low: Math.min(low, mean - margin) }
      : { high: Math.max(high, mean + margin) }),
    ...(marginWith(Math.abs(burst)) > UNRELIABLE_RATIO * ci95 && { unreliable: true }),
  };
  return within(wide, name ? boundsOf(name) : SHARE);
}

export function withBurstBounds(result: Result, conditions: Conditions): Result {
  const { rounds, metrics, prrByDistance, freshnessByDistance, blindSpots } = result;
  const largest = burstSizer(result, conditions);
  const each = <Name extends MetricName>(
    names: readonly Name[],
    from: Record<Name, Estimate>,
  ): object =>
    Object.fromEntries(
      names.map((name) => [
        name,
        widened(
          from[name],
          largest((bursts) => bursts.of(name)),
          rounds,
          name,
        ),
      ]),
    );
  return {
    ...result,
    metrics: { ...metrics, ...each(METRIC_NAMES, metrics) },
    prrByDistance: prrByDistance.map((bin) =>
      widened(bin, -largest((bursts) => bursts.loss(1 - (bin.mean ?? 1), bin.ci95)), rounds),
    ),
    ...(freshnessByDistance && {
      freshnessByDistance: freshnessByDistance.map((bin) => ({
        ...bin,
        ...each(FRESHNESS_METRICS, bin),
      })),
    }),
    blindSpots: blindSpots.map((spot) =>
      widened(
        spot,
        largest((bursts) => bursts.silence(spot.atLeastS)),
        rounds,
      ),
    ),
  };
}
