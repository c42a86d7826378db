// The Markov chain of the contention intensity c(k), slot by slot.
import { binomial } from "./binomial.js";
import type { Symbols } from "./load.js";

/** Below saturation a slot has under one arrival on average, so more than this has a chance under 1e-19. */
const MOST_ARRIVALS = 20;
const MOST_DEPARTURES = 2;
const WIDTH = MOST_DEPARTURES + 1 + MOST_ARRIVALS;

export class Chain {
  private readonly band: Float64Array;

  /**
   * As printed, the matrix loses probability at three edges. Here a slot is idle at c = 0, only one
   * packet can leave at c = 1, and arrivals beyond c = N replace waiting packets.
   */
  constructor(
    private readonly symbols: Symbols,
    ratio: number,
    collision: number,
  ) {
    const { N, K, arrival } = symbols;
    const inIdle = binomial(N, arrival, MOST_ARRIVALS);
    const inBusy = binomial(N, arrival * K, MOST_ARRIVALS);
    this.band = new Float64Array((N + 1) * WIDTH);
    for (let c = 0; c <= N; c++) {
      const busy = c === 0 ? 0 : ratio;
      const byDepartures = [1 - busy, busy * (c > 1 ? 1 - collision : 1), busy * collision];
      for (let left = 0; left <= Math.min(c, MOST_DEPARTURES); left++) {
        for (let came = 0; came <= MOST_ARRIVALS; came++) {
          const chance = byDepartures[left] * (left === 0 ? inIdle : inBusy)[came];
          this.band[at(c, Math.min(N, c - left + came))] += chance;
        }
      }
    }
  }

  chance(from: number, to: number): number {
    return to < from - MOST_DEPARTURES || to > from + MOST_ARRIVALS ? 0 : this.band[at(from, to)];
  }

  /** By the elimination of Grassmann, Taksar and Heyman (1985), which never subtracts. */
  steadyState(): Float64Array {
    const { N } = this.symbols;
    const band = this.band.slice();
    for (let top = N; top > 0; top--) {
      const lowest = Math.max(0, top - MOST_DEPARTURES);
      let down = 0;
      for (let to = lowest; to < top; to++) down += band[at(top, to)];
      for (let from = Math.max(0, top - MOST_ARRIVALS); from < top; from++) {
        band[at(from, top)] /= down;
        for (let to = lowest; to < top; to++)
          band[at(from, to)] += band[at(from, top)] * band[at(top, to)];
      }
    }
    const weights = new Float64Array(N + 1);
    weights[0] = 1;
    for (let c = 1; c <= N; c++) {
      for (let from = Math.max(0, c - MOST_ARRIVALS); from < c; from++)
        weights[c] += weights[from] * band[at(from, c)];
    }
    const total = weights.reduce((sum, weight) => sum + weight);
    return weights.map((weight) => weight / total);
  }
}

function at(from: number, to: number): number {
  return from * WIDTH + to - from + MOST_DEPARTURES;
}
