// What a result holds for a metric that has no value.
import { recordOf } from "../common/record-of.js";
import { METRICS, type MetricName, PERCENTILE_NAMES } from "./metrics/index.js";
import type { Curve } from "./metrics/metric.js";
import { type Estimate, NO_ESTIMATE } from "./statistics.js";

export function absentEstimate(name: MetricName): Estimate {
  return {
    ...NO_ESTIMATE,
    ...(METRICS[name].distribution && recordOf(PERCENTILE_NAMES, (part) => [part, null])),
  };
}

export function absentCurves(curves: readonly Curve[]): object {
  return recordOf(curves, ({ field, column }) => [field, { [column]: [], share: [] }]);
}
