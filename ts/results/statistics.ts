/** A mean over rounds, with its 95% interval. Null where there is no such value. */
export interface Estimate {
  readonly mean: number | null;
  /** The half-width of Student's t interval. Where losses come in rare bursts, it is too narrow. */
  readonly ci95: number | null;
  /** The ends of an interval that allows for such bursts. Files of earlier releases lack them. */
  readonly low: number | null;
  readonly high: number | null;
  /** Present if the rounds saw too few bursts for `ci95` to be trusted. The ends still can be. */
  readonly unreliable?: true;
}

/** The values that a quantity can take. */
export type Bounds = readonly [low: number, high: number];

export const NO_ESTIMATE: Estimate = { mean: null, ci95: null, low: null, high: null };

/** P(|T| ≤ √ν · tan θ) for whole ν: Abramowitz and Stegun, 26.7.3 and 26.7.4. */
function centralProbability(theta: number, degrees: number): number {
  const odd = degrees % 2 === 1;
  const cosine = Math.cos(theta);
  let term = odd ? cosine : 1;
  let sum = 0;
  for (let power = odd ? 1 : 0; power <= degrees - 2; power += 2) {
    sum += term;
    term *= (cosine * cosine * (power + 1)) / (power + 2);
  }
  return odd ? (2 / Math.PI) * (theta + Math.sin(theta) * sum) : Math.sin(theta) * sum;
}

const quantiles = new Map<number, number>();

/** The 97.5% point of Student's t. The library for it, from stdlib, would add over 200 packages. */
export function studentT975(degrees: number): number {
  let quantile = quantiles.get(degrees);
  if (quantile === undefined) {
    let [low, high] = [0, Math.PI / 2];
    for (let i = 0; i < 60; i++) {
      const middle = (low + high) / 2;
      if (centralProbability(middle, degrees) < 0.95) low = middle;
      else high = middle;
    }
    quantile = Math.sqrt(degrees) * Math.tan(low);
    quantiles.set(degrees, quantile);
  }
  return quantile;
}

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

export function ratio(top: number, bottom: number): number | null {
  return bottom > 0 ? top / bottom : null;
}

const NORMAL_975 = 1.96;

/**
 * How far the truth may lie beyond a mean that is made of bursts, each of which adds `burst` to it.
 * For k bursts, Poisson's exact upper limit is close to k + 1 + z √(k + 1) + (z² − 1) / 3 (the
 * Cornish-Fisher expansion): 3.9 for the exact 3.7 at k = 0. Here `ci95` takes the place of z √k.
 */
export function marginWithBurst(ci95: number, burst: number): number {
  return burst * (1 + (NORMAL_975 ** 2 - 1) / 3) + Math.hypot(ci95, NORMAL_975 * burst);
}

/** With this many rounds, the chance is below 1% that all lie on the long side of their true mean. */
const ROUNDS_TO_BRACKET = 7;

/** Rounds without a value are left out. The interval is Student's, and longer on the side of a skew. */
export function estimate(rounds: readonly (number | null)[]): Estimate {
  const values = rounds.filter((value) => value !== null);
  const count = values.length;
  if (count === 0) return NO_ESTIMATE;
  const mean = sum(values) / count;
  if (count === 1) return { ...NO_ESTIMATE, mean };
  const [squares, cubes] = [2, 3].map((power) =>
    sum(values.map((value) => (value - mean) ** power)),
  );
  const ci95 = studentT975(count - 1) * Math.sqrt(squares / (count - 1) / count);
  // For a sum of bursts, the third cumulant over the second is the size of the larger ones.
  const burst = count > 2 && squares > 0 ? cubes / squares / (count - 2) : 0;
  const long = marginWithBurst(ci95, Math.abs(burst));
  const furthest = values.reduce(
    (most, value) => Math.max(most, Math.sign(burst) * (mean - value)),
    0,
  );
  const short = count >= ROUNDS_TO_BRACKET && burst !== 0 ? Math.min(ci95, furthest) : ci95;
  const [below, above] = burst < 0 ? [long, short] : [short, long];
  return { mean, ci95, low: mean - below, high: mean + above };
}

/** The distance from the mean to the further end of its interval. */
export function widerMargin({ mean, low, high }: Estimate): number | null {
  return mean === null || low === null || high === null ? null : Math.max(mean - low, high - mean);
}

/** With its ends cut to the values that the quantity can take. */
export function within<T extends Estimate>(estimate: T, [least, most]: Bounds): T {
  const { mean, low, high } = estimate;
  if (mean === null || low === null || high === null) return estimate;
  // Rounding can put a mean itself just beyond a bound.
  return {
    ...estimate,
    low: Math.max(low, Math.min(least, mean)),
    high: Math.min(high, Math.max(most, mean)),
  };
}

/** An estimate, and the rounds' values behind it. */
export interface Sample extends Estimate {
  readonly rounds: readonly (number | null)[];
}

/**
 * Of a − b. Both MACs had the same offsets in a round, so the differences of the rounds give `ci95`.
 * The ends combine those of a and b with their correlation, by Zou and Donner's method of variance
 * estimates recovery. Where both intervals are Student's, that is the paired t interval.
 */
export function pairedDifference(a: Sample, b: Sample): Estimate {
  const { mean, ci95 } = estimate(
    a.rounds.map((value, round) => {
      const other = b.rounds[round] ?? null;
      return value === null || other === null ? null : value - other;
    }),
  );
  if (mean === null || ci95 === null) return { ...NO_ESTIMATE, mean };
  const [ofA, ofB] = [a.ci95 ?? 0, b.ci95 ?? 0];
  const correlation = ofA * ofB > 0 ? (ofA ** 2 + ofB ** 2 - ci95 ** 2) / (2 * ofA * ofB) : 0;
  const margin = (endOfA: number | null, endOfB: number | null): number => {
    const [p, q] = [
      Math.abs((endOfA ?? 0) - (a.mean ?? 0)),
      Math.abs((endOfB ?? 0) - (b.mean ?? 0)),
    ];
    return Math.max(ci95, Math.sqrt(Math.max(0, p * p + q * q - 2 * correlation * p * q)));
  };
  return { mean, ci95, low: mean - margin(a.low, b.high), high: mean + margin(a.high, b.low) };
}
