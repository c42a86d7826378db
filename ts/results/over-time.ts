// A result's profiles by period of time, from the sums that are pooled over its rounds.
import { SERIES } from "../engine/names.js";
import type { PooledSums } from "../engine/sums.js";
import type { Grid } from "../scenario/scenario.js";
import { meanError, meanIntensity } from "./metrics/access.js";
import type { LossMap, Period } from "./results.js";
import { ratio, sum } from "./statistics.js";

/** Periods wholly within the warm-up hold nothing. */
const idlePeriods = ({ warmUpCycles = 0, cyclesPerPeriod }: Grid): number =>
  Math.floor(warmUpCycles / cyclesPerPeriod);

export function overTime({ series, lossMap }: PooledSums, grid: Grid): Period[] {
  const timeS = (period: number): number =>
    Number(
      (
        grid.beginS +
        (Math.min(period * grid.cyclesPerPeriod, grid.cycles) * grid.cycleNs) / 1e9
      ).toFixed(6),
    );
  return Array.from({ length: series.length / SERIES.columns }, (_, period) => {
    const row = series.subarray(period * SERIES.columns);
    const cells = lossMap.subarray(2 * period * grid.stretches, 2 * (period + 1) * grid.stretches);
    const [tried, missed] = [0, 1].map((side) => sum(cells.filter((_, i) => i % 2 === side)));
    const sums = {
      generated: row[SERIES.generated],
      intensitySum: row[SERIES.intensitySum],
      estimateSum: row[SERIES.estimateSum],
    };
    return {
      fromS: timeS(period),
      toS: timeS(period + 1),
      prr: ratio(tried - missed, tried),
      rateHz: ratio(row[SERIES.generated], row[SERIES.observedNs] / 1e9),
      channelBusyRatio: ratio(row[SERIES.busyNs], row[SERIES.observedNs]),
      contentionIntensity: meanIntensity(sums),
      estimationError: meanError(sums),
    };
  }).slice(idlePeriods(grid));
}

export function lossMap({ lossMap: cells }: PooledSums, grid: Grid): LossMap | null {
  if (grid.oneDomain) return null;
  return {
    axis: grid.stretchesAlongY ? "y" : "x",
    fromM: grid.originM[grid.stretchesAlongY ? 1 : 0],
    stretchM: grid.stretchMm / 1000,
    lossRatio: Array.from({ length: cells.length / 2 / grid.stretches }, (_, period) =>
      Array.from({ length: grid.stretches }, (_, stretch) => {
        const at = 2 * (period * grid.stretches + stretch);
        return cells[at] > 0 ? Number((cells[at + 1] / cells[at]).toFixed(4)) : null;
      }),
    ).slice(idlePeriods(grid)),
  };
}
