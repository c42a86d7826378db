// The metrics that are read off a result's profiles, once those have their intervals.
import { recordOf } from "../common/record-of.js";
import { metricsWith } from "./metrics/index.js";
import type { Metrics, Result } from "./results.js";

/** Those that `known` already has keep their values. */
export function withDerived(result: Result, known: Partial<Metrics> = {}): Result {
  const values = recordOf(metricsWith("derived"), ({ name, derived }) => [
    name,
    known[name] ?? derived.from(result),
  ]);
  return { ...result, metrics: { ...result.metrics, ...values } };
}
