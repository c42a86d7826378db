// Legends. They are drawn as marks, because vega-lite's own cannot show a dashed line together with its
// marker, and does not wrap.
import type { Box, Layer, Legend } from "./figure.js";
import type { Page } from "./page.js";
import { scaleOf } from "./scales.js";
import { dashOf, fillOf, linePt, literal, marker, type Style } from "./theme.js";

export interface Entry extends Style {
  readonly label: string;
  readonly sample: "line" | "marker" | "patch";
}

/** For text of 8 pt. */
const SAMPLE_PT = 18;
const INDENT_PT = SAMPLE_PT + 3;
const COLUMN_GAP_PT = 8;
const ROW_GAP_PT = 1;

const at = (field: string): Layer => ({ value: { expr: `datum.${field}` } });

/** It hides the grid, where the legend lies inside the plot. */
const backdrop = (x: number, y: number, { widthPt, heightPt }: Box): Layer => ({
  data: { values: [{}] },
  mark: { type: "rect", x, x2: x + widthPt, y, y2: y + heightPt, fill: "white", fillOpacity: 0.85 },
});

interface Placed {
  readonly entry: Entry;
  readonly lines: readonly string[];
  readonly x: number;
  /** Of the middle of its first line. */
  readonly y: number;
}

function entryLayers(placed: readonly Placed[], page: Page): Layer[] {
  const rows = placed.map(({ entry, lines, x, y }) => ({
    series: entry.label,
    sample: entry.sample,
    lines,
    x,
    y,
    colour: entry.colour,
    fill: fillOf(entry),
    dash: dashOf(entry, page),
    shape: entry.shape,
  }));
  const layer = (values: readonly object[], mark: Layer, encoding: Layer): Layer[] =>
    values.length > 0
      ? [{ data: { values }, mark, encoding: { x: at("x"), y: at("y"), ...encoding } }]
      : [];
  const [samplePt, halfPt] = [page.scaled(SAMPLE_PT), page.scaled(3)];
  const ends = { x2: at(`x + ${samplePt}`), y2: at("y") };
  return [
    ...layer(
      rows.filter(({ sample }) => sample === "line"),
      { type: "rule", strokeWidth: linePt(page) },
      { ...ends, stroke: at("colour"), strokeDash: at("dash") },
    ),
    ...layer(
      rows.filter(({ sample }) => sample === "patch"),
      { type: "rect", stroke: "black", strokeWidth: page.scaled(0.3) },
      {
        ...ends,
        x: at(`x + ${samplePt / 2}`),
        y: at(`y - ${halfPt}`),
        y2: at(`y + ${halfPt}`),
        fill: at("colour"),
      },
    ),
    ...layer(
      rows.filter(({ shape }) => shape),
      marker(page),
      {
        x: at(`x + ${samplePt / 2}`),
        stroke: at("colour"),
        fill: at("fill"),
        shape: at("shape"),
      },
    ),
    ...layer(
      rows,
      { type: "text", align: "left", dx: page.scaled(INDENT_PT) },
      { text: { field: "lines" } },
    ),
  ];
}

/** The entries fill one column after the other. A label wraps where it would pass its share of the width. */
function inColumns(
  entries: readonly Entry[],
  page: Page,
  mostWidthPt: number,
  columns: number,
  wraps: boolean,
): Box {
  const [indentPt, gapPt] = [page.scaled(INDENT_PT), page.scaled(COLUMN_GAP_PT)];
  const perColumn = Math.ceil(entries.length / columns);
  const textPt = wraps ? (mostWidthPt + gapPt) / columns - gapPt - indentPt : Infinity;
  const placed: Placed[] = [];
  let [x, heightPt] = [0, 0];
  for (let first = 0; first < entries.length; first += perColumn) {
    let [y, widest] = [0, 0];
    for (const entry of entries.slice(first, first + perColumn)) {
      const lines = page.wrap(entry.label, textPt);
      placed.push({ entry, lines, x, y: y + page.linePt / 2 });
      y += lines.length * page.linePt + page.scaled(ROW_GAP_PT);
      widest = Math.max(widest, page.textPt(...lines));
    }
    x += indentPt + widest + gapPt;
    heightPt = Math.max(heightPt, y);
  }
  const box: Box = {
    widthPt: x - gapPt,
    heightPt,
    layers: (left, top) => [
      backdrop(left, top, box),
      ...entryLayers(
        placed.map((one) => ({ ...one, x: left + one.x, y: top + one.y })),
        page,
      ),
    ],
  };
  return box;
}

/** Labels that would fit whole are wrapped only if that leaves this share of the height. */
const WRAPPED_HEIGHT = 0.75;

/** The lowest arrangement that fits the width, and of those the one with the fewest columns. */
export function seriesLegend(
  entries: readonly Entry[],
  columnLimit: number = entries.length,
): Legend {
  return (page, mostWidthPt, mostColumns = columnLimit) => {
    const counts = Array.from({ length: Math.min(mostColumns, columnLimit) }, (_, i) => i + 1);
    const lowest = (columns: readonly number[], wraps: boolean): Box | undefined =>
      columns
        .map((count) => inColumns(entries, page, mostWidthPt, count, wraps))
        .filter(({ widthPt }) => widthPt <= mostWidthPt + 1e-6)
        .sort((a, b) => a.heightPt - b.heightPt)[0];
    const [whole, wrapped] = [lowest(counts, false), lowest(counts.slice(0, 2), true)];
    const isWorthWrapping =
      !whole || (wrapped && wrapped.heightPt < WRAPPED_HEIGHT * whole.heightPt);
    return (isWorthWrapping ? wrapped : whole) ?? inColumns(entries, page, mostWidthPt, 1, false);
  };
}

const BAR_STEPS = 40;

/** For a colour scale from 0 to `top`. `colourOf` takes a share of that. */
export function colourBar(title: string, top: number, colourOf: (share: number) => string): Legend {
  const { ticks } = scaleOf({ title, column: "", values: [], range: [0, top] });
  return (page, mostWidthPt, mostColumns) => {
    const gapPt = page.scaled(4);
    const labelPt = page.textPt(...ticks[0].labels.map(({ text }) => text));
    const fromPt = page.textPt(title) + gapPt + labelPt / 2;
    const barPt = Math.max(
      2 * labelPt,
      Math.min(page.scaled(mostColumns === 1 ? 60 : 140), mostWidthPt - fromPt - labelPt / 2),
    );
    const { labels } =
      ticks.find(
        ({ labels }) =>
          labels.length > 1 && (labels[1].at - labels[0].at) * barPt > labelPt + gapPt,
      ) ?? ticks[ticks.length - 1];
    const layers = (x: number, y: number): Layer[] => {
      const steps = Array.from({ length: BAR_STEPS }, (_, i) => ({
        x: x + fromPt + (i * barPt) / BAR_STEPS,
        colour: colourOf((i + 0.5) / BAR_STEPS),
      }));
      const texts = [
        { text: title, x: x + page.textPt(title) / 2, y: y + page.linePt / 2 },
        ...labels.map(({ at, text }) => ({
          text,
          x: x + fromPt + at * barPt,
          y: y + 1.5 * page.linePt,
        })),
      ];
      return [
        backdrop(x, y, box),
        {
          data: { values: steps },
          // Each step runs to the bar's end, or viewers would show hairlines between them.
          mark: {
            type: "rect",
            x2: x + fromPt + barPt,
            y: y + page.scaled(1),
            y2: y + page.fontPt,
          },
          encoding: { x: at("x"), fill: literal("colour") },
        },
        {
          data: { values: texts },
          mark: "text",
          encoding: { x: at("x"), y: at("y"), text: { field: "text" } },
        },
      ];
    };
    const box = { widthPt: fromPt + barPt + labelPt / 2, heightPt: 2 * page.linePt, layers };
    return box;
  };
}
