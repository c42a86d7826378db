// A result's profiles by the distance between sender and receiver.
import { recordOf } from "../common/record-of.js";
import { LOSS_CAUSES, type LossCause } from "../engine/names.js";
import type { Tally } from "../engine/sums.js";
import type { Grid } from "../scenario/scenario.js";
import { metricsWith } from "./metrics/index.js";
import { type DistanceBin, type RunFacts, roundValues } from "./metrics/metric.js";
import { lostTo, receptionsIn } from "./metrics/round-sums.js";
import type { Result } from "./results.js";
import { estimate, ratio } from "./statistics.js";

function distanceBins({ oneDomain, rangeMm, binMm }: Grid): DistanceBin[] {
  return Array.from({ length: oneDomain ? 0 : Math.ceil(rangeMm / binMm) }, (_, bin) => ({
    fromM: (bin * binMm) / 1000,
    toM: Math.min((bin + 1) * binMm, rangeMm) / 1000,
  }));
}

export function distanceProfiles(
  rounds: readonly Tally[],
  run: RunFacts,
): Pick<Result, "prrByDistance" | "freshnessByDistance" | "lossesByDistance"> {
  const bins = distanceBins(run.grid);
  const declared = metricsWith("byDistance").map(({ name, byDistance }) => ({
    name,
    readers: rounds.map((round) => byDistance.value(round, run)),
  }));
  const shareLost = (cause: LossCause, bin: number): number | null =>
    estimate(rounds.map((round) => ratio(lostTo(round, cause)[bin], round.attemptsByBin[bin])))
      .mean;
  return {
    prrByDistance: bins.map((edges, bin) => ({
      ...edges,
      ...estimate(rounds.map((round) => ratio(receptionsIn(round, bin), round.attemptsByBin[bin]))),
    })),
    freshnessByDistance: bins.map((edges, bin) => ({
      ...edges,
      ...recordOf(declared, ({ name, readers }) => [
        name,
        estimate(roundValues(readers.map((read) => read(bin)))),
      ]),
    })),
    lossesByDistance: bins.map((edges, bin) => ({
      ...edges,
      ...recordOf(LOSS_CAUSES, (cause) => [cause, shareLost(cause, bin)]),
    })),
  };
}
