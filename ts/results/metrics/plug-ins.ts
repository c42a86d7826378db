// The metrics that users' protocols declare, in the form of our own declarations.
import { show } from "../../common/errors.js";
import {
  type DeclaredMetrics,
  jointMetrics,
  type MetricDeclaration,
} from "../../engine/script/declared-metrics.js";
import type { GroupResult } from "../results.js";
import { type Estimate, NO_ESTIMATE, ratio } from "../statistics.js";
import { METRIC_NAMES, type MetricName } from "./index.js";
import { type Metric, type NamedMetric, titleWithUnit } from "./metric.js";

/** It begins the name of a metric's standard figure. */
export const FIGURE_PREFIX = "plugin-";

export type PluginMetric = NamedMetric & Required<Pick<Metric, "columns" | "figure">>;

export function pluginMetric(name: string, { title, unit }: MetricDeclaration): PluginMetric {
  return {
    name,
    title,
    unit,
    bounds: [-Infinity, Infinity],
    value: ({ recorded }) => ratio(recorded?.[name]?.total ?? 0, recorded?.[name]?.count ?? 0),
    columns: [{ heading: titleWithUnit({ title, unit }), shows: "interval" }],
    figure: { name: FIGURE_PREFIX + name },
  };
}

/** The names of those that any of these results has. */
export function pluginNames(results: readonly GroupResult[]): string[] {
  return [...new Set(results.flatMap(({ declaredMetrics = {} }) => Object.keys(declaredMetrics)))];
}

/** The name must be among `pluginNames(results)`. */
export function pluginMetricIn(results: readonly GroupResult[], name: string): PluginMetric {
  const all = results.map(({ declaredMetrics: own }) => own?.[name] && { [name]: own[name] });
  return pluginMetric(name, jointMetrics(all)[name]);
}

export function pluginMetricsIn(results: readonly GroupResult[]): PluginMetric[] {
  return pluginNames(results).map((name) => pluginMetricIn(results, name));
}

/** Of one of our metrics or of a protocol's. A result whose MAC lacks the metric has no value. */
export function estimateIn({ metrics, pluginMetrics }: GroupResult, name: string): Estimate {
  return metrics[name as MetricName] ?? pluginMetrics?.[name] ?? NO_ESTIMATE;
}

/** Says so if `--y` would take one of these names for one of our metrics, or for a percentile. */
export function nameClash(declared: DeclaredMetrics): string | undefined {
  const ours = new RegExp(`^(?:(?:${METRIC_NAMES.join("|")})(?:[_-]p\\d+)?|p(?:50|95|99))$`, "i");
  const name = Object.keys(declared).find((one) => ours.test(one));
  return name && `metrics: ${show(name)} is the name of a built-in metric. Choose another name.`;
}
