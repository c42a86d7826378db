// Reads what a protocol exports beside its function, and finds the exports that would be ignored.
import { distance } from "fastest-levenshtein";
import { show } from "../../common/errors.js";
import { checkMetrics } from "./declared-metrics.js";
import type { Declarations, IgnoredExport } from "./plug-in-file.js";

/** Each declaration, with names for it that are no mere misspellings. */
const DECLARATIONS: Readonly<Record<string, readonly string[]>> = {
  parameters: ["params"],
  metrics: [],
  usesEstimator: ["needsestimator"],
};

/** Names that can only be meant as the simulator's calls. */
const HOOK =
  /^on_?(?:message|receive|reception|packet|frame|send|sent|transmit|[rt]x|wake|tick|timer|slot|collision|garbled|busy|idle|init|start|enter|leave|exit|stop|end|finish)d?$/i;
const LIKE_A_HOOK = /^on[A-Z_]/;

function ignoredExport(
  name: string,
  exports: Readonly<Record<string, unknown>>,
): IgnoredExport | undefined {
  const value = exports[name];
  if (typeof value === "function" && (HOOK.test(name) || LIKE_A_HOOK.test(name)))
    return {
      name,
      kind: HOOK.test(name) ? "hook" : "name",
      why: `exports ${show(name)}, which is never called. The only hook is onMessage, in the object that protocol returns, and its view has what was received. Move the code there, or remove it.`,
    };
  if (name === "usesEstimator" && value !== undefined && typeof value !== "boolean")
    return {
      name,
      kind: "value",
      why: `exports ${show(value)} as usesEstimator, which does not turn the estimator on. Export true or false.`,
    };
  const typed = name.toLowerCase();
  const meant = Object.keys(DECLARATIONS).find(
    (known) =>
      !(known in exports) &&
      (distance(typed, known.toLowerCase()) <= 2 || DECLARATIONS[known].includes(typed)),
  );
  return meant === undefined
    ? undefined
    : {
        name,
        kind: "name",
        why: `exports ${show(name)}, which is ignored. Did you mean ${meant}?`,
      };
}

function metricsIn(given: unknown): Pick<Declarations, "metrics" | "metricsFault"> {
  try {
    return given === undefined ? {} : { metrics: checkMetrics(given) };
  } catch (error) {
    return { metricsFault: error instanceof Error ? error.message : show(error) };
  }
}

export function declarationsOf(exports: Readonly<Record<string, unknown>>): Declarations {
  return {
    usesEstimator: exports.usesEstimator === true,
    ...metricsIn(exports.metrics),
    ignored: Object.keys(exports).flatMap((name) => ignoredExport(name, exports) ?? []),
  };
}
