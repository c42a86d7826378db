// Results of an earlier release, with what today's tables and figures expect.
import { conditionsIn } from "./conditions.js";
import { withBurstBounds } from "./intervals.js";
import {
  FRESHNESS_METRICS,
  METRIC_NAMES,
  type Metrics,
  type Result,
  type Results,
  type ScenarioRecord,
} from "./results.js";
import { type Estimate, estimate, NO_ESTIMATE } from "./statistics.js";

/** From the rounds' values where they were kept, and otherwise Student's. */
function withEnds<T extends Estimate>(old: T, rounds?: readonly (number | null)[]): T {
  const { mean, ci95 } = old;
  if (mean === null || ci95 === null) return { ...old, low: null, high: null };
  const { low, high } = estimate(rounds ?? []);
  return { ...old, low: low ?? mean - ci95, high: high ?? mean + ci95 };
}

/** Metrics that they lack are null. */
function metricsWithEnds(
  old: Metrics,
  byRound: Partial<Record<string, readonly (number | null)[]>>,
): Metrics {
  const all = METRIC_NAMES.map((name) => [name, withEnds(old[name] ?? NO_ESTIMATE, byRound[name])]);
  return Object.fromEntries(all);
}

function upgrade(old: Result, scenario: ScenarioRecord): Result {
  if (old.metrics.prr.low !== undefined) return old;
  const conditions = conditionsIn(scenario, old);
  const result: Result = {
    ...old,
    metrics: metricsWithEnds(old.metrics, old.byRound),
    prrByDistance: old.prrByDistance.map((bin) => withEnds(bin)),
    blindSpots: old.blindSpots.map((spot) => withEnds(spot)),
    ...(old.freshnessByDistance && {
      freshnessByDistance: old.freshnessByDistance.map((bin) => ({
        ...bin,
        ...Object.fromEntries(FRESHNESS_METRICS.map((name) => [name, withEnds(bin[name])])),
      })),
    }),
  };
  const groups = old.groups?.map((group) => {
    const own = { ...result, ...group, metrics: metricsWithEnds(group.metrics, {}) };
    return { ...group, metrics: withBurstBounds(own, conditions).metrics };
  });
  return { ...withBurstBounds(result, conditions), ...(groups && { groups }) };
}

export function upgraded(set: Results): Results {
  const all = (results: readonly Result[]): Result[] =>
    results.map((result) => upgrade(result, set.scenario));
  return {
    ...set,
    results: all(set.results),
    ...(set.comparison && { comparison: all(set.comparison) }),
  };
}
