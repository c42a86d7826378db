// From a figure and its layout to a vega-lite spec. One unit of a spec is one point on paper.
import type { TopLevelSpec } from "vega-lite";
import { labelGapPt, TICK_PT } from "./axes.js";
import { type Figure, hasRows, type Layer, type Panel, type PlacedAxis } from "./figure.js";
import { type Layout, layOut, type PlacedPanel } from "./layout.js";
import type { Page } from "./page.js";

function configOf(page: Page): Layer {
  const { fontPt, linePt } = page;
  return {
    font: page.font.family,
    aria: false,
    view: { stroke: null },
    text: { fontSize: fontPt, lineHeight: linePt },
    axis: {
      labelFontSize: fontPt,
      titleFontSize: fontPt,
      titleFontWeight: "normal",
      titleLineHeight: linePt,
      domain: false,
      gridColor: "#dddddd",
      gridWidth: page.scaled(0.3),
      tickColor: "black",
      tickWidth: page.scaled(0.5),
      tickSize: page.scaled(TICK_PT),
      labelPadding: labelGapPt(page),
      labelFlush: false,
      labelOverlap: false,
      labelLimit: 0,
      translate: 0,
      tickRound: false,
    },
  };
}

/** The plot's border, as a mark: the view's own would lie under the grid lines. */
const border = (page: Page): Layer => ({
  data: { values: [{}] },
  mark: {
    type: "rect",
    x: 0,
    x2: "width",
    y: 0,
    y2: "height",
    fill: null,
    stroke: "black",
    strokeWidth: page.scaled(0.5),
  },
});

function isCut(axis: Panel["y"], { span: [from, to] }: PlacedAxis): boolean {
  return (
    !hasRows(axis) &&
    axis.range !== undefined &&
    axis.values.some((value) => value < from || value > to)
  );
}

function viewOf(
  { panel, x, y, title }: PlacedPanel,
  { plot }: Layout,
  page: Page,
  legend: readonly Layer[],
): Layer {
  const clip = isCut(panel.x, x) || isCut(panel.y, y);
  const { data, layer } = panel.marks({ page, x, y, clip });
  const heading = {
    data: { values: [{ lines: title }] },
    mark: {
      type: "text",
      x: 0,
      y: -title.length * page.linePt - page.scaled(1),
      align: "left",
      baseline: "top",
    },
    encoding: { text: { field: "lines" } },
  };
  return {
    width: plot.widthPt,
    height: plot.heightPt,
    data,
    layer: [...layer, border(page), ...y.layers, ...(title.length > 0 ? [heading] : []), ...legend],
  };
}

export function specOf(figure: Figure, page: Page): TopLevelSpec {
  const layout = layOut(figure, page);
  const {
    plot,
    columns,
    spacing,
    legend,
    origin: [left, top],
  } = layout;
  const key = legend ? [{ name: "legend", layer: legend.box.layers(...legend.at) }] : [];
  const views = layout.panels.map((placed, i) => viewOf(placed, layout, page, i === 0 ? key : []));
  const isOne = views.length === 1;
  const spec: Layer = {
    $schema: "https://vega.github.io/schema/vega-lite/v6.json",
    autosize: "none",
    // vega-lite gives a grid of panels no size of its own, but for the width of a single column.
    padding: {
      left,
      top,
      right: page.widthPt - left - (columns === 1 ? plot.widthPt : 0),
      bottom: layout.heightPt - top - (isOne ? plot.heightPt : 0),
    },
    background: "white",
    usermeta: { grey: page.isGrey },
    config: configOf(page),
    ...(isOne ? views[0] : { columns, spacing, bounds: "flush", concat: views }),
  };
  return spec as unknown as TopLevelSpec;
}
