// A figure, as what it shows. layout.ts decides where each part goes on a page.
import type { Row } from "../results/table.js";
import type { LegendPlace, Range, ScaleType } from "./options.js";
import type { Page } from "./page.js";

/** A part of a vega-lite spec. Its own types for layers are too narrow to build one from pieces. */
export type Layer = Record<string, unknown>;

export interface Axis {
  readonly title: string;
  /** The column's name in the figure's CSV. */
  readonly column: string;
  readonly scale?: ScaleType;
  /** Whether a linear axis must include zero. That is the default. */
  readonly zero?: boolean;
  /** Values that the quantity cannot pass. */
  readonly bounds?: readonly [number, number];
  readonly range?: Range;
  readonly hasGrid?: boolean;
}

/** An axis, with the values that it must cover. */
export interface NumberAxis extends Axis {
  readonly values: readonly number[];
  /** Of intervals. On a log axis, they may run off the bottom. */
  readonly ends?: readonly number[];
}

/** A y axis with a labelled row for each of a few things. A mark names its row by the field `row`. */
export interface RowAxis {
  readonly labels: readonly string[];
  /** For each row, a text to the right of the plot. */
  readonly notes?: readonly string[];
  readonly title?: string;
  readonly hasGrid?: boolean;
  /** The height of a row's marks and the space around them, for text of 8 pt. */
  readonly rowPt: number;
}

/** An axis of a known length. */
export interface PlacedAxis {
  /** The channel that puts a field along it. */
  channel(field: string): Layer;
  /** The lowest and highest value that it shows truly. */
  readonly span: readonly [number, number];
  readonly isLog: boolean;
  /** On a log axis with zeros: where they are drawn, and where the true scale ends. */
  readonly zeroRow?: { readonly at: number; readonly edge: number } | undefined;
}

/** A panel's place on its page. */
export interface Frame {
  readonly page: Page;
  readonly x: PlacedAxis;
  readonly y: PlacedAxis;
  /** Whether some values lie beyond its axes. Clipping slows painting, so marks are clipped only then. */
  readonly clip: boolean;
}

export interface Panel {
  readonly title?: string;
  readonly x: NumberAxis;
  readonly y: NumberAxis | RowAxis;
  /** Whether a unit is as long on one axis as on the other. */
  readonly isToScale?: boolean;
  marks(frame: Frame): {
    readonly data: { values: readonly object[] };
    readonly layer: readonly Layer[];
  };
}

/** A legend that has been laid out. */
export interface Box {
  readonly widthPt: number;
  readonly heightPt: number;
  /** With its top left corner here, from that of the first panel. */
  layers(x: number, y: number): Layer[];
}

/** `mostColumns` may narrow it further. */
export type Legend = (page: Page, mostWidthPt: number, mostColumns?: number) => Box;

export interface Figure {
  /** Of its files. */
  readonly name: string;
  readonly caption: string;
  /** What it shows, for its CSV. */
  readonly rows: readonly Row[];
  readonly panels: readonly Panel[];
  /** One for all panels. */
  readonly legend?: Legend;
  readonly legendPlace?: LegendPlace;
  /** Whether its panels are low and wide, to be compared one above the other. */
  readonly isStacked?: boolean;
}

export const hasRows = (axis: Panel["y"]): axis is RowAxis => "labels" in axis;

export function withNote(figures: readonly Figure[], note: string): Figure[] {
  return figures.map((figure) => ({ ...figure, caption: figure.caption + note }));
}
