// The nine result plots of the paper's Simulations section.

import {
  BOTH_K,
  CIDC,
  DELTA_1,
  DELTA_3,
  type K,
  PaperData,
  TX_US,
  VEHICLE_COUNTS,
  W64,
  WINDOWS,
} from "../analysis/paper-data.js";
import { macLabel } from "../results/labels.js";
import type { MetricName } from "../results/metrics/index.js";
import type { Result } from "../results/results.js";
import { settingAxis } from "./abscissa.js";
import type { Figure } from "./figure.js";
import { lineFigure, pointAt, type Series } from "./lines.js";
import { metricAxis } from "./metric-figure.js";
import type { ScaleType } from "./options.js";
import { styleOfMac } from "./series.js";
import { styleOf } from "./theme.js";

const FINE_COUNTS: readonly number[] = Array.from({ length: 46 }, (_, i) => 25 + 5 * i);

export function paperFigures(results: readonly Result[]): Figure[] {
  const data = new PaperData(results);
  const simulated = (metric: MetricName, k: K, mac: string): Series => ({
    label: macLabel(mac).replace(", exact", ""),
    style: styleOfMac(data.get(k, mac, VEHICLE_COUNTS[0]).mac),
    points: VEHICLE_COUNTS.map((x) => pointAt(x, data.get(k, mac, x).metrics[metric])),
  });
  const figure = (
    name: string,
    metric: MetricName,
    scale: ScaleType,
    caption: string,
    series: Series[],
  ): Figure =>
    lineFigure({
      name,
      caption: `${caption} CIDC has M = 2.`,
      x: settingAxis("vehicles"),
      y: metricAxis(metric, scale),
      series,
    });
  const frame = (k: K): string => `frames of ${TX_US[k]} µs (K = ${k})`;
  const collisions = (k: K, macs: readonly string[]): Series[] =>
    macs.map((mac) => simulated("collisionProbability", k, mac));
  const delays = (k: K, macs: readonly string[]): Series[] =>
    macs.map((mac) => simulated("contentionDelayUs", k, mac));

  const theorem1 = BOTH_K.flatMap((k, i): Series[] => [
    {
      ...simulated("contentionDelayUs", k, CIDC),
      label: `Simulation, K = ${k}`,
      style: styleOf(i),
      markersOnly: true,
    },
    {
      label: `Theorem 1, K = ${k}`,
      style: { ...styleOf(i), shape: null },
      // The curve runs off to infinity just past the last point that has a solution.
      points: FINE_COUNTS.filter((x) => k === 24 || x <= 240).map((x) => ({
        x,
        y: data.delay(k, x)?.contentionDelayUs ?? null,
      })),
    },
  ]);
  const bound = (k: K): Series => ({
    label: "Theorem 2 bound",
    style: { colour: styleOf(0).colour, dash: [7, 2], shape: null },
    points: FINE_COUNTS.map((x) => ({ x, y: data.bound(k, x) })),
  });
  const plain = [CIDC, ...WINDOWS];
  const withErrors = [CIDC, DELTA_1, DELTA_3, W64];
  return [
    ...BOTH_K.map((k) =>
      figure(
        `collision-k${k}`,
        "collisionProbability",
        "log",
        `Collision probability against N, for ${frame(k)}.`,
        collisions(k, plain),
      ),
    ),
    ...BOTH_K.map((k) =>
      figure(
        `delay-k${k}`,
        "contentionDelayUs",
        "log",
        `Contention delay against N, for ${frame(k)}.`,
        delays(k, plain),
      ),
    ),
    figure(
      "analysis-delay",
      "contentionDelayUs",
      "log",
      "CIDC's contention delay by Theorem 1 and by simulation. At K = 30, N = 250 is beyond saturation.",
      theorem1,
    ),
    ...BOTH_K.map((k) =>
      figure(
        `analysis-collision-k${k}`,
        "collisionProbability",
        "log",
        `Theorem 2's bound and the simulated collision probability, for ${frame(k)}.`,
        [...collisions(k, [CIDC]), bound(k), ...collisions(k, WINDOWS)],
      ),
    ),
    figure(
      "error-collision",
      "collisionProbability",
      "log",
      `Collision probability when δ percent of the vehicles change in each cycle, for ${frame(24)}.`,
      collisions(24, withErrors),
    ),
    figure(
      "error-delay",
      "contentionDelayUs",
      "linear",
      `Contention delay when δ percent of the vehicles change in each cycle, for ${frame(24)}.`,
      delays(24, withErrors),
    ),
  ];
}
