import { checkIds, makeFilter, requireIds } from "../analysis/analyzer/filters.js";
import type { RoundAnalyzer } from "../analysis/analyzer/round.js";
import { checkOptions, checkPath } from "../common/parameter.js";
import { TASK_KEYS, type TaskOptions } from "../common/task.js";
import { NEEDED_KINDS } from "../engine/names.js";
import type { EventSource } from "../events/batch.js";
import type { FilterOptions } from "../events/filter-options.js";
import { withoutUnknowns } from "../events/unknowns.js";
import { Misread } from "../mobility/limits.js";
import { READ_SETTINGS } from "../mobility/read.js";
import type { Result, Results } from "../results/results.js";
import { summarise } from "../results/summary.js";
import { NEIGHBOUR_RANGE, SETTINGS } from "../scenario/settings.js";
import { assemble } from "./job.js";

export interface AnalyzeOptions extends FilterOptions, TaskOptions {
  /** For an ns-3 trace: the ns-2 movement file that ns-3 read. */
  readonly mobility?: string | undefined;
  /** For an ns-3 trace. Our own traces keep their run's. */
  readonly rangeM?: number | undefined;
  readonly binM?: number | undefined;
}

export const WINDOW_SETTINGS = { beginS: READ_SETTINGS.beginS, endS: READ_SETTINGS.endS } as const;
export const NS3_SETTINGS = { rangeM: NEIGHBOUR_RANGE, binM: SETTINGS.binM } as const;

async function recount(source: EventSource, options: AnalyzeOptions): Promise<Result[]> {
  const { header, batches } = source;
  if (header.isPartial || NEEDED_KINDS.some((kind) => !header.kinds.includes(kind))) {
    throw new Misread(
      "it holds only a selection of events, and metrics need them all. Record all, and use the filters of cidc analyze.",
    );
  }
  const { emptyTallies, RoundAnalyzer } = await import("../analysis/analyzer/round.js");
  // [run][group]
  const tallies = header.runs.map((run) =>
    (run.others ? [run, run] : [run]).map((one) => emptyTallies(one, header.kinds)),
  );
  let current: { run: number; round: number; analyzers: RoundAnalyzer[] } | undefined;
  let names: readonly string[] = [];
  for await (const batch of batches) {
    const { run, round } = batch;
    names = batch.ids;
    if (current?.run !== run || current.round !== round) {
      for (const analyzer of current?.analyzers ?? []) analyzer.finish();
      const filter = makeFilter(header.runs[run], options, names);
      const analyzers = tallies[run].map(
        (sums, group, { length }) =>
          new RoundAnalyzer(
            header.runs[run],
            round,
            length > 1 ? { ...filter, group } : filter,
            sums.rounds[round],
            sums,
          ),
      );
      current = { run, round, analyzers };
    }
    for (const analyzer of current.analyzers) analyzer.add(batch);
  }
  for (const analyzer of current?.analyzers ?? []) analyzer.finish();
  if (options.vehicle !== undefined)
    requireIds(checkIds(options.vehicle, "vehicle"), names, "--vehicle");
  return header.runs.map((run, i) => {
    const [first, others] = tallies[i];
    // The file has the length of road in the run's own zone only.
    const isWhole = (options.zone ?? options.vehicle) === undefined;
    const result = summarise(
      isWhole ? run : { ...run, roadLengthM: null },
      { ...first, ...(others && { others }) },
      makeFilter(run, options, names),
    );
    return withoutUnknowns(result, source);
  });
}

/** Computes the metrics again from a saved event trace, ours or ns-3's. That may be a file for each node. */
export async function analyze(
  path: string | readonly string[],
  options: AnalyzeOptions = {},
): Promise<Results> {
  checkOptions(options, { ...WINDOW_SETTINGS, ...NS3_SETTINGS }, [
    "zone",
    "vehicle",
    "mobility",
    ...TASK_KEYS,
  ]);
  if (options.mobility !== undefined) checkPath(options.mobility, "mobility");
  const { withEvents } = await import("../events/open.js");
  const began = performance.now();
  return withEvents(path, options, async (source) => {
    const results = await recount(source, options);
    const { signal: _signal, onProgress: _onProgress, onWarning: _onWarning, ...given } = options;
    const { scenario, warnings } = source.header;
    const asked = Object.fromEntries(
      Object.entries(given).filter(([, value]) => value !== undefined),
    );
    const record = {
      ...scenario,
      command: "analyze",
      recordedBy: scenario.command,
      events: path,
      analysis: asked,
    };
    return assemble(record, warnings, results, {
      loadSeconds: (performance.now() - began) / 1000,
      engineSeconds: 0,
    });
  });
}
