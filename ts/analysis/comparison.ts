// The comparison of MACs in plain words.
import { formatEstimate, formatNumber, settingsLabel, varyingSettings } from "../results/format.js";
import { ratesDiffer } from "../results/freshness.js";
import { type Labelled, labelled } from "../results/labels.js";
import {
  boundsOf,
  FRESHNESS_METRICS,
  type FreshnessMetric,
  PAIRED_METRICS,
  type PairedMetric,
  type Result,
} from "../results/results.js";
import { type Estimate, pairedDifference, within } from "../results/statistics.js";

export interface Comparison {
  /** Names the scenario point, if there are several. */
  readonly point: string;
  readonly title: string;
  readonly sentences: readonly string[];
}

export type Criterion = PairedMetric | FreshnessMetric;

/** PRR and collisions flatter a MAC that sends less. */
export function criteriaFor(hasSeveralRates: boolean): readonly Criterion[] {
  return hasSeveralRates ? [...FRESHNESS_METRICS, "blindRatio"] : [...PAIRED_METRICS, "meanAgeMs"];
}

/** The first less the second. */
export function difference(metric: Criterion, ...pair: readonly [Result, Result]): Estimate {
  const [a, b] = pair.map(({ metrics, byRound }) => ({
    ...metrics[metric],
    rounds: byRound[metric] ?? [],
  }));
  return pairedDifference(a, b);
}

const WORDS: Readonly<Record<Criterion, { name: string; unit: string; higherIsBetter: boolean }>> =
  {
    prr: { name: "Reception ratio", unit: "", higherIsBetter: true },
    collisionProbability: { name: "Collision probability", unit: "", higherIsBetter: false },
    contentionDelayUs: { name: "Delay", unit: " µs", higherIsBetter: false },
    blindRatio: { name: "Share of pairs silent for 1 s or more", unit: "", higherIsBetter: false },
    receivedRateHz: { name: "Messages received per pair", unit: " Hz", higherIsBetter: true },
    meanAgeMs: { name: "Mean age", unit: " ms", higherIsBetter: false },
    trackingErrorM: { name: "Tracking error", unit: " m", higherIsBetter: false },
  };

/** Is the first ahead, by a difference that the rounds bear out? */
export function isClearlyBetter(metric: Criterion, ours: Result, theirs: Result): boolean {
  const { low, high } = difference(metric, ours, theirs);
  return WORDS[metric].higherIsBetter ? (low ?? 0) > 0 : (high ?? 0) < 0;
}

function sentence(metric: Criterion, ours: Result, theirs: Result): string[] {
  const { name, unit, higherIsBetter } = WORDS[metric];
  const gap = difference(metric, ours, theirs);
  const { mean, low, high } = gap;
  if (mean === null) return [];
  const [a, b] = [ours, theirs].map((result) => formatNumber(result.metrics[metric].mean, 4));
  const values = `${a} against ${b}${unit}`;
  if (low === null || high === null)
    return [`${name}: ${values}. One round cannot tell that from chance.`];
  if (a === "0" && b === "0") return [`${name}: none seen under either.`];
  const [, most] = boundsOf(metric);
  const text = (estimate: Estimate): string =>
    formatEstimate(within(estimate, [-most, most]), [-most, most]);
  if (low <= 0 && high >= 0)
    return [`${name}: no clear difference (${values}; paired difference ${text(gap)}${unit}).`];
  const by = text(mean > 0 ? gap : difference(metric, theirs, ours));
  return [
    `${name}: ${mean > 0 === higherIsBetter ? "better" : "worse"}, ${mean > 0 ? "higher" : "lower"} by ${by}${unit} (${values}).`,
  ];
}

/** At each point, the first MAC against each of the others. */
export function compareMacs(results: readonly Result[]): Comparison[] {
  const varying = varyingSettings(results);
  const firsts = new Map<string, Labelled>();
  return labelled(results).flatMap((result) => {
    const point = settingsLabel(result, varying);
    const first = firsts.get(point);
    if (!first) {
      firsts.set(point, result);
      return [];
    }
    const title = `${first.label} against ${result.label}`;
    return [
      {
        point,
        title,
        sentences: criteriaFor(ratesDiffer([first, result])).flatMap((metric) =>
          sentence(metric, first, result),
        ),
      },
    ];
  });
}
