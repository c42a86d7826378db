// A user's changes to a figure: its axes, its legend's place, and curves to add.
import { InputError, plural } from "../common/errors.js";
import { type Axis, type Figure, hasRows, type Panel } from "./figure.js";
import { type LineFigure, type LinePanel, panelFigure, type Series } from "./lines.js";
import type { LegendPlace, Range, ScaleType } from "./options.js";
import { DASHES, SHAPES } from "./theme.js";

/** Someone else's curve. */
export interface Overlay extends Series {
  /** The quantity on its y axis. Without it, that of the first panel. */
  readonly metric?: string | undefined;
  /** The file and line of its first point. */
  readonly where: string;
}

/** A list has one item for all panels, or one for each quantity that they show. */
export interface AxisChanges {
  readonly scale?: readonly ScaleType[] | undefined;
  readonly range?: readonly Range[] | undefined;
  readonly title?: readonly string[] | undefined;
}

export interface Changes {
  readonly x: AxisChanges;
  readonly y: AxisChanges;
  readonly legend?: LegendPlace | undefined;
  readonly overlays: readonly Overlay[];
}

/** Changes each of these axes, which are those of a figure's panels. */
function changer(
  axes: readonly Axis[],
  changes: AxisChanges,
  side: "x" | "y",
): <T extends Axis>(axis: T) => T {
  const columns = [...new Set(axes.map(({ column }) => column))];
  for (const [key, list] of Object.entries(changes)) {
    if (list && list.length > 1 && list.length !== columns.length)
      throw new InputError(
        `--${side === "y" && key === "scale" ? "" : `${side}-`}${key} has ${list.length} values, and the figure shows ${plural(columns.length, "metric")}. Give one value, or one for each.`,
      );
  }
  return (axis) => {
    const of = <Item>(list: readonly Item[] | undefined): Item | undefined =>
      list?.[list.length > 1 ? columns.indexOf(axis.column) : 0];
    const [scale, range, title = axis.title] = [
      of(changes.scale),
      of(changes.range),
      of(changes.title),
    ];
    const ends =
      range &&
      ([range[0] ?? axis.range?.[0] ?? null, range[1] ?? axis.range?.[1] ?? null] as const);
    return { ...axis, title, ...(scale && { scale }), ...(ends && { range: ends }) };
  };
}

/** Others' curves are grey, with solid markers, so that they pass for no MAC of the results. */
function overlaid(panels: readonly LinePanel[], overlays: readonly Overlay[]): LinePanel[] {
  const columns = panels.map(({ y }) => y.column);
  const taken = new Set(panels.flatMap(({ series }) => series.map(({ label }) => label)));
  const labels = [...new Set(overlays.map(({ label }) => label))];
  const stray = overlays.find(({ metric }) => metric !== undefined && !columns.includes(metric));
  if (stray && overlays.every(({ metric }) => metric !== undefined && !columns.includes(metric)))
    throw new InputError(
      `--overlay: none of its metrics is in the figure, which shows ${[...new Set(columns)].join(" and ")}. Mend its column "metric".`,
    );
  const seriesOf = ({ label, points }: Overlay): Series => {
    const i = labels.indexOf(label);
    const style = {
      colour: "#666666",
      dash: DASHES[(7 * i) % DASHES.length],
      shape: SHAPES[(3 + 3 * i) % SHAPES.length],
      isFilled: true,
    };
    return { label: taken.has(label) ? `${label} (overlay)` : label, points, style };
  };
  return panels.map((panel) => ({
    ...panel,
    series: [
      ...panel.series,
      ...overlays.filter(({ metric = columns[0] }) => metric === panel.y.column).map(seriesOf),
    ],
  }));
}

function adjustedLines(figure: LineFigure, changes: Changes): Figure {
  const { chart } = figure;
  const [x, y] = (["x", "y"] as const).map((side) =>
    changer(
      chart.panels.map((panel) => panel[side]),
      changes[side],
      side,
    ),
  );
  const panels = overlaid(chart.panels, changes.overlays).map((panel) => ({
    ...panel,
    x: x(panel.x),
    y: y(panel.y),
  }));
  const names = new Intl.ListFormat("en-GB").format(
    new Set(changes.overlays.map(({ label }) => label)),
  );
  const note = names && ` Overlaid from elsewhere: ${names.replace(/\.$/, "")}.`;
  const changed = panelFigure({ ...chart, caption: chart.caption + note, panels });
  // The figure's caption holds its chart's, whose notes may have changed.
  const caption = figure.caption.replace(panelFigure(chart).caption, () => changed.caption);
  return { ...changed, name: figure.name, caption };
}

/** Where a figure has rows, its metric runs from left to right, and takes what is meant for y. */
function adjustedPanels(figure: Figure, changes: Changes): Figure {
  if (changes.overlays.length > 0)
    throw new InputError(
      `--overlay needs a figure of curves, and ${figure.name} has none. Choose an --x, such as distance.`,
    );
  const { panels } = figure;
  const hasBars = panels.some(({ y }) => hasRows(y));
  if (hasBars && changes.x.range)
    throw new InputError(
      `--x-range has no meaning for ${figure.name}, which has a row for each series. Give --y-range for its values.`,
    );
  const ofMetric = changer(
    panels.map(({ x, y }) => (hasRows(y) ? x : y)),
    changes.y,
    "y",
  );
  const ofX = changer([panels[0].x], changes.x, "x");
  const [title] = changes.x.title ?? [];
  const change = ({ x, y }: Panel): Pick<Panel, "x" | "y"> =>
    hasRows(y)
      ? { x: ofMetric(x), y: { ...y, ...(title !== undefined && { title }) } }
      : { x: ofX(x), y: ofMetric(y) };
  return { ...figure, panels: panels.map((panel) => ({ ...panel, ...change(panel) })) };
}

export function adjusted(figure: Figure | LineFigure, changes: Changes): Figure {
  const changed =
    "chart" in figure ? adjustedLines(figure, changes) : adjustedPanels(figure, changes);
  return { ...changed, ...(changes.legend && { legendPlace: changes.legend }) };
}
