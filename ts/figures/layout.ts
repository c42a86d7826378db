// Where the parts of a figure go on its page. Every margin is measured from its text, so the page has
// exactly its size and nothing is cut off. vega's own fitting would shrink the plot to nothing instead.
import { InputError } from "../common/errors.js";
import { type FittedAxis, notesPt, numberAxis, RowLabels } from "./axes.js";
import { type Box, type Figure, hasRows, type NumberAxis, type Panel } from "./figure.js";
import { CORNERS } from "./options.js";
import type { Page } from "./page.js";
import { type Scale, scaleOf } from "./scales.js";

/** The plots must take this share of the page. */
const LEAST_PLOT_SHARE = 0.4;
/** All these are for text of 8 pt. */
const EDGE_PT = 1.5;
const GAP_PT = 5;
const LEAST_PLOT_PT = 16;
const LEAST_PANEL_PT = { usual: 120, stacked: 200 } as const;
const STACKED_PT = 56;
/** A figure grows to make room for its text: within a page of a paper if it can, and otherwise to 20 in. */
const TALLEST_PT: readonly number[] = [640, 1440];

export class DoesNotFit extends InputError {}

export interface PlacedPanel {
  readonly panel: Panel;
  readonly x: FittedAxis;
  readonly y: FittedAxis;
  readonly title: readonly string[];
}

/** Around the grid of plots, and on the same sides of the plots within it. */
const SIDES = ["left", "right", "top", "bottom", "innerLeft", "innerTop", "innerBottom"] as const;
type Margins = Readonly<Record<(typeof SIDES)[number], number>>;

const eachSide = (of: (side: keyof Margins) => number): Margins =>
  Object.fromEntries(SIDES.map((side) => [side, of(side)])) as Margins;

export interface Layout {
  readonly heightPt: number;
  readonly columns: number;
  /** Of each plot. */
  readonly plot: { readonly widthPt: number; readonly heightPt: number };
  /** From the page's top left corner to the first plot's. */
  readonly origin: readonly [x: number, y: number];
  readonly spacing: { readonly column: number; readonly row: number };
  readonly panels: readonly PlacedPanel[];
  /** From the first plot's top left corner. */
  readonly legend?: { readonly box: Box; readonly at: readonly [x: number, y: number] } | undefined;
}

const most = (values: readonly number[]): number => values.reduce((a, b) => Math.max(a, b), 0);
const lengthOf = ({ domain: [from, to] }: Scale): number => to - from;

/** One way to arrange a figure: so many columns, with rows' labels beside or inside the plots. */
class Arrangement {
  private readonly rows: number;
  private readonly gapPt: number;
  private readonly edgePt: number;
  private readonly outside: Box | undefined;
  /** The width of a plot and its margins. */
  private readonly panelPt: number;

  constructor(
    private readonly figure: Figure,
    private readonly page: Page,
    private readonly scales: ReadonlyMap<NumberAxis, Scale>,
    private readonly columns: number,
    private readonly hasLabelsInside: boolean,
  ) {
    const { legend, legendPlace = "above", panels } = figure;
    this.rows = Math.ceil(panels.length / columns);
    this.gapPt = page.scaled(GAP_PT);
    this.edgePt = page.scaled(EDGE_PT);
    const widthPt = page.widthPt - 2 * this.edgePt;
    if (legendPlace === "above") this.outside = legend?.(page, widthPt);
    if (legendPlace === "right") this.outside = legend?.(page, 0.38 * widthPt, 1);
    this.panelPt = (widthPt - this.legendPt("right") - (columns - 1) * this.gapPt) / columns;
  }

  /** The lowest that fits. */
  layout(tallestPt: number): Layout | undefined {
    const { page } = this;
    if (page.heightPt !== undefined) return this.attempt(1);
    for (let growth = 1; growth < 40; growth *= 1.06) {
      const layout = this.attempt(growth);
      if (layout) return growth === 1 || layout.heightPt <= tallestPt ? layout : undefined;
    }
    return undefined;
  }

  /** The room that a legend at this place takes from the panels. */
  private legendPt(place: "above" | "right"): number {
    if (!this.outside || (this.figure.legendPlace ?? "above") !== place) return 0;
    return place === "above"
      ? this.outside.heightPt + this.gapPt / 2
      : this.outside.widthPt + this.gapPt;
  }

  private scaleOf(axis: NumberAxis): Scale {
    return this.scales.get(axis) ?? scaleOf(axis);
  }

  private wantedHeightPt(widthPt: number): number {
    const { figure, page } = this;
    const heights = figure.panels.map(({ x, y, isToScale }) => {
      if (hasRows(y))
        return new RowLabels(y, page, this.hasLabelsInside, widthPt, this.panelPt).leastHeightPt;
      if (isToScale)
        return widthPt * Math.min(1, lengthOf(this.scaleOf(y)) / lengthOf(this.scaleOf(x)));
      if (figure.isStacked) return page.scaled(STACKED_PT);
      return Math.min(widthPt, (page.scaled(100) + 0.2 * widthPt) * (this.rows > 1 ? 0.62 : 1));
    });
    return Math.max(page.scaled(LEAST_PLOT_PT), ...heights);
  }

  /** On a map, the axis that would be stretched shows more instead. */
  private scalesOf(x: NumberAxis, y: NumberAxis, aspect: number | undefined): Scale[] {
    const scales = [x, y].map((axis) => this.scaleOf(axis));
    if (aspect === undefined) return scales;
    const [across, up] = scales.map(lengthOf);
    return [x, y].map((axis, i) => {
      const more = Math.max(0, i === 0 ? up / aspect - across : across * aspect - up) / 2;
      const [from, to] = scales[i].domain;
      return scaleOf({ ...axis, range: [from - more, to + more] });
    });
  }

  private place(widthPt: number, heightPt: number): PlacedPanel[] {
    const { page, columns } = this;
    const { panels } = this.figure;
    const keyOf = (axis: Panel["y"]): string =>
      JSON.stringify([axis.title, hasRows(axis) ? axis.labels : this.scaleOf(axis).domain]);
    const areAlike = (side: "x" | "y"): boolean =>
      panels.every((panel) => keyOf(panel[side]) === keyOf(panels[0][side]));
    const [sharesX, sharesY] = [panels.length % columns === 0 && areAlike("x"), areAlike("y")];
    return panels.map((panel, i) => {
      const { x, y, title, isToScale } = panel;
      const labelsY = !sharesY || i % columns === 0;
      const [xScale, yScale] = hasRows(y)
        ? [this.scaleOf(x)]
        : this.scalesOf(x, y, isToScale ? heightPt / widthPt : undefined);
      return {
        panel,
        x: numberAxis(x, xScale, page, "x", widthPt, !sharesX || i + columns >= panels.length),
        y: hasRows(y)
          ? new RowLabels(y, page, this.hasLabelsInside, widthPt, this.panelPt).fitted(
              widthPt,
              heightPt,
              labelsY,
            )
          : numberAxis(y, yScale, page, "y", heightPt, labelsY),
        title: title ? page.wrap(title, widthPt) : [],
      };
    });
  }

  private marginsOf(placed: readonly PlacedPanel[]): Margins {
    const { page, columns, rows } = this;
    const among = (isAmong: (index: number) => boolean, of: (one: PlacedPanel) => number): number =>
      most(placed.filter((_, i) => isAmong(i)).map(of));
    const left = ({ x, y }: PlacedPanel): number => Math.max(y.depthPt, x.overhangPt[0]);
    const right = ({ x, panel: { y } }: PlacedPanel): number =>
      Math.max(x.overhangPt[1], hasRows(y) ? notesPt(y, page) : 0);
    const above = ({ y, title: { length } }: PlacedPanel): number =>
      Math.max(y.overhangPt[1], length > 0 ? length * page.linePt + page.scaled(1) : 0);
    const below = ({ x, y }: PlacedPanel): number => Math.max(x.depthPt, y.overhangPt[0]);
    return {
      left: among((i) => i % columns === 0, left),
      right: most(placed.map(right)),
      top: among((i) => i < columns, above),
      bottom: most(placed.map(below)),
      innerLeft: among((i) => i % columns > 0, left),
      innerTop: among((i) => i >= columns, above),
      innerBottom: among((i) => i < (rows - 1) * columns, below),
    };
  }

  private spacingOf({ right, innerLeft, innerTop, innerBottom }: Margins): Layout["spacing"] {
    return { column: right + this.gapPt + innerLeft, row: innerBottom + this.gapPt / 2 + innerTop };
  }

  /** The page's height, less the plots'. */
  private overheadPt(margins: Margins): number {
    const betweenPt = (this.rows - 1) * this.spacingOf(margins).row;
    return 2 * this.edgePt + this.legendPt("above") + margins.top + betweenPt + margins.bottom;
  }

  /** With plots that are `growth` times as high as they would like to be, unless the page has a height. */
  private attempt(growth: number): Layout | undefined {
    const { page, rows, columns } = this;
    // The text decides the margins, and they decide how it wraps. They only grow, by half points, so this ends.
    for (let margins = eachSide(() => 0); ; ) {
      const leftPt = (margins.left + (columns - 1) * margins.innerLeft) / columns;
      // vega would round the cells of a grid up to whole points.
      const widthPt = Math.floor(this.panelPt - leftPt - margins.right);
      if (widthPt < page.scaled(LEAST_PLOT_PT)) return undefined;
      const heightPt =
        page.heightPt === undefined
          ? Math.ceil(growth * this.wantedHeightPt(widthPt))
          : Math.floor((page.heightPt - this.overheadPt(margins)) / rows);
      if (heightPt < page.scaled(LEAST_PLOT_PT)) return undefined;
      const panels = this.place(widthPt, heightPt);
      const [before, needed] = [margins, this.marginsOf(panels)];
      if (SIDES.every((side) => needed[side] <= before[side]))
        return this.checked(panels, { widthPt, heightPt }, margins);
      margins = eachSide((side) => Math.max(before[side], Math.ceil(2 * needed[side]) / 2));
    }
  }

  private checked(
    panels: readonly PlacedPanel[],
    plot: Layout["plot"],
    margins: Margins,
  ): Layout | undefined {
    const { page, edgePt, figure } = this;
    const heightPt =
      page.heightPt ?? Math.ceil(this.overheadPt(margins) + this.rows * plot.heightPt);
    const share = (panels.length * plot.widthPt * plot.heightPt) / (page.widthPt * heightPt);
    if (share < LEAST_PLOT_SHARE || !panels.every(({ x, y }) => x.fits && y.fits)) return undefined;
    const origin = [edgePt + margins.left, edgePt + this.legendPt("above") + margins.top] as const;
    const legend = this.legendIn(plot, origin, heightPt);
    if (!legend && figure.legend && figure.legendPlace !== "none") return undefined;
    const spacing = this.spacingOf(margins);
    return { heightPt, columns: this.columns, plot, origin, spacing, panels, legend };
  }

  /** Undefined if there is none, or it does not fit. */
  private legendIn(
    plot: Layout["plot"],
    [left, top]: Layout["origin"],
    heightPt: number,
  ): Layout["legend"] {
    const { page, edgePt, outside } = this;
    const { legend, legendPlace = "above" } = this.figure;
    if (outside) {
      const rightmost = page.widthPt - edgePt - outside.widthPt - left;
      if (legendPlace === "above")
        return rightmost + left >= 0
          ? { box: outside, at: [Math.min(0, rightmost), edgePt - top] }
          : undefined;
      const lowest = heightPt - edgePt - outside.heightPt - top;
      return lowest + top >= edgePt
        ? { box: outside, at: [rightmost, Math.min(0, lowest)] }
        : undefined;
    }
    if (!legend || !CORNERS.some((corner) => corner === legendPlace)) return undefined;
    const inset = page.scaled(4);
    const [widthPt, roomPt] = [plot.widthPt - 2 * inset, plot.heightPt - 2 * inset];
    const box = [1, 2, 3]
      .map((columns) => legend(page, widthPt, columns))
      .find((one) => one.heightPt <= roomPt && one.widthPt <= widthPt);
    if (!box) return undefined;
    const x = inset + (legendPlace.endsWith("right") ? widthPt - box.widthPt : 0);
    return { box, at: [x, inset + (legendPlace.startsWith("bottom") ? roomPt - box.heightPt : 0)] };
  }
}

/** The numbers of columns to try, the best first: as many as have room, in full rows if that is possible. */
function columnChoices({ panels: { length }, isStacked }: Figure, page: Page): number[] {
  const room = page.widthPt / page.scaled(LEAST_PANEL_PT[isStacked ? "stacked" : "usual"]);
  const all = Array.from({ length }, (_, i) => i + 1);
  const roomy = all.filter((columns) => columns <= Math.max(1, room)).reverse();
  const full = roomy.filter((columns) => length % columns === 0 && (columns > 1 || length < 5));
  return [...new Set([...full, ...roomy, ...all])];
}

function remedy({ legend, legendPlace, panels }: Figure, page: Page): string {
  const ways = [
    page.heightPt === undefined ? "a larger --width" : "a larger --width or --height",
    "a smaller --font-pt",
    ...(panels.length > 1 ? ["fewer panels"] : []),
    "fewer series or shorter labels",
    ...(legend && legendPlace !== "none"
      ? [`--legend ${legendPlace && legendPlace !== "above" ? "above" : "none"} in cidc plot`]
      : []),
  ];
  const size = [page.widthPt, page.heightPt ?? []]
    .flat()
    .map((points) => `${Number((points / 72).toFixed(2))} in`);
  return `its text leaves the plot too little of ${size.join(" by ")}. Try ${ways.join(", or ")}.`;
}

export function layOut(figure: Figure, page: Page): Layout {
  const axes = figure.panels.flatMap(({ x, y }) => (hasRows(y) ? [x] : [x, y]));
  const scales = new Map(axes.map((axis) => [axis, scaleOf(axis)]));
  const insides = figure.panels.some(({ y }) => hasRows(y)) ? [false, true] : [false];
  const arrangements = columnChoices(figure, page).flatMap((columns) =>
    insides.map(
      (hasLabelsInside) => new Arrangement(figure, page, scales, columns, hasLabelsInside),
    ),
  );
  for (const tallestPt of TALLEST_PT) {
    for (const arrangement of arrangements) {
      const layout = arrangement.layout(tallestPt);
      if (layout) return layout;
    }
  }
  throw new DoesNotFit(remedy(figure, page));
}
