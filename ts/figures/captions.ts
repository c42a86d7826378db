// What follows the caption of every figure of results.
import { CURVES } from "../results/metrics/index.js";
import type { Results } from "../results/results.js";
import { setupNote } from "../results/setup.js";
import { sidelinkMeanings } from "../results/technologies.js";
import { type Figure, hasRows } from "./figure.js";

/** The names of the metrics on its axes, among other columns. */
function metricsIn({ panels }: Figure): string[] {
  return panels
    .flatMap(({ x, y }) => (hasRows(y) ? [x] : [x, y]))
    .map(({ column }) => CURVES.find((curve) => curve.column === column)?.metric.name ?? column)
    .map((column) => column.replace(/_p\d+$/, ""));
}

export function withSetup(figures: readonly Figure[], results: Results): Figure[] {
  const setup = setupNote(results);
  return figures.map((figure) => ({
    ...figure,
    caption:
      [figure.caption, ...sidelinkMeanings(results.results, metricsIn(figure))].join(" ") + setup,
  }));
}
