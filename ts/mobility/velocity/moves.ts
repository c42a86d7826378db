// Short stretches of the vehicles' ways, on which what a file states can be held against its positions.
import type { Samples } from "../regroup.js";
import { unpackSpeed } from "./packing.js";

/** One or more steps of a vehicle, so that rounded positions matter little. */
export interface Move {
  readonly dxM: number;
  readonly dyM: number;
  readonly seconds: number;
  /** The mean of the file's speeds, or NaN. */
  readonly saidMPerS: number;
  /** How far that may be off: a speed is rounded, and may be of the step before or after its sample. */
  readonly doubtMPerS: number;
  /** The sample halfway. */
  readonly middle: number;
}

const MOST_VEHICLES = 200;
const MOST_MOVES = 50;
const LONGEST = { ms: 2000, steps: 20 } as const;
const ROUNDING_M_PER_S = 0.5;

export const lengthOf = ({ dxM, dyM }: Move): number => Math.hypot(dxM, dyM);

function moveOf({ timeMs, xMm, yMm, speed }: Samples, from: number, to: number): Move {
  let [earlyMm, lateMm] = [0, 0];
  for (let i = from; i < to; i++) {
    earlyMm += unpackSpeed(speed[i]) * (timeMs[i + 1] - timeMs[i]);
    lateMm += unpackSpeed(speed[i + 1]) * (timeMs[i + 1] - timeMs[i]);
  }
  const ms = timeMs[to] - timeMs[from];
  return {
    dxM: (xMm[to] - xMm[from]) / 1000,
    dyM: (yMm[to] - yMm[from]) / 1000,
    seconds: ms / 1000,
    saidMPerS: (earlyMm + lateMm) / (2 * ms),
    doubtMPerS: Math.abs(earlyMm - lateMm) / (2 * ms) + ROUNDING_M_PER_S,
    middle: (from + to + 1) >> 1,
  };
}

/** Up to `most`, spread evenly over the vehicle's samples. None has a step longer than `gapMs`. */
export function movesOf(samples: Samples, vehicle: number, gapMs: number, most: number): Move[] {
  const { timeMs } = samples;
  const [start, end] = [samples.first[vehicle], samples.first[vehicle + 1]];
  // Times that repeat were rounded, and so are those beside them.
  const repeats = (i: number): boolean => i >= start && i + 1 < end && timeMs[i] === timeMs[i + 1];
  const isSound = (i: number): boolean =>
    i + 1 < end &&
    timeMs[i + 1] - timeMs[i] <= gapMs &&
    !repeats(i - 1) &&
    !repeats(i) &&
    !repeats(i + 1);
  const stride = Math.ceil((end - start) / most);
  const moves: Move[] = [];
  for (let from = start; from < end; from += stride) {
    if (!isSound(from)) continue;
    let to = from + 1;
    while (to - from < LONGEST.steps && isSound(to) && timeMs[to + 1] - timeMs[from] <= LONGEST.ms)
      to++;
    moves.push(moveOf(samples, from, to));
  }
  return moves;
}

/**
 * Moves by vehicle, spread evenly over the trace, and few enough to cost nothing. They come from
 * before the cutting into tracks, which takes every move in a wrong unit for a teleport.
 */
export function someMoves(samples: Samples, gapMs: number): Move[][] {
  const { length } = samples.ids;
  const all: Move[][] = [];
  for (let v = 0; v < length; v += Math.ceil(length / MOST_VEHICLES)) {
    const moves = movesOf(samples, v, gapMs, MOST_MOVES);
    if (moves.length > 0) all.push(moves);
  }
  return all;
}
