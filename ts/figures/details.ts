// Figures of the MACs at one scenario point.
import { macLabel } from "../analysis/format.js";
import type { Result } from "../analysis/results.js";
import type { Figure } from "./figure.js";
import { type LineChart, lineFigure, type Point } from "./lines.js";
import { groupBy, metricAxis } from "./metric-figure.js";

interface Curves extends Omit<LineChart, "series"> {
  points(result: Result): Point[];
}

const CURVES: readonly Curves[] = [
  {
    name: "prr-by-distance",
    caption: "Packet reception ratio against the distance between sender and receiver",
    x: { title: "Distance (m)", column: "distanceM" },
    y: metricAxis("prr"),
    points: (result) =>
      result.prrByDistance.map(({ fromM, toM, mean, ci95 }) => ({
        x: (fromM + toM) / 2,
        y: mean,
        ci95,
      })),
  },
];

/** `where` names the point, for the captions. A figure with nothing to show is left out. */
export function detailFigures(results: readonly Result[], where: string): Figure[] {
  const macs = [...groupBy(results, (result) => macLabel(result.mac))];
  return CURVES.flatMap((curves) => {
    const series = macs.map(([label, [result]]) => ({ label, points: curves.points(result) }));
    if (!series.some(({ points }) => points.some(({ y }) => y !== null))) return [];
    return [lineFigure({ ...curves, caption: `${curves.caption}${where}.`, series })];
  });
}
