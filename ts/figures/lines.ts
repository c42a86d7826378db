// Curves with markers and intervals: most of our figures.
import type { TopLevelSpec } from "vega-lite";
import type { Estimate } from "../results/statistics.js";
import { type Axis, extent, place } from "./axes.js";
import type { Figure, Layer, Size } from "./figure.js";
import { type Entry, legend } from "./legend.js";
import { FRAME, INTERVAL_TIP, LINE_PT, MARKER, type Style, sheet, styleOf } from "./theme.js";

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

export interface LineChart {
  readonly name: string;
  readonly caption: string;
  readonly x: Axis;
  readonly y: Axis;
  readonly series: readonly Series[];
  /** At most. The legend fills one column after the other. */
  readonly legendColumns?: number;
}

/** More markers than this would hide their line. */
const MOST_MARKERS = 25;

function entryOf(series: Series, index: number): Entry {
  const style = series.style ?? styleOf(index);
  return {
    ...style,
    shape: series.points.length > MOST_MARKERS && !series.markersOnly ? null : style.shape,
    label: series.label,
    sample: series.markersOnly ? "marker" : "line",
  };
}

function lineSpec(chart: LineChart, size: Size): TopLevelSpec {
  const points = chart.series
    .flatMap((series) => series.points)
    .filter((point) => point.y !== null);
  const xs = points.map((point) => point.x);
  const xAxis = place(chart.x, xs);
  const yAxis = place(
    chart.y,
    points.map((point) => point.y ?? 0),
    points.map(({ y, high }) => high ?? y ?? 0),
  );
  const entries = chart.series.map(entryOf);
  const values = chart.series.flatMap(({ label, points, markersOnly }, i) =>
    points.map((point) => {
      const { x, y, low = null, high = null } = point;
      const hasBar = low !== null && high !== null && high > low;
      const isZero = yAxis.zeroRow !== undefined && y === 0;
      return {
        series: label,
        x: x === 0 ? (xAxis.zeroRow?.at ?? 0) : x,
        value: y,
        line: isZero || markersOnly || (x === 0 && xAxis.zeroRow) ? null : y,
        marker: isZero ? yAxis.zeroRow?.at : entries[i].shape ? y : null,
        low: hasBar ? Math.max(yAxis.zeroRow?.at ?? yAxis.floor, low) : null,
        // An interval that runs off the scale has no cap there.
        lowCap: hasBar && low >= yAxis.floor ? low : null,
        high: hasBar ? Math.max(yAxis.floor, high) : null,
      };
    }),
  );

  const bySeries = (range: readonly unknown[]): Layer => ({
    field: "series",
    type: "nominal",
    legend: null,
    scale: { domain: entries.map(({ label }) => label), range },
  });
  const stroke = bySeries(entries.map(({ colour }) => colour));
  const padded = chart.x.zero === false && chart.x.scale !== "log" && new Set(xs).size > 1;
  const [first, last] = extent(xs);
  const margin = 0.03 * (last - first);
  const x = {
    field: "x",
    type: "quantitative",
    ...xAxis.channel,
    ...(padded && { scale: { domain: [first - margin, last + margin], nice: false, zero: false } }),
  };
  const y = (field: string): Layer => ({ field, type: "quantitative", ...yAxis.channel });
  const tooltip = [
    { field: "series", title: "Series" },
    { field: "x", title: chart.x.title },
    { field: "value", title: chart.y.title, format: ".4~g" },
    ...INTERVAL_TIP,
  ];
  const cap = (field: string): Layer => ({
    mark: { type: "point", shape: "stroke", size: 9, strokeWidth: 0.5, opacity: 1 },
    encoding: { x, y: y(field), stroke },
  });
  const data: Layer[] = [
    {
      mark: { type: "rule", strokeWidth: 0.5 },
      encoding: { x, y: y("low"), y2: { field: "high" }, stroke },
    },
    cap("lowCap"),
    cap("high"),
    {
      mark: {
        type: "line",
        strokeWidth: LINE_PT,
        strokeJoin: "round",
        invalid: "break-paths-filter-domains",
      },
      encoding: {
        x,
        y: y("line"),
        stroke,
        strokeDash: bySeries(entries.map(({ dash }) => dash)),
        tooltip,
      },
    },
    {
      mark: MARKER,
      encoding: {
        x,
        y: y("marker"),
        stroke,
        shape: bySeries(entries.map(({ shape }) => shape ?? "circle")),
        tooltip,
      },
    },
  ];
  const divider: Layer[] = yAxis.zeroRow
    ? [
        {
          data: { values: [{ edge: yAxis.zeroRow.edge }] },
          mark: { type: "rule", strokeWidth: 0.5, strokeDash: [2, 2] },
          encoding: { y: y("edge") },
        },
      ]
    : [];
  const key = legend(entries, size.width, chart.legendColumns);
  return sheet(size, key.height, {
    data: { values },
    layer: [FRAME, ...data, ...divider, ...key.layers],
  });
}

export function lineFigure(chart: LineChart): Figure {
  const points = chart.series.flatMap((series) => series.points);
  const hasIntervals = points.some((point) => typeof point.ci95 === "number");
  const hasDoubts = points.some((point) => point.unreliable);
  const hasZeroRow =
    place(
      chart.y,
      points.flatMap((point) => point.y ?? []),
    ).zeroRow !== undefined;
  const notes = [
    ...(hasIntervals
      ? ["Bars are 95% intervals over rounds; some are smaller than the markers."]
      : []),
    ...(hasZeroRow ? ["Points below the dashed line are exactly zero."] : []),
  ];
  return {
    name: chart.name,
    caption: [chart.caption, ...notes].join(" "),
    rows: chart.series.flatMap(({ label, points }) =>
      points.map(({ x, y, ci95 = null, low = null, high = null, unreliable = false }) => ({
        series: label,
        [chart.x.column]: x,
        [chart.y.column]: y,
        ...(hasIntervals && { ci95 }),
        ...(hasDoubts && { unreliable }),
        ...(hasIntervals && { low, high }),
      })),
    ),
    spec: (size: Size): TopLevelSpec => lineSpec(chart, size),
  };
}
