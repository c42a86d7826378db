// What all figures share. One unit of a spec is one point on paper.
import type { TopLevelSpec } from "vega-lite";
import type { Layer, Size } from "./figure.js";
import { FONT_FAMILY, FONT_PT } from "./wrap.js";

export interface Style {
  readonly colour: string;
  readonly dash: readonly number[];
  /** Null for a line without markers. */
  readonly shape: string | null;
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
const DASHES: readonly (readonly number[])[] = [
  [1, 0],
  [4, 1.5],
  [1, 1.5],
  [5, 1.5, 1, 1.5],
  [2.5, 2.5],
  [7, 2],
];
const SHAPES: readonly string[] = [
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
  };
}

export const LINE_PT = 0.9;
export const MARKER: Layer = {
  type: "point",
  size: 13,
  strokeWidth: 0.7,
  fill: "white",
  opacity: 1,
};

/** By its ends, which keep within the quantity's bounds. */
export const INTERVAL_TIP: readonly Layer[] = [
  { field: "low", title: "95% from", format: ".4~g" },
  { field: "high", title: "95% to", format: ".4~g" },
];

const TEXT = { labelFontSize: FONT_PT, titleFontSize: FONT_PT, titleFontWeight: "normal" } as const;

/** The plot's border, as a mark: the view's own would lie under the grid lines. */
export const FRAME: Layer = {
  data: { values: [{}] },
  mark: {
    type: "rect",
    x: 0,
    x2: "width",
    y: 0,
    y2: "height",
    fill: null,
    stroke: "black",
    strokeWidth: 0.5,
  },
};

/** `extraHeight` is for a legend above the plot. */
export function sheet(size: Size, extraHeight: number, body: Layer): TopLevelSpec {
  const spec: Layer = {
    $schema: "https://vega.github.io/schema/vega-lite/v6.json",
    width: size.width,
    height: size.height + extraHeight,
    padding: 2,
    autosize: { type: "fit", contains: "padding" },
    background: "white",
    config: {
      font: FONT_FAMILY,
      aria: false,
      view: { stroke: null },
      text: { fontSize: FONT_PT },
      legend: { ...TEXT, gradientThickness: 7, offset: 6, titlePadding: 3 },
      axis: {
        ...TEXT,
        domain: false,
        gridColor: "#dddddd",
        gridWidth: 0.3,
        tickColor: "black",
        tickWidth: 0.5,
        tickSize: 2.5,
        labelFlush: false,
        labelSeparation: 3,
        labelLimit: 150,
        titlePadding: 3,
        translate: 0,
        tickRound: false,
      },
    },
    ...body,
  };
  return spec as unknown as TopLevelSpec;
}

/** Tick labels with a true minus sign and no thousands separator. */
export const PLAIN_TICKS: Layer = { format: "f" };

/** Panels one above the other, each with its own height. `fitted` then fits them to the width. */
export function stack(panels: readonly Layer[], size: Size, more: Layer = {}): TopLevelSpec {
  const vconcat = panels.map((panel) => ({ ...panel, width: size.width }));
  const spec = sheet(size, 0, { vconcat, spacing: 6, usermeta: { widthPt: size.width }, ...more });
  return { ...spec, width: undefined, height: undefined, autosize: undefined } as TopLevelSpec;
}
