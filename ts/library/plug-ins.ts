// Loads a run's plug-ins, and checks what the protocols among them declare.
import { InputError, printable, show } from "../common/errors.js";
import { type Mac, scriptsOf } from "../engine/macs.js";
import { loadRules, type NamedPlugIns, type PlugIn, type Rules } from "../engine/rules.js";
import { jointMetrics } from "../engine/script/declared-metrics.js";
import { nameClash } from "../results/metrics/plug-ins.js";

/** The engine does not know the names of our metrics, so they are checked here. */
function withoutClashes(plugIn: PlugIn): PlugIn {
  if (!("digest" in plugIn)) return plugIn;
  const metricsFault = nameClash(plugIn.metrics ?? {});
  if (metricsFault === undefined) return plugIn;
  if (plugIn.source !== undefined)
    throw new InputError(`protocols.${plugIn.name}, ${metricsFault}`);
  return { ...plugIn, metrics: undefined, metricsFault };
}

/** Those that the options name, and those in the files that the MACs name. */
export async function loadPlugIns(macs: unknown, named?: NamedPlugIns): Promise<Rules> {
  const loaded = await loadRules(macs, named);
  return new Map([...loaded].map(([name, plugIn]) => [name, withoutClashes(plugIn)]));
}

/** Refuses protocols whose metrics cannot share a table. Returns warnings of the exports that are ignored. */
export function checkProtocols(macs: readonly Mac[]): string[] {
  const scripts = scriptsOf(macs);
  jointMetrics(scripts.map(({ metrics }) => metrics));
  return scripts.flatMap(({ name, ignored = [], metricsFault }) =>
    [
      ...ignored.map(({ why }) => why),
      ...(metricsFault ? [`exports metrics that cannot be recorded. In ${metricsFault}`] : []),
    ].map((why) => printable(`--mac ${show(name, 500)}: it ${why}`)),
  );
}
