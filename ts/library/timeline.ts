import { collectTimelines } from "../analysis/timeline/collect.js";
import { LONGEST_S } from "../analysis/timeline/window.js";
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
  endS: {
    ...WINDOW_SETTINGS.endS,
    help: "stop at this time (default: 5 ms later; for sidelink, as many slots as can be read)",
  },
  round: {
    name: "round",
    help: "which round to show",
    fallback: 0,
    min: 0,
    max: 100_000,
    whole: true,
  },
} as const;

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
  const { beginS, endS, round = 0, size = "double" } = options;
  if (endS !== undefined && endS - beginS > LONGEST_S + 1e-6)
    throw new InputError(
      `A timeline shows up to ${1000 * LONGEST_S} ms. Move --end closer to --begin.`,
    );
  const { withEvents } = await import("../events/open.js");
  const timelines = await withEvents(path, options, (source) => {
    if (!source.hasGeneration)
      throw new InputError(
        "An ns-3 trace has no arrivals or counters to show. Give an event trace of cidc-sim.",
      );
    return collectTimelines(source, options, round);
  });
  const { contentionFigure } = await import("../figures/timeline.js");
  const { legiblePart, resourceFigure } = await import("../figures/resource-grid.js");
  const { Page } = await import("../figures/page.js");
  const page = new Page({ ...options, size });
  const figures = withNote(
    timelines.map((one, i) => ({
      name: `timeline-${i + 1}`,
      ...("attempts" in one
        ? contentionFigure(one)
        : resourceFigure(endS === undefined ? legiblePart(one, page) : one, page)),
    })),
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
