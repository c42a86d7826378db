// The paper's numerical solution for the collision probability. docs/paper.md explains the choices.
import { InputError } from "../common/errors.js";
import { binomial } from "./binomial.js";
import { Chain } from "./chain.js";
import { solveDelay } from "./delay.js";
import { anyArrival, type Load, type Symbols, symbolsOf } from "./load.js";
import { packetToSlotRatio } from "./ratio.js";

export interface SteadyState {
  /** P_col */
  readonly collisionProbability: number;
  /** n_s = 1 + P_col */
  readonly packetsPerBusySlot: number;
  /** υ_s */
  readonly packetToSlotRatio: number;
  /** The chance of c(k) = 0, 1, ..., N. */
  readonly intensityDistribution: number[];
}

const NEGLIGIBLE = 1e-15;
const MOST_MATRIX_VEHICLES = 2000;

/** The overall P_col, with the sums over c₁′ gathered into the chance that c₁′ is at least τ. */
function collisionChance(symbols: Symbols, ratio: number, distribution: Float64Array): number {
  const { N, K, M, arrival } = symbols;
  // Packet A finds c₁ − 1 = c₁′ + 1 others.
  const atLeast = new Float64Array(N + 1);
  for (let c = N - 1; c >= 1; c--) atLeast[c] = atLeast[c + 1] + distribution[c + 1];
  const meanSlot = 1 - ratio + ratio * K;
  let total = 0;
  for (let beta = 1; beta < N; beta++) {
    const alpha = M * beta;
    const most = Math.min(alpha, N - 1);
    const sent = binomial(alpha, ratio, most);
    const came = binomial(N, alpha * meanSlot * arrival, most - beta);
    let term = 0;
    for (let tau = beta; tau <= most; tau++) term += atLeast[tau] * sent[tau] * came[tau - beta];
    total += term;
    if (term <= NEGLIGIBLE * total) break;
  }
  return 2 * total * ((1 - ratio) * anyArrival(symbols, 1) + ratio * anyArrival(symbols, K));
}

/** Solves Lemma 2, n_s, the chain and P_col together. Null beyond saturation. */
export function solveSteadyState(load: Load): SteadyState | null {
  const symbols = symbolsOf(load);
  const delay = solveDelay(load);
  if (!delay) return null;
  const step = (collision: number): { ratio: number; distribution: Float64Array; next: number } => {
    const ratio = Math.min(1, packetToSlotRatio(load, 1 + collision, delay.emptyProbability) ?? 1);
    const distribution = new Chain(symbols, ratio, collision).steadyState();
    return { ratio, distribution, next: collisionChance(symbols, ratio, distribution) };
  };
  // Plain iteration swings to and fro near saturation, so bisect.
  let [low, high] = [0, Math.min(1, 2 * step(0).next)];
  while (high < 1 && step(high).next > high) high = Math.min(1, 2 * high);
  for (let i = 0; i < 36; i++) {
    const middle = (low + high) / 2;
    if (step(middle).next > middle) low = middle;
    else high = middle;
  }
  const { ratio, distribution } = step(low);
  return {
    collisionProbability: low,
    packetsPerBusySlot: 1 + low,
    packetToSlotRatio: ratio,
    intensityDistribution: [...distribution],
  };
}

/** In the steady state, and as the paper writes it: entry [i][j] is the chance of going from j to i. */
export function transitionMatrix(load: Load): number[][] | null {
  const symbols = symbolsOf(load);
  if (symbols.N > MOST_MATRIX_VEHICLES) {
    throw new InputError(
      `vehicles: the full matrix is given up to ${MOST_MATRIX_VEHICLES}. solveSteadyState takes more.`,
    );
  }
  const state = solveSteadyState(load);
  if (!state) return null;
  const chain = new Chain(symbols, state.packetToSlotRatio, state.collisionProbability);
  const states = [...state.intensityDistribution.keys()];
  return states.map((to) => states.map((from) => chain.chance(from, to)));
}
