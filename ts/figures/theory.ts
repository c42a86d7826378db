import { groupBy } from "../common/group-by.js";
import { toJson } from "../common/json.js";
import { macLabel } from "../results/labels.js";
import { type Row, toCsv } from "../results/table.js";
import type { Prediction, Theory } from "../theory/theory.js";
import { settingAxis } from "./abscissa.js";
import type { Figure } from "./figure.js";
import type { Delivery } from "./folder.js";
import { lineFigure, type Series } from "./lines.js";
import { metricAxis } from "./metric-figure.js";

export function theoryFiles(theory: Theory): Delivery & { figures: Figure[] } {
  const { scenario, results } = theory;
  const macs = [...groupBy(results, ({ mac }) => macLabel(mac).replace(", exact", ""))];
  const curves = (suffix: string, read: (p: Prediction) => number | null): Series[] =>
    macs
      .map(([label, rows]) => ({
        label: label + suffix,
        points: rows.map((row) => ({ x: row.vehicles, y: read(row) })),
      }))
      .filter(({ points }) => points.some(({ y }) => y !== null));
  const x = settingAxis("vehicles");
  const charts = [
    {
      name: "theory-delay",
      caption: `Contention delay by Theorem 1, for K = ${scenario.k}.`,
      y: metricAxis("contentionDelayUs"),
      series: curves("", (p) => p.contentionDelayUs),
    },
    {
      name: "theory-collision",
      caption: `Collision probability by Theorem 2's bound and by the numerical solution, for K = ${scenario.k}.`,
      y: metricAxis("collisionProbability", "log"),
      series: [
        ...curves(", bound", (p) => p.collisionUpperBound),
        ...curves(", numerical", (p) => p.collisionProbability),
      ],
    },
  ];
  const figures = charts
    .filter(({ series }) => series.length > 0)
    .map((chart) => lineFigure({ ...chart, x }));
  const rows = results.map(({ intensityDistribution: _, ...cells }): Row => cells);
  const files = new Map([
    ["theory.csv", toCsv(rows)],
    ["theory.json", toJson(theory)],
  ]);
  return { figures, files, source: "theory", outdates: ["theory"] };
}
