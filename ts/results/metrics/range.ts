// How far messages reach reliably, read off the curve of the reception ratio against distance.
//
// It goes by the mean curve of all rounds, and not by each round's own. It then agrees with the figure
// of that curve, and a round whose own curve never falls that far still counts.
import { type Estimate, NO_ESTIMATE } from "../statistics.js";
import { type Family, NOT_NEGATIVE, type Profiles } from "./metric.js";

const LEVEL = 0.9;

type Bin = Profiles["prrByDistance"][number];

/**
 * Where a curve through the middles of the bins first falls below the level, or null if it never does.
 * Bins without a value are passed over. A curve that starts below the level gives 0.
 */
function crossingM(
  bins: readonly Bin[],
  level: number,
  prrOf: (bin: Bin) => number | null,
): number | null {
  const points = bins.flatMap((bin) => {
    const prr = prrOf(bin);
    return prr === null ? [] : [{ atM: (bin.fromM + bin.toM) / 2, prr }];
  });
  const first = points.findIndex(({ prr }) => prr < level);
  if (first <= 0) return first === 0 ? 0 : null;
  const [above, below] = [points[first - 1], points[first]];
  return above.atM + ((below.atM - above.atM) * (above.prr - level)) / (above.prr - below.prr);
}

/**
 * The ends of its interval are where the ends of the bins' intervals cross the level. If the upper ends
 * never do, the interval runs to the edge of the last bin.
 */
function rangeAt(level: number, bins: readonly Bin[]): Estimate {
  const mean = crossingM(bins, level, (bin) => bin.mean);
  if (mean === null || bins.every(({ ci95 }) => ci95 === null)) return { ...NO_ESTIMATE, mean };
  // A bin that only one round has seen has no interval, and its mean stands in for both ends.
  const endM = (prrOf: (bin: Bin) => number | null): number =>
    crossingM(bins, level, (bin) => prrOf(bin) ?? bin.mean) ?? bins[bins.length - 1].toM;
  const [nearM, farM] = [-1, 1].map((side) =>
    endM((bin) => (bin.mean === null ? null : bin.mean + side * (bin.ci95 ?? 0))),
  );
  const [low, high] = [endM((bin) => bin.low), endM((bin) => bin.high)];
  const isUnreliable = bins.some((bin) => bin.unreliable && bin.toM >= low && bin.fromM <= high);
  return { mean, ci95: (farM - nearM) / 2, low, high, ...(isUnreliable && { unreliable: true }) };
}

export const RANGE = {
  prr90RangeM: {
    title: "Range at a PRR of 0.9",
    unit: "m",
    bounds: NOT_NEGATIVE,
    addedIn: 3,
    derived: {
      from: ({ prrByDistance }) => rangeAt(LEVEL, prrByDistance),
      how: "where the mean PRR by distance first falls below that",
    },
    needs: ["senders"],
    figure: {
      name: "prr90-range",
      noValue: {
        word: "beyond",
        why: "Where PRR never falls below 0.9, the range lies beyond what was measured and is not drawn.",
        holds: ({ prrByDistance: bins }) =>
          bins.some(({ mean }) => mean !== null) &&
          crossingM(bins, LEVEL, ({ mean }) => mean) === null,
      },
    },
  },
} as const satisfies Family;
