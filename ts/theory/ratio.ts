// Lemma 2, and Theorem 2, which builds on it.
import { checkValue } from "../common/parameter.js";
import { solveDelay } from "./delay.js";
import { anyArrival, type Load, symbolsOf } from "./load.js";

function checkState(packetsPerBusySlot: number, emptyProbability: number): void {
  checkValue({ name: "", help: "", min: 1, max: 1e6 }, packetsPerBusySlot, "packetsPerBusySlot");
  checkValue({ name: "", help: "", min: 0, max: 1 }, emptyProbability, "emptyProbability");
}

/** Lemma 2: the packet-to-slot ratio υ_s, given n_s and P_ck(0). Null where it has no positive value. */
export function packetToSlotRatio(
  load: Load,
  packetsPerBusySlot: number,
  emptyProbability: number,
): number | null {
  const { N, K, arrival } = symbolsOf(load);
  checkState(packetsPerBusySlot, emptyProbability);
  const divisor = (1 - emptyProbability) * (packetsPerBusySlot - N * arrival * (K - 1));
  return divisor > 0 ? (N * arrival) / divisor : null;
}

/** N_sat, at which υ_s reaches 1/M. The defaults are no collisions and a queue that never empties. */
export function saturationVehicles(
  load: Omit<Load, "vehicles"> = {},
  packetsPerBusySlot = 1,
  emptyProbability = 0,
): number {
  const { K, M, arrival } = symbolsOf({ ...load, vehicles: 1 });
  checkState(packetsPerBusySlot, emptyProbability);
  return packetsPerBusySlot / (arrival * (M / (1 - emptyProbability) + K - 1));
}

/** Theorem 2. Null beyond saturation. */
export function collisionUpperBound(load: Load): number | null {
  const symbols = symbolsOf(load);
  const delay = solveDelay(load);
  if (!delay) return null;
  const occupied = 1 - delay.emptyProbability;
  const b1 = symbols.N * symbols.arrival;
  const bK1 = b1 * (symbols.K - 1);
  const a1 = occupied * anyArrival(symbols, 1);
  const aK = occupied * anyArrival(symbols, symbols.K);
  const half = (a1 + 1 + bK1) / 2;
  return Math.sqrt(half ** 2 + (b1 * (aK - a1)) / occupied - (a1 + 1) * bK1) + half - 1;
}
