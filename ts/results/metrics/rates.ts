// How often vehicles move their offsets, select sidelink resources, send and receive.
import { SAMPLES } from "../../engine/names.js";
import type { Tally } from "../../engine/sums.js";
import { ratio } from "../statistics.js";
import { type Family, NOT_NEGATIVE, type RoundValue } from "./metric.js";
import { receptions, receptionsIn, sampled } from "./round-sums.js";

/** The samples tell how the pairs' time in range is shared among the distances. */
function receivedRateByBin(round: Tally): (bin: number) => RoundValue {
  const all = sampled(round, SAMPLES.pairs);
  return (bin) => {
    const share = ratio(sampled(round, SAMPLES.pairs, bin), all) ?? 0;
    return round.samples && ratio(receptionsIn(round, bin), (round.pairNs / 1e9) * share);
  };
}

export const RATES = {
  moveRateHz: {
    title: "Offset moves per vehicle",
    unit: "1/s",
    bounds: NOT_NEGATIVE,
    addedIn: 2,
    // Earlier releases did not count moves, but had none without a refresh.
    value: ({ moves, observedNs }, { mac, isSidelink }) =>
      isSidelink || (moves === undefined && mac.includes("refresh-hz"))
        ? undefined
        : ratio(moves ?? 0, observedNs / 1e9),
    needs: ["generation"],
    figure: { name: "move-rate", onlyIf: "notAllZero" },
  },
  reselectionRateHz: {
    title: "Resource selections per vehicle",
    unit: "1/s",
    bounds: NOT_NEGATIVE,
    addedIn: 4,
    value: ({ selections, observedNs }, { isSidelink }) =>
      isSidelink && selections !== undefined ? ratio(selections, observedNs / 1e9) : undefined,
    needs: ["generation"],
    figure: { name: "reselection-rate", onlyIf: "notAllZero" },
  },
  sentRateHz: {
    title: "Messages sent per vehicle",
    unit: "Hz",
    bounds: NOT_NEGATIVE,
    addedIn: 2,
    value: ({ sent, observedNs }) => ratio(sent, observedNs / 1e9),
    columns: [{ heading: "Sent (Hz)", shows: "mean", atSeveralRates: 1 }],
    figure: { name: "sent-rate", onlyIf: "ratesAtStake" },
  },
  receivedRateHz: {
    title: "Messages received per pair",
    unit: "Hz",
    bounds: NOT_NEGATIVE,
    addedIn: 2,
    value: (round) => ratio(receptions(round), round.pairNs / 1e9),
    needs: ["receptions"],
    burst: (bursts) => -bursts.lostReceptions / bursts.intervalS,
    byDistance: {
      value: receivedRateByBin,
      figure: { name: "received-rate-by-distance", onlyIf: "ratesAtStake" },
    },
    criterion: {
      better: "higher",
      best: "the most messages received",
      topic: "messages received",
      atSeveralRates: 1,
    },
    columns: [{ heading: "Received (Hz)", shows: "interval", atSeveralRates: 2 }],
    figure: { name: "received-rate", onlyIf: "ratesAtStake" },
  },
} as const satisfies Family;
