import { collectTimelines } from "../analysis/timeline.js";
import { InputError } from "../common/errors.js";
import { checkOptions, checkPath, checkValue } from "../common/parameter.js";
import { TASK_KEYS } from "../common/task.js";
import type { FilterOptions } from "../events/filter-options.js";
import { withNote } from "../figures/figure.js";
import { checkFigureOptions, FIGURE_KEYS, FIGURE_SETTINGS } from "../figures/options.js";
import { scenarioNote } from "../results/filters.js";
import { WINDOW_SETTINGS } from "./analyze.js";
import { type SaveOptions, save, wantedAmong } from "./save.js";

export interface TimelineOptions extends FilterOptions, SaveOptions {
  readonly beginS: number;
  /** From 0, which is the default. */
  readonly round?: number | undefined;
}

export const TIMELINE_SETTINGS = {
  beginS: { ...WINDOW_SETTINGS.beginS, help: "start at this time of the trace (required)" },
  endS: { ...WINDOW_SETTINGS.endS, help: "stop at this time (default: 5 ms later)" },
  round: {
    name: "round",
    help: "which round to show",
    fallback: 0,
    min: 0,
    max: 100_000,
    whole: true,
  },
} as const;

const LONGEST_S = 0.1;

/** Draws, for each MAC in an event trace, what each vehicle did in a few milliseconds. Returns the paths. */
export async function timeline(
  path: string,
  folder: string,
  options: TimelineOptions,
): Promise<string[]> {
  checkPath(folder, "folder");
  checkOptions(options, { ...TIMELINE_SETTINGS, ...FIGURE_SETTINGS }, [
    "zone",
    "vehicle",
    ...FIGURE_KEYS,
    ...TASK_KEYS,
  ]);
  await checkFigureOptions(options);
  checkValue(TIMELINE_SETTINGS.beginS, options.beginS, "beginS");
  const { beginS, endS = beginS + 0.005, round = 0, size = "double" } = options;
  if (endS - beginS > LONGEST_S + 1e-6)
    throw new InputError(
      `A timeline shows up to ${1000 * LONGEST_S} ms. Move --end closer to --begin.`,
    );
  const { withEvents } = await import("../events/open.js");
  const timelines = await withEvents(path, options, (source) => {
    if (!source.hasGeneration)
      throw new InputError(
        "An ns-3 trace has no arrivals or counters to show. Give an event trace of cidc-sim.",
      );
    return collectTimelines(source, { ...options, endS }, round);
  });
  const { timelineFigure } = await import("../figures/timeline.js");
  const figures = withNote(
    timelines.map(timelineFigure),
    scenarioNote({
      command: "timeline",
      analysis: { zone: options.zone, vehicle: options.vehicle },
    }),
  );
  return save(
    folder,
    wantedAmong(figures, options),
    { source: "timeline", outdates: ["timeline"] },
    { ...options, size },
  );
}
