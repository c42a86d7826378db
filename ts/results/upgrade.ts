// Results of an earlier release, with what today's tables and figures expect.
import { recordOf } from "../common/record-of.js";
import { absentCurves, absentEstimate } from "./absent.js";
import { conditionsIn } from "./conditions.js";
import { withDerived } from "./derived.js";
import { withBurstBounds } from "./intervals.js";
import { CURVES, METRIC_NAMES, metricsWith } from "./metrics/index.js";
import type { Metrics, Result, Results, ScenarioRecord } from "./results.js";
import { type Estimate, estimate, NO_ESTIMATE } from "./statistics.js";

const BY_DISTANCE = metricsWith("byDistance").map(({ name }) => name);

function completeMetrics(old: Metrics): Metrics {
  const all = recordOf(METRIC_NAMES, (name) => {
    const lacking = Object.entries(absentEstimate(name)).filter(
      ([part]) => !(part in (old[name] ?? {})),
    );
    return [name, { ...old[name], ...Object.fromEntries(lacking) }];
  });
  return all as Metrics;
}

/** Whatever it lacks of today's metrics has no value. */
function completed(old: Result): Result {
  return {
    ...old,
    metrics: completeMetrics(old.metrics),
    ...absentCurves(CURVES.filter(({ field }) => !(field in old))),
    ...(old.freshnessByDistance && {
      freshnessByDistance: old.freshnessByDistance.map((bin) => ({
        ...bin,
        ...recordOf(BY_DISTANCE, (name) => [name, bin[name] ?? NO_ESTIMATE]),
      })),
    }),
    ...(old.groups && {
      groups: old.groups.map((group) => ({ ...group, metrics: completeMetrics(group.metrics) })),
    }),
  };
}

/** From the rounds' values where they were kept, and otherwise Student's. */
function withEnds<T extends Estimate>(old: T, rounds?: readonly (number | null)[]): T {
  const { mean, ci95 } = old;
  if (mean === null || ci95 === null) return { ...old, low: null, high: null };
  const { low, high } = estimate(rounds ?? []);
  return { ...old, low: low ?? mean - ci95, high: high ?? mean + ci95 };
}

function metricsWithEnds(
  old: Metrics,
  byRound: Partial<Record<string, readonly (number | null)[]>>,
): Metrics {
  const all = METRIC_NAMES.map((name) => [name, withEnds(old[name], byRound[name])]);
  return Object.fromEntries(all);
}

/** For results from before intervals had `low` and `high`. */
function withIntervals(old: Result, scenario: ScenarioRecord): Result {
  const conditions = conditionsIn(scenario, old);
  const result: Result = {
    ...old,
    metrics: metricsWithEnds(old.metrics, old.byRound),
    prrByDistance: old.prrByDistance.map((bin) => withEnds(bin)),
    blindSpots: old.blindSpots.map((spot) => withEnds(spot)),
    ...(old.freshnessByDistance && {
      freshnessByDistance: old.freshnessByDistance.map((bin) => ({
        ...bin,
        ...recordOf(BY_DISTANCE, (name) => [name, withEnds(bin[name])]),
      })),
    }),
  };
  const groups = old.groups?.map((group) => {
    const own = { ...result, ...group, metrics: metricsWithEnds(group.metrics, {}) };
    return { ...group, metrics: withBurstBounds(own, conditions).metrics };
  });
  return { ...withBurstBounds(result, conditions), ...(groups && { groups }) };
}

function upgrade(old: Result, scenario: ScenarioRecord): Result {
  const whole = completed(old);
  const hasIntervals = old.metrics.prr.low !== undefined;
  return withDerived(hasIntervals ? whole : withIntervals(whole, scenario), old.metrics);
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
