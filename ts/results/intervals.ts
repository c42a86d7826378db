// Widens a result's intervals for the bursts of losses that its rounds may have missed.

import type { Conditions } from "./bursts.js";
import { burstSizer } from "./bursts.js";
import { METRIC_NAMES, METRICS, type MetricName, metricsWith } from "./metrics/index.js";
import { type Metric, SHARE } from "./metrics/metric.js";
import type { Result } from "./results.js";
import { type Estimate, marginWithBurst, studentT975, within } from "./statistics.js";

/** With a margin this many times `ci95`, there were fewer than about ten bursts. */
const UNRELIABLE_RATIO = 1.3;

/** Without a metric's declaration, it is a share. */
function widened<T extends Estimate>(
  estimate: T,
  burst: number,
  rounds: number,
  { bounds, leastBurst = 1 }: Pick<Metric, "bounds" | "leastBurst"> = { bounds: SHARE },
): T {
  const { mean, ci95, low, high } = estimate;
  if (mean === null || ci95 === null || low === null || high === null) return estimate;
  const deviation = (ci95 * Math.sqrt(rounds)) / studentT975(rounds - 1);
  const marginWith = (size: number): number =>
    burst === 0 ? 0 : marginWithBurst(ci95, size / rounds);
  const margin = marginWith(Math.max(Math.abs(burst), leastBurst * deviation));
  const wide = {
    ...estimate,
    ...(burst < 0
      ? { low: Math.min(low, mean - margin) }
      : { high: Math.max(high, mean + margin) }),
    ...(marginWith(Math.abs(burst)) > UNRELIABLE_RATIO * ci95 && { unreliable: true }),
  };
  return within(wide, bounds);
}

export function withBurstBounds(result: Result, conditions: Conditions): Result {
  const { rounds, metrics, prrByDistance, freshnessByDistance, blindSpots } = result;
  const largest = burstSizer(result, conditions);
  const each = <Name extends MetricName>(
    names: readonly Name[],
    from: Record<Name, Estimate>,
  ): object =>
    Object.fromEntries(
      names.map((name) => {
        const metric = METRICS[name];
        const burst = largest((bursts) => metric.burst?.(bursts, metrics[name], metrics) ?? 0);
        return [name, widened(from[name], burst, rounds, metric)];
      }),
    );
  const byDistance = metricsWith("byDistance").map(({ name }) => name);
  return {
    ...result,
    metrics: { ...metrics, ...each(METRIC_NAMES, metrics) },
    prrByDistance: prrByDistance.map((bin) =>
      widened(bin, -largest((bursts) => bursts.loss(1 - (bin.mean ?? 1), bin.ci95)), rounds),
    ),
    ...(freshnessByDistance && {
      freshnessByDistance: freshnessByDistance.map((bin) => ({
        ...bin,
        ...each(byDistance, bin),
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
