// Theorem 1 and Lemma 3.
import { checkValue } from "../common/parameter.js";
import { DIFS_US, MINI_SLOT_US } from "../engine/names.js";
import { type Load, symbolsOf } from "./load.js";

export interface DelaySolution {
  /** c_s */
  readonly contentionIntensity: number;
  /** P_ck(0) */
  readonly emptyProbability: number;
  /** d_c */
  readonly contentionDelayUs: number;
  /** d_o */
  readonly overallDelayUs: number;
}

/** Theorem 1, or with a contention window its 802.11p variant. Null beyond saturation. */
export function solveDelay(load: Load, window?: number): DelaySolution | null {
  const { N, K, M, arrival } = symbolsOf(load);
  if (window !== undefined)
    checkValue({ name: "w", help: "", min: 1, max: 65536, whole: true }, window, "window");
  const empty = (c: number): number => (1 - c / N) ** N;
  const entry = (c: number): number => (window === undefined ? M * (c + 1) : window / 2);
  const overallSlots = (c: number): number => (c + 1 - (1 - empty(c)) / 2) * K + entry(c) - c;
  // Little's law, N·λ·d_o = c_s. The excess is positive at 0 and convex, so it has one root at most
  // below a point where it is negative.
  const excess = (c: number): number => N * arrival * overallSlots(c) - c;
  const slotsPerPacket = K - 1 + (window === undefined ? M : 0);
  if (N * arrival * slotsPerPacket >= 1 || excess(N) >= 0) return null;
  let [low, high] = [0, N];
  for (let i = 0; i < 100; i++) {
    const middle = (low + high) / 2;
    if (excess(middle) > 0) low = middle;
    else high = middle;
  }
  const overallDelayUs = overallSlots(low) * MINI_SLOT_US;
  return {
    contentionIntensity: low,
    emptyProbability: empty(low),
    contentionDelayUs: overallDelayUs - K * MINI_SLOT_US + DIFS_US,
    overallDelayUs,
  };
}

/** Lemma 3: closed forms of the mean contention intensity. Null beyond saturation. */
export function approximateIntensity(load: Load): { smallN: number; largeN: number } | null {
  const { N, K, M, arrival } = symbolsOf(load);
  if (!solveDelay(load)) return null;
  const perSlot = (N * arrival) / (1 - N * arrival * (K + M - 1));
  return { smallN: perSlot * (K + M), largeN: perSlot * (K / 2 + M) };
}
