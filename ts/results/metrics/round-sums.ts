// Reads the arrays among a round's sums.
import { LOSS_CAUSES, type LossCause, SAMPLES } from "../../engine/names.js";
import type { Tally } from "../../engine/sums.js";
import { sum } from "../statistics.js";

/** The receptions that were lost to this cause, in each bin of distance. */
export function lostTo(round: Tally, cause: LossCause): Float64Array {
  const bins = round.attemptsByBin.length;
  const from = LOSS_CAUSES.indexOf(cause) * bins;
  return round.lostByBin.subarray(from, from + bins);
}

export const attempts = (round: Tally): number => sum(round.attemptsByBin);

export const receptions = (round: Tally): number => attempts(round) - sum(round.lostByBin);

export const receptionsIn = (round: Tally, bin: number): number =>
  round.attemptsByBin[bin] - sum(LOSS_CAUSES.map((cause) => lostTo(round, cause)[bin]));

/** A column of the samples of pairs, in one bin of distance or over all. It is zero without samples. */
export function sampled({ samples }: Tally, column: number, bin?: number): number {
  if (!samples) return 0;
  return bin === undefined
    ? sum(samples.filter((_, i) => i % SAMPLES.columns === column))
    : samples[bin * SAMPLES.columns + column];
}
