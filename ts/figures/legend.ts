// A legend above the plot, so never over data. It is drawn as marks, because vega-lite's own cannot
// show a dashed line together with its marker.
import type { Layer } from "./figure.js";
import { LINE_PT, MARKER, type Style } from "./theme.js";
import { textWidth, wrap } from "./wrap.js";

export interface Entry extends Style {
  readonly label: string;
  readonly sample: "line" | "marker" | "patch";
}

const ROW_PT = 10;
const SAMPLE_PT = 18;
const GAP_PT = 9;
/** About what the y axis takes of the figure's width. */
const AXIS_PT = 38;

/** The left edge of each column, for as many columns as fit. */
function columnEdges(entries: readonly Entry[], width: number, most: number): number[] {
  for (let columns = most; ; columns--) {
    const rows = Math.ceil(entries.length / columns);
    const edges = [0];
    for (let first = 0; first < entries.length; first += rows) {
      const widest = Math.max(
        ...entries.slice(first, first + rows).map(({ label }) => textWidth(label)),
      );
      edges.push(edges[edges.length - 1] + SAMPLE_PT + 3 + widest + GAP_PT);
    }
    if (columns === 1 || edges[edges.length - 1] - GAP_PT <= width) return edges.slice(0, -1);
  }
}

export function legend(
  entries: readonly Entry[],
  figureWidth: number,
  mostColumns: number = entries.length,
): { layers: Layer[]; height: number } {
  if (entries.length === 0) return { layers: [], height: 0 };
  const edges = columnEdges(entries, figureWidth - AXIS_PT, mostColumns);
  const perColumn = Math.ceil(entries.length / edges.length);
  // A label can be too long only where there is one column.
  const lines = entries.map(({ label }) => wrap(label, figureWidth - AXIS_PT - SAMPLE_PT - 3));
  const rowsAbove = (i: number): number => lines.slice(i - (i % perColumn), i).flat().length;
  const rows = lines.slice(0, perColumn).flat().length;
  const layers = entries.flatMap(({ label, colour, dash, shape, sample }, i): Layer[] => {
    const x = edges[Math.floor(i / perColumn)];
    const y = -(rows - rowsAbove(i)) * ROW_PT + 2;
    const line = {
      type: "rule",
      x,
      x2: x + SAMPLE_PT,
      y,
      y2: y,
      stroke: colour,
      strokeWidth: LINE_PT,
      strokeDash: dash,
    };
    const patch = {
      type: "rect",
      x: x + 8,
      x2: x + SAMPLE_PT,
      y: y - 3,
      y2: y + 3,
      fill: colour,
      stroke: "black",
      strokeWidth: 0.3,
    };
    const marks = [
      ...(sample === "marker" ? [] : [sample === "line" ? line : patch]),
      ...(shape ? [{ ...MARKER, x: x + SAMPLE_PT / 2, y, shape, stroke: colour }] : []),
    ];
    const data = { values: [{ series: label, lines: lines[i] }] };
    return [
      // vega-lite drops a rule that has no position among its encodings.
      ...marks.map((mark) => ({
        data,
        mark,
        encoding: { x: { value: mark.x }, y: { value: mark.y } },
      })),
      {
        data,
        mark: { type: "text", x: x + SAMPLE_PT + 3, y, align: "left", lineHeight: ROW_PT },
        encoding: { text: { field: "lines" } },
      },
    ];
  });
  return { layers: [{ name: "legend", layer: layers }], height: rows * ROW_PT + 2 };
}
