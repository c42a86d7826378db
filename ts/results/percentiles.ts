// Reads the engine's histograms of delays.
import { bucketStartUs } from "../engine/names.js";
import { sum } from "./statistics.js";

/** Of a histogram of delays, for rising shares. Empty without any delay. */
export function percentilesUs(histogram: Float64Array, shares: readonly number[]): number[] {
  const total = sum(histogram);
  if (total === 0) return [];
  let bucket = 0;
  let below = 0;
  return shares.map((share) => {
    while (histogram[bucket] === 0 || below + histogram[bucket] < share * total)
      below += histogram[bucket++];
    const [from, to] = [bucketStartUs(bucket), bucketStartUs(bucket + 1)];
    return Number((from + ((to - from) * (share * total - below)) / histogram[bucket]).toFixed(1));
  });
}

/** The share of the delays that are at least this long. */
export interface TailPoint {
  readonly us: number;
  readonly share: number;
}

/** On log axes, a straight line between the points that are kept is this close to the share. */
const TAIL_TOLERANCE = Math.log(1.02);

/** The points strictly between two that are needed to keep within the tolerance, by Douglas and Peucker's method. */
function neededBetween(points: readonly TailPoint[], from: number, to: number): TailPoint[] {
  const [first, last] = [points[from], points[to]];
  const slope = Math.log(last.share / first.share) / Math.log(last.us / first.us);
  let [worst, worstError] = [from, TAIL_TOLERANCE];
  for (let i = from + 1; i < to; i++) {
    const { us, share } = points[i];
    const error = Math.abs(Math.log(share / first.share) - slope * Math.log(us / first.us));
    if (error > worstError) [worst, worstError] = [i, error];
  }
  return worst === from
    ? []
    : [...neededBetween(points, from, worst), points[worst], ...neededBetween(points, worst, to)];
}

/**
 * The complementary distribution of a histogram of delays, from the shortest to the longest. Each point is
 * exact, and lies at the start of a bucket. It is empty without any delay.
 */
export function tailOf(histogram: Float64Array): TailPoint[] {
  const total = sum(histogram);
  const points: TailPoint[] = [];
  for (let bucket = 0, left = total; left > 0; left -= histogram[bucket++]) {
    // The first bucket starts at zero, which has no place on a log axis.
    if (bucket > 0 && (left < total || histogram[bucket] > 0))
      points.push({ us: bucketStartUs(bucket), share: left / total });
  }
  const last = points.length - 1;
  return last < 1 ? points : [points[0], ...neededBetween(points, 0, last), points[last]];
}
