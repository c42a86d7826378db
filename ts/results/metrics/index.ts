// All the metrics, in the order in which results list them. Each is declared in its family's file.
import { ACCESS } from "./access.js";
import { AGE } from "./age.js";
import { GAPS } from "./gaps.js";
import { LOSSES } from "./losses.js";
import type { Curve, Metric, NamedMetric, Places } from "./metric.js";
import { RANGE } from "./range.js";
import { RATES } from "./rates.js";
import { RECEPTION } from "./reception.js";

const DECLARED = { ...RECEPTION, ...ACCESS, ...GAPS, ...LOSSES, ...RATES, ...AGE, ...RANGE };
type Declared = typeof DECLARED;

export type MetricName = keyof Declared;

/** The names of the metrics whose declarations have this part. */
export type NameWith<Part extends keyof Metric> = {
  [Name in MetricName]: Declared[Name] extends Record<Part, unknown> ? Name : never;
}[MetricName];

export type MetricWith<Part extends keyof Metric> = Metric &
  Required<Pick<Metric, Part>> & { readonly name: NameWith<Part> };

export const METRICS: Readonly<Record<MetricName, Metric>> = DECLARED;
export const METRIC_NAMES = Object.keys(METRICS) as readonly MetricName[];

/** The metrics whose declarations have this part, each with its name. */
export function metricsWith<Part extends keyof Metric>(part: Part): MetricWith<Part>[] {
  return METRIC_NAMES.filter((name) => part in METRICS[name]).map(
    (name) => ({ ...METRICS[name], name }) as MetricWith<Part>,
  );
}

export const PERCENTILES = { p50: 0.5, p95: 0.95, p99: 0.99 } as const;
export type Percentile = keyof typeof PERCENTILES;
export const PERCENTILE_NAMES = Object.keys(PERCENTILES) as readonly Percentile[];

type DeclaredCurve = Extract<
  Declared[NameWith<"distribution">]["distribution"],
  { curve: unknown }
>["curve"];

/** The fields of a result that hold a distribution as a curve, such as `delayCdf`. */
export type Curves = {
  readonly [One in DeclaredCurve as One["field"]]: Readonly<
    Record<One["column"] | "share", readonly number[]>
  >;
};

/** Each curve, with the metric that it is of. */
export const CURVES: readonly (Curve & { readonly metric: MetricWith<"distribution"> })[] =
  metricsWith("distribution").flatMap((metric) => {
    const { curve } = metric.distribution;
    return curve ? [{ ...curve, metric }] : [];
  });

/** Those that have a place in the list for such rates, in the order of their places. */
export function inPlaces<T>(
  items: readonly T[],
  placesOf: (item: T) => Places,
  hasSeveralRates: boolean,
): T[] {
  const place = (item: T): number =>
    placesOf(item)[hasSeveralRates ? "atSeveralRates" : "atOneRate"] ?? 0;
  return items.filter((item) => place(item) > 0).sort((a, b) => place(a) - place(b));
}

export const namedMetric = (name: MetricName): NamedMetric => ({ ...METRICS[name], name });
