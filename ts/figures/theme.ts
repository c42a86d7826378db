// How lines and markers look.
import type { Axis, Layer } from "./figure.js";
import type { Page } from "./page.js";

export interface Style {
  readonly colour: string;
  readonly dash: readonly number[];
  /** Null for a line without markers. */
  readonly shape: string | null;
  /** Otherwise its markers are white inside. */
  readonly isFilled?: boolean;
}

// Okabe and Ito's colours for colour-blind readers. Dashes and shapes carry the same in greyscale.
const COLOURS: readonly string[] = [
  "#0072b2",
  "#d55e00",
  "#009e73",
  "#000000",
  "#cc79a7",
  "#e69f00",
  "#56b4e9",
];
export const DASHES: readonly (readonly number[])[] = [
  [1, 0],
  [4, 1.5],
  [1, 1.5],
  [5, 1.5, 1, 1.5],
  [2.5, 2.5],
  [7, 2],
  [4, 1.2, 1, 1.2, 1, 1.2],
  [2, 1],
  [6, 1.5, 2.5, 1.5],
  [1, 3],
  [1, 1, 1, 3],
];
export const SHAPES: readonly string[] = [
  "circle",
  "square",
  "triangle-up",
  "diamond",
  "triangle-down",
  "cross",
  "triangle-right",
  "triangle-left",
];

export function styleOf(index: number): Style {
  return {
    colour: COLOURS[index % COLOURS.length],
    dash: DASHES[index % DASHES.length],
    shape: SHAPES[index % SHAPES.length],
    isFilled: index >= SHAPES.length,
  };
}

export const linePt = (page: Page): number => page.scaled(0.9);
export const dashOf = ({ dash }: Style, page: Page): number[] =>
  dash.map((length) => page.scaled(length));
export const fillOf = ({ colour, isFilled }: Style): string => (isFilled ? colour : "white");

/** vega takes a symbol's size as an area. */
export const areaOf = (page: Page, area: number): number => page.scaled(page.scaled(area));

export const marker = (page: Page): Layer => ({
  type: "point",
  size: areaOf(page, 13),
  strokeWidth: page.scaled(0.7),
  fill: "white",
  opacity: 1,
});

/** A channel that takes a field's values as they are. */
export const literal = (field: string): Layer => ({ field, type: "nominal", scale: null });

/** vega-lite puts a tooltip's title into an expression, and does not escape backslashes. */
export const tipTitle = ({ title, column }: Axis): string => title.replaceAll("\\", "") || column;

export const INTERVAL_TIP: readonly Layer[] = [
  { field: "low", title: "95% from", format: ".4~g" },
  { field: "high", title: "95% to", format: ".4~g" },
];
