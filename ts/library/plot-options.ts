// The options of `plot`, and their checks.
import { expected, InputError, printable } from "../common/errors.js";
import {
  checkOptions,
  checkPath,
  checkValue,
  type Parameter,
  parseDecimal,
} from "../common/parameter.js";
import { TASK_KEYS } from "../common/task.js";
import type { AxisChanges, Changes } from "../figures/adjust.js";
import {
  checkFigureOptions,
  FIGURE_KEYS,
  FIGURE_SETTINGS,
  LEGEND_PLACES,
  type LegendPlace,
  type Names,
  type Range,
  type ScaleType,
} from "../figures/options.js";
import type { SaveOptions } from "./save.js";

/** "0.8:1" or [0.8, 1]. An end that is left out or null follows from the values. */
export type AxisRange = string | Range;

export interface PlotOptions extends SaveOptions {
  /** A setting that the results vary, by its flag's name; a MAC's parameter; or "density", "neighbours", "mac", "distance" or "time". */
  readonly x?: string | undefined;
  /** Draw only these MACs, each by its label or as for `--mac`. "cidc" means all of that name. */
  readonly mac?: string | readonly string[] | undefined;
  /** A metric, ours or a protocol's own, or a percentile such as "contentionDelayUs_p99". Default "prr". Several get a panel each. */
  readonly y?: Names | undefined;
  /** Anything that `x` takes. Each combination of the other settings then gets a figure of its own. */
  readonly series?: string | undefined;
  /** Of the y axis. This, `yRange` and `yTitle` may be lists, with an item for each metric. */
  readonly scale?: ScaleType | `${ScaleType},${string}` | readonly ScaleType[] | undefined;
  readonly xScale?: ScaleType | undefined;
  readonly xRange?: AxisRange | undefined;
  readonly yRange?: AxisRange | readonly AxisRange[] | undefined;
  readonly xTitle?: string | undefined;
  readonly yTitle?: string | readonly string[] | undefined;
  readonly legend?: LegendPlace | undefined;
  /** CSV files of other curves, with the columns x, y and perhaps series and metric. */
  readonly overlay?: string | readonly string[] | undefined;
  /** Of the figure's files. */
  readonly name?: string | undefined;
  /** In place of our own, in figures.tex. */
  readonly caption?: string | undefined;
}

const SCALE = { name: "scale", help: "scale of the y axis", choices: ["linear", "log"] } as const;

export const PLOT_SETTINGS = {
  xScale: { ...SCALE, name: "x-scale", help: "scale of the x axis" },
  legend: { name: "legend", help: "the legend's place", fallback: "above", choices: LEGEND_PLACES },
} as const satisfies Record<string, Parameter>;

/** Those that choose what a figure shows, and those that change its axes or add to them. */
export const CHOICE_KEYS = ["x", "y", "series"] as const;
export const AXIS_KEYS = [
  "scale",
  "xScale",
  "xRange",
  "yRange",
  "xTitle",
  "yTitle",
  "overlay",
] as const;

export const PLOT_KEYS: readonly string[] = [
  ...[...CHOICE_KEYS, ...AXIS_KEYS, "mac", "legend", "name", "caption"],
  ...[...Object.keys(FIGURE_SETTINGS), ...FIGURE_KEYS],
];

export const flagOf = (key: string): string =>
  key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

const LONGEST = { title: 200, caption: 5000, name: 100 } as const;

function checkText(given: unknown, label: string, longest: number): string {
  if (typeof given === "string" && given.length <= longest)
    return printable(given.replace(/\s+/g, " "));
  throw expected(label, `text of up to ${longest} characters`, given);
}

function rangeOf(given: unknown, label: string): Range {
  const ends: unknown[] =
    typeof given === "string"
      ? given.split(":").map((end) => (end.trim() === "" ? null : parseDecimal(end)))
      : [given].flat();
  const isEnd = (end: unknown): end is number | null =>
    end === null || (typeof end === "number" && Math.abs(end) < 1e15);
  if (ends.length === 2 && ends.every(isEnd)) {
    const [from, to] = ends;
    if (from === null || to === null || to - from > 1e-12 * Math.abs(to) + 1e-30) return [from, to];
  }
  throw expected(label, "FROM:TO with the lower end first, such as 0.8:1", given);
}

function axisChanges(side: "x" | "y", scale: unknown, range: unknown, title: unknown): AxisChanges {
  const isPair =
    Array.isArray(range) &&
    range.length > 0 &&
    range.every((end) => typeof end === "number" || end === null);
  const ranges: unknown[] =
    typeof range === "string" ? range.split(",") : isPair ? [range] : [range].flat();
  return {
    scale:
      scale === undefined
        ? undefined
        : [scale]
            .flat()
            .join()
            .split(",")
            .map((one) => checkValue(SCALE, one, "--scale") as ScaleType),
    range: range === undefined ? undefined : ranges.map((one) => rangeOf(one, `--${side}-range`)),
    title:
      title === undefined
        ? undefined
        : [title].flat().map((one) => checkText(one, `--${side}-title`, LONGEST.title)),
  };
}

/**
 * Checks all of the options, and reads the overlays.
 * @internal
 */
export async function changesOf(options: PlotOptions): Promise<Changes> {
  const declared = { ...PLOT_SETTINGS, ...FIGURE_SETTINGS };
  checkOptions(options, declared, [...PLOT_KEYS.filter((key) => !(key in declared)), ...TASK_KEYS]);
  await checkFigureOptions(options);
  const { x, series, name, caption, overlay = [], legend } = options;
  for (const [key, value] of Object.entries({ x, series }))
    if (value !== undefined && typeof value !== "string") throw expected(key, "a name", value);
  if (name !== undefined && !/^\w[\w-]*$/.test(checkText(name, "--name", LONGEST.name)))
    throw expected("--name", "letters, digits, - and _", name);
  if (caption !== undefined) checkText(caption, "--caption", LONGEST.caption);
  const choice = CHOICE_KEYS.find((key) => options[key] !== undefined);
  if (choice && options.figures !== undefined)
    throw new InputError(
      `--figures chooses among the standard figures, and --${choice} makes another. Leave one out.`,
    );
  const paths = [overlay].flat().map((path) => checkPath(path, "--overlay"));
  const { readOverlay } = await import("../figures/overlay.js");
  return {
    x: axisChanges("x", options.xScale, options.xRange, options.xTitle),
    y: axisChanges("y", options.scale, options.yRange, options.yTitle),
    legend,
    overlays: (await Promise.all(paths.map(readOverlay))).flat(),
  };
}
