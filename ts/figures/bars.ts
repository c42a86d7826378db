// One value for each of a few things, as labelled horizontal bars with intervals.
import type { TopLevelSpec } from "vega-lite";
import { formatNumber } from "../results/format.js";
import type { Estimate } from "../results/statistics.js";
import { type Axis, place } from "./axes.js";
import type { Figure, Layer, Size } from "./figure.js";
import { FRAME, INTERVAL_TIP, MARKER, sheet, stack } from "./theme.js";
import { wrap } from "./wrap.js";

export interface BarChart {
  readonly name: string;
  readonly caption: string;
  readonly value: Axis;
  readonly bars: readonly (Estimate & { readonly label: string; readonly colour: string })[];
}

const BAR_PT = 17;

const LINE_PT = 8.5;

const linesOf = (label: string, size: Size): string[] => wrap(label, 0.45 * size.width);
const labelsOf = ({ bars }: BarChart): string[] => bars.map(({ label }) => label);

/** The height that each of these labels needs. */
export function rowPt(labels: readonly string[], size: Size, least: number): number {
  return Math.max(least, ...labels.map((label) => 3 + LINE_PT * linesOf(label, size).length));
}

/** A y channel with a row for each series. */
export function labelAxis(labels: readonly string[], size: Size): Layer {
  const lines = labels.map((label) => linesOf(label, size));
  const own = `${JSON.stringify(lines)}[indexof(${JSON.stringify(labels)}, datum.value)]`;
  const wrapping = lines.some(({ length }) => length > 1) && {
    labelExpr: own,
    labelLineHeight: LINE_PT,
    labelOffset: { expr: `${-LINE_PT / 2} * (length(${own}) - 1)` },
  };
  const axis = { title: null, ticks: false, labelPadding: 4, labelLimit: 0, ...wrapping };
  return { field: "series", type: "nominal", sort: null, axis };
}

function barView(chart: BarChart, size: Size): Layer {
  const known = chart.bars.flatMap(({ mean, high }) =>
    mean === null ? [] : [{ mean, high: high ?? mean }],
  );
  const axis = place(
    chart.value,
    known.map(({ mean }) => mean),
    known.map(({ high }) => high),
  );
  const values = chart.bars.map(({ label, mean, low, high, colour }) => {
    const hasWhisker = low !== null && high !== null && high > low;
    return {
      series: label,
      value: mean,
      at: mean === 0 ? (axis.zeroRow?.at ?? 0) : mean,
      low: hasWhisker ? Math.max(axis.zeroRow?.at ?? axis.floor, low) : null,
      high: hasWhisker ? Math.max(axis.floor, high) : null,
      text: formatNumber(mean),
      colour,
    };
  });
  const y = labelAxis(labelsOf(chart), size);
  const x = (field: string): Layer => ({ field, type: "quantitative", ...axis.channel });
  const colour = { field: "colour", type: "nominal", scale: null };
  const tooltip = [{ field: "value", title: chart.value.title, format: ".4~g" }, ...INTERVAL_TIP];
  // A bar's length means nothing on a log axis.
  const mark: Layer =
    chart.value.scale === "log"
      ? { mark: MARKER, encoding: { y, x: x("at"), stroke: colour, tooltip } }
      : {
          mark: { type: "bar", height: 9, fillOpacity: 0.55 },
          encoding: { y, x: x("at"), fill: colour, tooltip },
        };
  const cap = (field: string): Layer => ({
    mark: { type: "tick", thickness: 0.6, size: 4, color: "black", opacity: 1 },
    encoding: { y, x: x(field) },
  });
  return {
    data: { values },
    layer: [
      FRAME,
      mark,
      {
        mark: { type: "rule", strokeWidth: 0.6 },
        encoding: { y, x: x("low"), x2: { field: "high" } },
      },
      cap("low"),
      cap("high"),
      {
        mark: { type: "text", align: "left", x: "width", dx: 4 },
        encoding: { y, text: { field: "text" } },
      },
    ],
  };
}

const hasDoubts = (bars: BarChart["bars"]): boolean => bars.some(({ unreliable }) => unreliable);

function withNotes(caption: string, bars: BarChart["bars"]): string {
  const hasWhiskers = bars.some(({ low }) => low !== null);
  return hasWhiskers ? `${caption} Whiskers are 95% intervals over rounds.` : caption;
}

export function barFigure(chart: BarChart): Figure {
  return {
    name: chart.name,
    caption: withNotes(chart.caption, chart.bars),
    rows: chart.bars.map(({ label, mean, ci95, low, high, unreliable = false }) => ({
      series: label,
      [chart.value.column]: mean,
      ci95,
      ...(hasDoubts(chart.bars) && { unreliable }),
      low,
      high,
    })),
    spec: (size: Size): TopLevelSpec =>
      sheet(
        {
          width: size.width,
          height: 30 + rowPt(labelsOf(chart), size, BAR_PT) * chart.bars.length,
        },
        0,
        barView(chart, size),
      ),
  };
}

/** Several quantities of the same things, one panel above the other. */
export function barPanels(name: string, caption: string, charts: readonly BarChart[]): Figure {
  const all = charts.flatMap(({ bars }) => bars);
  return {
    name,
    caption: withNotes(caption, all),
    rows: charts.flatMap(({ value, bars }) =>
      bars.map(({ label, mean, ci95, low, high, unreliable = false }) => ({
        series: label,
        metric: value.column,
        mean,
        ci95,
        ...(hasDoubts(all) && { unreliable }),
        low,
        high,
      })),
    ),
    spec: (size: Size): TopLevelSpec =>
      stack(
        charts.map((chart) => ({
          ...barView(chart, size),
          height: rowPt(labelsOf(chart), size, 12) * chart.bars.length,
        })),
        size,
      ),
  };
}
