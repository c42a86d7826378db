// One value for each of a few things, as labelled horizontal bars with intervals.
import { formatNumber } from "../results/format.js";
import type { Estimate } from "../results/statistics.js";
import { freeColumn } from "../results/table.js";
import type { Axis, Figure, Frame, Layer, Panel } from "./figure.js";
import { INTERVAL_TIP, literal, marker, tipTitle } from "./theme.js";

interface Bar extends Estimate {
  readonly label: string;
  readonly colour: string;
  /** It stands beside the bar, in place of its value. */
  readonly note?: string | undefined;
}

export interface BarPanel {
  readonly title?: string;
  readonly value: Axis;
  readonly bars: readonly Bar[];
}

function marksOf({ value, bars }: BarPanel, { page, x, y }: Frame): ReturnType<Panel["marks"]> {
  const [floor, top] = x.span;
  const within = (end: number): number => Math.min(top, Math.max(floor, end));
  const shown = (end: number | null): number | null =>
    end !== null && end === within(end) ? end : null;
  // A bar's length means nothing on a log axis.
  const isDot = x.isLog;
  const values = bars.map(({ label, mean, low, high, colour }, row) => {
    const hasWhisker = low !== null && high !== null && high > low && high > floor && low < top;
    return {
      series: label,
      row,
      value: mean,
      base: within(0),
      at: isDot
        ? ((mean === 0 ? x.zeroRow?.at : undefined) ?? shown(mean))
        : mean === null
          ? null
          : within(mean),
      low: hasWhisker ? ((low === 0 ? x.zeroRow?.at : undefined) ?? within(low)) : null,
      high: hasWhisker ? within(high) : null,
      lowCap: hasWhisker ? shown(low) : null,
      highCap: hasWhisker ? shown(high) : null,
      colour,
    };
  });
  const along = (field: string): Layer => ({ y: y.channel("row"), x: x.channel(field) });
  const tooltip = [{ field: "value", title: tipTitle(value), format: ".4~g" }, ...INTERVAL_TIP];
  const strokeWidth = page.scaled(0.6);
  const cap = (field: string): Layer => ({
    mark: {
      type: "tick",
      thickness: strokeWidth,
      size: page.scaled(4),
      color: "black",
      opacity: 1,
    },
    encoding: along(field),
  });
  const layer = [
    isDot
      ? { mark: marker(page), encoding: { ...along("at"), stroke: literal("colour"), tooltip } }
      : {
          mark: { type: "bar", height: page.scaled(9), fillOpacity: 0.55 },
          encoding: { ...along("base"), x2: { field: "at" }, fill: literal("colour"), tooltip },
        },
    { mark: { type: "rule", strokeWidth }, encoding: { ...along("low"), x2: { field: "high" } } },
    cap("lowCap"),
    cap("highCap"),
  ];
  return { data: { values }, layer };
}

function panelOf(panel: BarPanel): Panel {
  const { title, value, bars } = panel;
  return {
    ...(title && { title }),
    x: {
      ...value,
      zero: true,
      values: bars.flatMap(({ mean }) => mean ?? []),
      ends: bars.flatMap(({ low, high }) => [low ?? [], high ?? []].flat()),
    },
    y: {
      labels: bars.map(({ label }) => label),
      notes: bars.map(({ mean, note }) => note ?? formatNumber(mean)),
      rowPt: 14,
    },
    marks: (frame) => marksOf(panel, frame),
  };
}

const isTaken = (column: string): boolean =>
  ["series", "ci95", "unreliable", "low", "high"].includes(column);

/** Several quantities of the same things have a panel each. */
export function barFigure(name: string, caption: string, panels: readonly BarPanel[]): Figure {
  const all = panels.flatMap(({ bars }) => bars);
  const hasDoubts = all.some(({ unreliable }) => unreliable);
  const note = all.some(({ low }) => low !== null) ? " Whiskers are 95% confidence intervals." : "";
  return {
    name,
    caption: caption + note,
    rows: panels.flatMap(({ value: { column }, bars }) =>
      bars.map(({ label, mean, ci95, low, high, unreliable = false }) => ({
        series: label,
        ...(panels.length > 1 ? { metric: column, mean } : { [freeColumn(column, isTaken)]: mean }),
        ci95,
        ...(hasDoubts && { unreliable }),
        low,
        high,
      })),
    ),
    panels: panels.map(panelOf),
    isStacked: true,
  };
}
