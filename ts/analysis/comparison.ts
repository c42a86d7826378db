// The comparison of MACs in plain words.
import { formatEstimate, formatNumber, settingsLabel, varyingSettings } from "../results/format.js";
import { type Labelled, labelled } from "../results/labels.js";
import {
  inPlaces,
  METRICS,
  type MetricWith,
  metricsWith,
  type NameWith,
} from "../results/metrics/index.js";
import type { Metric } from "../results/metrics/metric.js";
import type { Result } from "../results/results.js";
import { ratesDiffer } from "../results/sending-rates.js";
import { type Estimate, pairedDifference, within } from "../results/statistics.js";
import { hasBothTechnologies } from "../results/technologies.js";

export interface Comparison {
  /** Names the scenario point, if there are several. */
  readonly point: string;
  readonly title: string;
  readonly sentences: readonly string[];
}

/** The name of a metric that MACs are compared by. */
export type Criterion = NameWith<"criterion">;

/** PRR and collisions flatter a MAC that sends less, so the rates decide which metrics count. */
export function criteriaFor(hasSeveralRates: boolean): MetricWith<"criterion">[] {
  return inPlaces(metricsWith("criterion"), ({ criterion }) => criterion, hasSeveralRates);
}

/** The first less the second. */
export function difference(metric: Criterion, ...pair: readonly [Result, Result]): Estimate {
  const [a, b] = pair.map(({ metrics, byRound }) => ({
    ...metrics[metric],
    rounds: byRound[metric] ?? [],
  }));
  return pairedDifference(a, b);
}

/** Is the first ahead, by a difference that the rounds bear out? */
export function isClearlyBetter(metric: Criterion, ours: Result, theirs: Result): boolean {
  const { low, high } = difference(metric, ours, theirs);
  return METRICS[metric].criterion?.better === "higher" ? (low ?? 0) > 0 : (high ?? 0) < 0;
}

function sentence(declared: MetricWith<"criterion">, ours: Result, theirs: Result): string[] {
  const { name: metric, title, bounds, criterion } = declared;
  const name = criterion.subject ?? title;
  const unit = declared.unit ? ` ${declared.unit}` : "";
  const higherIsBetter = criterion.better === "higher";
  const gap = difference(metric, ours, theirs);
  const { mean, low, high } = gap;
  if (mean === null) return [];
  const [a, b] = [ours, theirs].map((result) => formatNumber(result.metrics[metric].mean, 4));
  const values = `${a} against ${b}${unit}`;
  if (low === null || high === null)
    return [`${name}: ${values}. One round cannot tell that from chance.`];
  if (a === "0" && b === "0") return [`${name}: none seen under either.`];
  const [, most] = bounds;
  const text = (estimate: Estimate): string =>
    formatEstimate(within(estimate, [-most, most]), [-most, most]);
  if (low <= 0 && high >= 0)
    return [`${name}: no clear difference (${values}; paired difference ${text(gap)}${unit}).`];
  const by = text(mean > 0 ? gap : difference(metric, theirs, ours));
  return [
    `${name}: ${mean > 0 === higherIsBetter ? "better" : "worse"}, ${mean > 0 ? "higher" : "lower"} by ${by}${unit} (${values}).`,
  ];
}

function withCaveat(line: string, { forSidelink }: Metric, pair: readonly Result[]): string {
  return forSidelink && hasBothTechnologies(pair) ? `${line} ${forSidelink}` : line;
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
          sentence(metric, first, result).map((line) => withCaveat(line, metric, [first, result])),
        ),
      },
    ];
  });
}
