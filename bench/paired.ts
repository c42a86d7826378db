// Figures with our results as lines, and others' as markers.
import type { Figure } from "../ts/figures/figure.js";
import { lineFigure, type Point, type Series, type SingleLineChart } from "../ts/figures/lines.js";
import { styleOf } from "../ts/figures/theme.js";

export const DISTANCE = { title: "Distance (m)", column: "distanceM", zero: false } as const;

/** In one colour. */
export function pair(
  index: number,
  label: string,
  them: string,
  ours: Point[],
  theirs: Point[],
): Series[] {
  const style = styleOf(index);
  return [
    { label: `${label}, ours`, style: { ...style, shape: null }, points: ours },
    { label: `${label}, ${them}`, style, points: theirs, markersOnly: true },
  ];
}

/** Ours in the legend's first column, and theirs beside them. */
export function pairedFigure(chart: SingleLineChart): Figure {
  const series = [0, 1].flatMap((side) => chart.series.filter((_, i) => i % 2 === side));
  return lineFigure({ ...chart, series, legendColumns: 2 });
}
