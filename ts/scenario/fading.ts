// Random gains and frame errors, as tables of equally likely values.

/** PhysicalSpec::kQuantiles in native/radio/radio_spec.h. */
export const QUANTILES = 4096;

function tabulate(valueAt: (share: number) => number): Float32Array {
  return Float32Array.from({ length: QUANTILES }, (_, i) => valueAt((i + 0.5) / QUANTILES));
}

/** The inverse of the gamma distribution function, for a scale of 1. */
function gammaQuantile(shape: number): (share: number) => number {
  // x^a e^-x Σ x^n / (a (a+1) ... (a+n)) is the lower incomplete gamma function.
  const lower = (x: number): number => {
    let sum = 0;
    for (let n = 0, term = 1 / shape; term > 1e-16 * sum; term *= x / (shape + ++n)) sum += term;
    return sum * Math.exp(shape * Math.log(x) - x);
  };
  const far = 3 * shape + 50;
  const whole = lower(far);
  return (share) => {
    let [low, high] = [0, far];
    while (high - low > 1e-8 * high) {
      const middle = (low + high) / 2;
      if (lower(middle) < share * whole) low = middle;
      else high = middle;
    }
    return high;
  };
}

let normal: Float32Array | undefined;

/** Power gains that are normal in dB. */
export function shadowingGains(deviationDb: number): Float32Array {
  if (!normal) {
    // Half the square of a normal variable is gamma with shape 1/2.
    const halfSquare = gammaQuantile(0.5);
    normal = tabulate(
      (share) => Math.sign(share - 0.5) * Math.sqrt(2 * halfSquare(Math.abs(2 * share - 1))),
    );
  }
  return normal.map((z) => 10 ** ((deviationDb * z) / 10));
}

let cellWidths: Float32Array | undefined;

/** How many cells of a pair's shadowing fit in `stepM`. drawLasting in native/radio/propagation/path_loss.h says why. */
export function cellsPerStep(correlationM: number, stepM: number): Float32Array {
  cellWidths ??= tabulate(gammaQuantile(2));
  return cellWidths.map((width) => stepM / (width * correlationM));
}

const nakagami = new Map<number, Float32Array>();

/** Power gains with mean 1. Null means no fading, and m = 1 is Rayleigh. */
export function nakagamiGains(m: number | null): Float32Array {
  if (m === null) return tabulate(() => 1);
  const gains = nakagami.get(m) ?? tabulate(gammaQuantile(m)).map((x) => x / m);
  if (nakagami.size < 100) nakagami.set(m, gains);
  return gains;
}

/** Points [Eb/N0 in dB, frame error rate], with the first rising and the second never rising. */
export type ErrorTable = readonly (readonly [number, number])[];

/**
 * The SINR that a frame needs, as a random variable: the chance that it exceeds an SINR is the error
 * rate there. The rate is linear between points, and constant beyond the ends.
 */
function sinrsAt(table: ErrorTable, ebN0OverSinrDb: number): Float32Array {
  return tabulate((share) => {
    const next = table.findIndex(([, rate]) => rate <= share);
    if (next <= 0) return next === 0 ? 0 : Infinity;
    const [[fromDb, fromRate], [toDb, toRate]] = [table[next - 1], table[next]];
    return (
      10 **
      ((fromDb + ((toDb - fromDb) * (fromRate - share)) / (fromRate - toRate) - ebN0OverSinrDb) /
        10)
    );
  });
}

export function neededSinrs(table: ErrorTable, mbps: number): Float32Array {
  return sinrsAt(table, 10 * Math.log10(10 / mbps));
}

/** The same for a link curve, whose points are by SINR, and below whose first point every frame is lost. */
export function sinrsOfCurve(curve: ErrorTable): Float32Array {
  return sinrsAt([[curve[0][0], 1], ...curve], 0);
}
