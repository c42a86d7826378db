// The options of every command that draws. This file loads nothing heavy, so they can be checked first.
import { expected, InputError, show, suggest } from "../common/errors.js";
import { checkPath, type Parameter, parseDecimal } from "../common/parameter.js";
import { CURVES, metricsWith } from "../results/metrics/index.js";
import { FIGURE_PREFIX } from "../results/metrics/plug-ins.js";

export type ScaleType = "linear" | "log";

/** An end that is null follows from the values. */
export type Range = readonly [from: number | null, to: number | null];

export const CORNERS = ["top-left", "top-right", "bottom-left", "bottom-right"] as const;
export const LEGEND_PLACES = ["above", "right", "none", ...CORNERS] as const;
export type LegendPlace = (typeof LEGEND_PLACES)[number];

const POINTS_PER = { in: 72, mm: 72 / 25.4, cm: 72 / 2.54, pt: 1, bp: 1 } as const;

interface Preset {
  readonly widthPt: number;
  readonly fontPt?: number;
  readonly font?: string;
}

/** The width of a column, but for `double`, which is both of IEEE's. */
export const SIZES = {
  single: { widthPt: 3.5 * POINTS_PER.in },
  double: { widthPt: 516 },
  elsevier: { widthPt: 90 * POINTS_PER.mm },
  acm: { widthPt: 3.33 * POINTS_PER.in },
  springer: { widthPt: 84 * POINTS_PER.mm },
  slide: { widthPt: 10 * POINTS_PER.in, fontPt: 16, font: "sans" },
} as const satisfies Record<string, Preset>;

export const FORMATS = ["pdf", "svg", "png", "csv", "vl.json"] as const;
export type Format = (typeof FORMATS)[number];

/** A list, or its items with commas between them. */
export type Names = string | readonly string[];

export interface FigureOptions {
  /** The figures' width: one IEEE column or both, a column of another publisher, or a slide. */
  readonly size?: keyof typeof SIZES | undefined;
  /** A length with its unit, such as "3.33in", "90mm" or "240pt". It overrules `size`. */
  readonly width?: string | undefined;
  /** Of the whole figure. Without it, each takes the height that it needs. */
  readonly height?: string | undefined;
  /** "serif", "sans" or the path of a font file. */
  readonly font?: string | undefined;
  readonly fontPt?: number | undefined;
  readonly grey?: boolean | undefined;
  /** The figures to draw, or "none". The default is all. */
  readonly figures?: Names | undefined;
  /** Any of "pdf", "svg", "png", "csv" and "vl.json". The default is all. */
  readonly formats?: Names | undefined;
}

export const USUAL_FONT_PT = 8;

export const FIGURE_SETTINGS = {
  size: {
    name: "size",
    help: "width of the figures: one IEEE column or both, another publisher's column, or a slide",
    fallback: "single",
    choices: Object.keys(SIZES),
  },
  fontPt: {
    name: "font-pt",
    help: "size of the figures' text (default: 8, or 16 on a slide)",
    unit: "pt",
    min: 3,
    max: 72,
  },
} as const satisfies Record<string, Parameter>;

/** The options that FIGURE_SETTINGS does not declare. */
export const FIGURE_KEYS: readonly string[] = [
  "width",
  "height",
  "font",
  "grey",
  "figures",
  "formats",
];

/** Each may also have a number after it, where a figure comes in several parts. */
export const FIGURE_NAMES: readonly string[] = [
  ...metricsWith("figure").map(({ figure }) => figure.name),
  ...metricsWith("figure").flatMap(({ figure }) =>
    figure.isAlsoByGroup ? `${figure.name}-by-group` : [],
  ),
  "prr-by-distance",
  ...CURVES.map(({ figure }) => figure.name),
  ...["blind-spots", "prr-over-time", "busy-ratio", "rate-over-time"],
  ...metricsWith("byDistance").map(({ byDistance }) => byDistance.figure.name),
  ...[
    "intensity",
    "estimation-error",
    "losses-by-cause",
    "loss-map",
    "loss-plane",
    "vehicle-spread",
  ],
  ...["delta-comparison", "space-time", "neighbours", "delta", "timeline", "theory-delay"],
  ...["theory-collision", "analysis-delay", "error-collision", "error-delay"],
  ...["collision", "delay", "analysis-collision"].flatMap((name) => [`${name}-k24`, `${name}-k30`]),
];

export const withoutPart = (name: string): string => name.replace(/-\d+$/, "");

const [LEAST_IN, MOST_IN] = [0.5, 20];

export function lengthPt(given: unknown, label: string): number {
  const [, number = "", unit] =
    /^(.{1,30}?) ?(in|mm|cm|pt|bp)$/.exec(String(given).trim().toLowerCase()) ?? [];
  const points = parseDecimal(number) * POINTS_PER[unit as keyof typeof POINTS_PER];
  if (typeof given === "string" && points >= 72 * LEAST_IN && points <= 72 * MOST_IN) return points;
  throw expected(
    label,
    `a length from ${LEAST_IN}in to ${MOST_IN}in with its unit, such as 3.33in, 90mm or 240pt`,
    given,
  );
}

export function namesOf(given: unknown, label: string): string[] {
  const items: unknown[] = [given].flat();
  if (items.length === 0 || !items.every((item) => typeof item === "string"))
    throw expected(label, "names with commas between them, or a list of names", given);
  return [...new Set(items.flatMap((item) => item.split(",").map((name) => name.trim())))];
}

function refuseUnknown(label: string, noun: string, name: string, known: readonly string[]): never {
  throw new InputError(`${label}: there is no ${noun} ${show(name)}. ${suggest(name, known)}`);
}

export function formatsOf({ formats = FORMATS }: FigureOptions): Format[] {
  return namesOf(formats, "--formats").map(
    (name) =>
      FORMATS.find((one) => one === name.toLowerCase()) ??
      refuseUnknown("--formats", "format", name, FORMATS),
  );
}

/** Undefined for all. */
export function wantedFigures({ figures }: FigureOptions): string[] | undefined {
  const names = figures === undefined ? ["all"] : namesOf(figures, "--figures");
  if (names.join() === "all") return undefined;
  if (names.join() === "none") return [];
  return names.map((name) =>
    FIGURE_NAMES.includes(withoutPart(name)) || name.startsWith(FIGURE_PREFIX)
      ? name
      : refuseUnknown("--figures", "figure", name, FIGURE_NAMES),
  );
}

/** Those of FIGURE_KEYS. */
export async function checkFigureOptions(options: FigureOptions): Promise<void> {
  const { width, height, font, grey = false } = options;
  if (width !== undefined) lengthPt(width, "--width");
  if (height !== undefined) lengthPt(height, "--height");
  if (typeof grey !== "boolean") throw expected("grey", "true or false", grey);
  formatsOf(options);
  wantedFigures(options);
  if (font !== undefined) (await import("./font.js")).openFont(checkPath(font, "--font"));
}

/** The figures' options among others. */
export function figureOptionsOf(options: object): FigureOptions {
  const keys = [...Object.keys(FIGURE_SETTINGS), ...FIGURE_KEYS];
  return Object.fromEntries(Object.entries(options).filter(([key]) => keys.includes(key)));
}

export const isFontFile = (font: string): boolean => font !== "serif" && font !== "sans";
