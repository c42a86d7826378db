// Curves with markers and intervals: most of our figures.
import { groupBy } from "../common/group-by.js";
import type { Estimate } from "../results/statistics.js";
import { freeColumn, type Row } from "../results/table.js";
import type { Axis, Figure, Frame, Layer, NumberAxis, Panel } from "./figure.js";
import { type Entry, seriesLegend } from "./legend.js";
import { hasZeroRow } from "./scales.js";
import {
  areaOf,
  dashOf,
  fillOf,
  INTERVAL_TIP,
  linePt,
  marker,
  type Style,
  styleOf,
  tipTitle,
} from "./theme.js";

export interface Point {
  readonly x: number;
  readonly y: number | null;
  /** The ends of its interval. */
  readonly low?: number | null;
  readonly high?: number | null;
  /** These two are only for the figure's CSV. */
  readonly ci95?: number | null;
  readonly unreliable?: true | undefined;
}

export function pointAt(x: number, { mean, ci95, low, high, unreliable }: Estimate): Point {
  return { x, y: mean, ci95, low, high, unreliable };
}

export interface Series {
  readonly label: string;
  readonly points: readonly Point[];
  /** By default its position in the list picks one. */
  readonly style?: Style;
  readonly markersOnly?: boolean;
}

export interface LinePanel {
  readonly title?: string;
  readonly x: Axis;
  readonly y: Axis;
  readonly series: readonly Series[];
}

export interface LineChart {
  readonly name: string;
  readonly caption: string;
  readonly panels: readonly LinePanel[];
  /** At most. The legend fills one column after the other. */
  readonly legendColumns?: number;
}

/** It keeps its chart, so that `plot` can change that and draw it again. */
export interface LineFigure extends Figure {
  readonly chart: LineChart;
}

/** More markers than this would hide their line, so it gets only a few. */
const MOST_MARKERS = 25;
const FEW_MARKERS = 6;

/** `phase`, from 0 to 1, keeps the markers of different series apart. */
function hasMarker(
  { points: { length }, markersOnly }: Series,
  index: number,
  phase: number,
): boolean {
  const step = length > MOST_MARKERS && !markersOnly ? Math.ceil(length / FEW_MARKERS) : 1;
  return index % step === Math.floor(phase * step);
}

function marksOf(
  panel: LinePanel,
  entries: readonly Entry[],
  frame: Frame,
): ReturnType<Panel["marks"]> {
  const { page, x: xAxis, y: yAxis } = frame;
  const [[left, right], [floor, top]] = [xAxis.span, yAxis.span];
  const values = panel.series.flatMap((series) => {
    // vega groups by a plain object's keys, so a label such as "constructor" cannot be one.
    const key = entries.findIndex(({ label }) => label === series.label);
    return series.points.map(({ x, y, low = null, high = null }, i) => {
      const [xRow, yRow] = [
        x === 0 ? xAxis.zeroRow?.at : undefined,
        y === 0 ? yAxis.zeroRow?.at : undefined,
      ];
      const isWithin = xRow !== undefined || (x >= left && x <= right);
      const shown = (value: number | null): number | null =>
        isWithin && value !== null && value >= floor && value <= top ? value : null;
      const hasBar =
        isWithin && low !== null && high !== null && high > low && high > floor && low < top;
      const isMarked = entries[key].shape && hasMarker(series, i, (key + 0.5) / entries.length);
      const isOffScale = (y === 0 && yAxis.isLog) || (x === 0 && xAxis.isLog);
      return {
        series: series.label,
        key,
        x: xRow ?? (isOffScale && x === 0 ? left : x),
        value: y,
        line: isOffScale || series.markersOnly ? null : y,
        marker: isWithin && yRow !== undefined ? yRow : isMarked ? shown(y) : null,
        low: hasBar ? Math.max(low, low === 0 ? (yAxis.zeroRow?.at ?? floor) : floor) : null,
        high: hasBar ? Math.min(high, top) : null,
        // An interval that runs off the scale has no cap there.
        lowCap: hasBar ? shown(low) : null,
        highCap: hasBar ? shown(high) : null,
      };
    });
  });

  const bySeries = (of: (entry: Entry) => unknown): Layer => ({
    field: "key",
    type: "nominal",
    legend: null,
    scale: { domain: [...entries.keys()], range: entries.map(of) },
  });
  const stroke = bySeries(({ colour }) => colour);
  const along = (field: string): Layer => ({
    x: xAxis.channel("x"),
    y: yAxis.channel(field),
    stroke,
  });
  const tooltip = [
    { field: "series", title: "Series" },
    { field: "x", title: tipTitle(panel.x) },
    { field: "value", title: tipTitle(panel.y), format: ".4~g" },
    ...INTERVAL_TIP,
  ];
  const strokeWidth = page.scaled(0.5);
  const cap = (field: string): Layer => ({
    mark: { type: "point", shape: "stroke", size: areaOf(page, 9), strokeWidth, opacity: 1 },
    encoding: along(field),
  });
  const bars = [
    { mark: { type: "rule", strokeWidth }, encoding: { ...along("low"), y2: { field: "high" } } },
    cap("lowCap"),
    cap("highCap"),
  ];
  const divider = {
    data: { values: [{ edge: yAxis.zeroRow?.edge }] },
    mark: { type: "rule", strokeWidth, strokeDash: [page.scaled(2), page.scaled(2)] },
    encoding: { y: yAxis.channel("edge") },
  };
  const layer = [
    ...(values.some(({ high }) => high !== null) ? bars : []),
    {
      mark: {
        type: "line",
        strokeWidth: linePt(page),
        strokeJoin: "round",
        clip: frame.clip,
        invalid: "break-paths-filter-domains",
      },
      encoding: { ...along("line"), strokeDash: bySeries((entry) => dashOf(entry, page)), tooltip },
    },
    {
      mark: marker(page),
      encoding: {
        ...along("marker"),
        fill: bySeries(fillOf),
        shape: bySeries(({ shape }) => shape ?? "circle"),
        tooltip,
      },
    },
    ...(yAxis.zeroRow ? [divider] : []),
  ];
  return { data: { values }, layer };
}

const pointsOf = ({ series }: LinePanel): Point[] =>
  series.flatMap(({ points }) => points).filter(({ y }) => y !== null);

/** Panels that show one quantity have one scale for it. */
function axesOf(panel: LinePanel, all: readonly LinePanel[]): { x: NumberAxis; y: NumberAxis } {
  const [from, to] = [panel.x.range?.[0] ?? -Infinity, panel.x.range?.[1] ?? Infinity];
  const shown = all
    .filter(({ y }) => y.column === panel.y.column)
    .flatMap(pointsOf)
    .filter(({ x }) => x >= from && x <= to);
  return {
    x: { ...panel.x, values: all.flatMap(pointsOf).map(({ x }) => x) },
    y: {
      ...panel.y,
      values: shown.map(({ y }) => y ?? 0),
      ends: shown.flatMap(({ low, high }) => [low ?? [], high ?? []].flat()),
    },
  };
}

function rowsOf(panels: readonly LinePanel[]): Row[] {
  const points = panels.flatMap(pointsOf);
  const hasIntervals = points.some(({ ci95 }) => typeof ci95 === "number");
  const hasDoubts = points.some(({ unreliable }) => unreliable);
  const taken = ["series", "ci95", "unreliable", "low", "high", "panel", panels[0]?.x.column];
  const valueColumn = (name: string): string => freeColumn(name, (one) => taken.includes(one));
  return panels.flatMap(({ title, x: xAxis, y: yAxis, series }) =>
    series.flatMap(({ label, points }) =>
      points.map(({ x, y, ci95 = null, low = null, high = null, unreliable = false }) => ({
        series: label,
        [xAxis.column]: x,
        [valueColumn(yAxis.column)]: y,
        ...(hasIntervals && { ci95 }),
        ...(hasDoubts && { unreliable }),
        ...(hasIntervals && { low, high }),
        ...(panels.length > 1 && { panel: title ?? null }),
      })),
    ),
  );
}

export function panelFigure(chart: LineChart): LineFigure {
  const byLabel = groupBy(
    chart.panels.flatMap(({ series }) => series),
    ({ label }) => label,
  );
  const entries = [...byLabel].map(
    ([label, [{ style, markersOnly }]], i): Entry => ({
      ...(style ?? styleOf(i)),
      label,
      sample: markersOnly ? "marker" : "line",
    }),
  );
  const panels = chart.panels.map((panel): Panel & { y: NumberAxis } => ({
    ...panel,
    ...axesOf(panel, chart.panels),
    marks: (frame) => marksOf(panel, entries, frame),
  }));
  const notes = [
    ...(chart.panels.flatMap(pointsOf).some(({ low }) => typeof low === "number")
      ? [
          "Bars are 95% confidence intervals of the mean over rounds; some are smaller than the markers.",
        ]
      : []),
    ...(panels.some(({ y }) => hasZeroRow(y))
      ? ["Points below the dashed line are exactly zero."]
      : []),
  ];
  return {
    name: chart.name,
    caption: [chart.caption, ...notes].join(" "),
    rows: rowsOf(chart.panels),
    panels,
    legend: seriesLegend(entries, chart.legendColumns),
    chart,
  };
}

export type SingleLineChart = Omit<LineChart, "panels"> & LinePanel;

export function lineFigure({ x, y, series, ...chart }: SingleLineChart): LineFigure {
  return panelFigure({ ...chart, panels: [{ x, y, series }] });
}
