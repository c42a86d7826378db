// Whether the speeds that a file states agree with its positions.
import { median } from "../median.js";
import { lengthOf, type Move } from "./moves.js";

/** Slower moves say too little. Noisy positions make a standing vehicle seem to creep. */
const TELLING_M_PER_S = { said: 1, moved: 3 } as const;

/** The least and the greatest ratio of movement to stated speed that count as agreement. */
type Tolerance = readonly [number, number];
const CLOSE: Tolerance = [0.9, 1.1];
const ROUGH: Tolerance = [0.6, 1.6];
const CUTTING_CORNERS: Tolerance = [0.15, 1.6];
const LEAST_MOVES_OF_ONE = 3;

const movedMPerS = (move: Move): number => lengthOf(move) / move.seconds;

const isTelling = (move: Move): boolean =>
  move.saidMPerS >= TELLING_M_PER_S.said ||
  (move.saidMPerS >= 0 && movedMPerS(move) >= TELLING_M_PER_S.moved);

/** The ratio of movement to stated speed that is nearest to 1, given the move's doubt. */
function nearestRatio(move: Move): number {
  const moved = movedMPerS(move);
  const { saidMPerS: said, doubtMPerS: doubt } = move;
  return moved / Math.min(said + doubt, Math.max(said - doubt, moved, 1e-9));
}

const isOutside = (ratio: number, [least, most]: Tolerance): boolean =>
  ratio < least || ratio > most;

/** How many times as fast as stated the usual vehicle moves. Undefined if that is near enough to 1. */
export function speedMismatch(
  moves: readonly (readonly Move[])[],
  periodMs: number,
): number | undefined {
  const telling = moves.map((all) => all.filter(isTelling)).filter((some) => some.length > 0);
  const usual = (ratio: (move: Move) => number): number =>
    median(telling.map((some) => median(some.map(ratio))));
  const tolerance = periodMs <= 2000 ? CLOSE : periodMs <= 10_000 ? ROUGH : CUTTING_CORNERS;
  return isOutside(usual(nearestRatio), tolerance)
    ? usual((move) => movedMPerS(move) / move.saidMPerS)
    : undefined;
}

/** For the moves of one vehicle, which give less evidence than a whole file's. */
export function hasWrongSpeeds(moves: readonly Move[]): boolean {
  const ratios = moves.filter(isTelling).map(nearestRatio);
  return ratios.length >= LEAST_MOVES_OF_ONE && isOutside(median(ratios), ROUGH);
}
