// The highway radio beside the published curves.
import type { Figure } from "../ts/figures/figure.js";
import type { Point, Series } from "../ts/figures/lines.js";
import { metricAxis } from "../ts/figures/metric-figure.js";
import { highwayCurve, MOST_PUBLISHED_GAP, PUBLISHED } from "./agreement.js";
import { report } from "./measure.js";
import { DISTANCE, pair, pairedFigure } from "./paired.js";

export async function comparePublished(): Promise<Figure[]> {
  const radioSeries: Series[] = [];
  for (const [i, published] of PUBLISHED.entries()) {
    const { prr, busyRatio } = await highwayCurve(published.perKm, 200);
    const gap = Math.max(...prr.map((value, at) => Math.abs(value - published.prr[at])));
    report(
      `Highway radio, ${published.perKm}/km: largest gap in PRR`,
      gap,
      { most: MOST_PUBLISHED_GAP },
      `busy ${busyRatio.toFixed(3)} against ${published.busyRatio}`,
    );
    const points = (values: readonly number[]): Point[] =>
      values.map((y, at) => ({ x: 50 * at, y }));
    radioSeries.push(
      ...pair(i, `${published.perKm}/km`, "published", points(prr), points(published.prr)),
    );
  }
  return [
    pairedFigure({
      name: "highway-radio",
      caption: "The highway radio against Sepulcre et al., arXiv 2104.07923.",
      x: DISTANCE,
      y: metricAxis("prr"),
      series: radioSeries,
    }),
  ];
}
