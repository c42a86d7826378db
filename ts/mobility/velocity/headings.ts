// Finds what a file's angles mean, by the directions in which its vehicles move.
import { gridNorthDegrees } from "../coordinates.js";
import { median } from "../median.js";
import type { Samples } from "../regroup.js";
import { lengthOf, type Move } from "./moves.js";
import { MOST_RADIANS, NOT_STATED, toHundredths, unpackAngle } from "./packing.js";

/** A sample's heading in degrees clockwise from the y axis, or NaN. */
export type HeadingOf = (sample: number) => number;

const DEGREES_PER_RADIAN = 180 / Math.PI;
/** The heading of the angle 0, and the sense in which angles grow. */
const CONVENTIONS: readonly (readonly [zero: number, sense: number])[] = [
  [0, 1], // The compass, as SUMO and GPS have it.
  [90, -1], // Mathematics.
  [180, -1], // Those two where y points down, as in an image.
  [90, 1],
  [0, -1], // Anticlockwise from north.
];
const UNITS: readonly ((angle: number) => number)[] = [
  (degrees) => degrees,
  (radians) => (Math.abs(radians) < MOST_RADIANS ? radians * DEGREES_PER_RADIAN : Number.NaN),
];
const TELLING = { m: 3, mPerS: 1.5 } as const;
const MOST_ERROR_DEGREES = 15;
/** A larger error counts as this, so that a few teleports decide nothing. */
const CAPPED_DEGREES = 45;
const LEAST_MOVES_OF_ONE = 3;

/** From the stated heading to the direction of movement, in degrees, for the moves that tell. */
function errorsOf(moves: readonly Move[], headingOf: HeadingOf): number[] {
  return moves
    .filter((move) => lengthOf(move) >= Math.max(TELLING.m, TELLING.mPerS * move.seconds))
    .map(({ dxM, dyM, middle }) => Math.atan2(dxM, dyM) * DEGREES_PER_RADIAN - headingOf(middle))
    .filter((error) => !Number.isNaN(error))
    .map((error) => error - 360 * Math.round(error / 360));
}

const usualSize = (errors: readonly number[]): number => median(errors.map(Math.abs));

function meanSize(errors: readonly number[]): number {
  const total = errors.reduce((sum, error) => sum + Math.min(Math.abs(error), CAPPED_DEGREES), 0);
  return total / errors.length;
}

/**
 * `latitude` is that of the plane's origin, if degrees were projected. Returns "unknown" if no vehicle
 * with a heading moves, and "wrong" if no convention fits.
 */
export function findHeadings(
  { heading, xMm, yMm, originM }: Samples,
  moves: readonly Move[],
  latitude: number | undefined,
): HeadingOf | "unknown" | "wrong" {
  const north = (sample: number): number =>
    latitude === undefined
      ? 0
      : gridNorthDegrees(
          latitude,
          originM[0] + xMm[sample] / 1000,
          originM[1] + yMm[sample] / 1000,
        );
  const readings = UNITS.flatMap((toDegrees) =>
    CONVENTIONS.map(([zero, sense]) => {
      const headingOf: HeadingOf = (sample) =>
        zero + sense * toDegrees(unpackAngle(heading[sample])) - north(sample);
      return { headingOf, errors: errorsOf(moves, headingOf) };
    }),
  );
  // Angles in degrees are no radians, though a few of them are small enough.
  const candidates = readings.filter(
    ({ errors }) => errors.length >= 0.95 * readings[0].errors.length,
  );
  // On a straight road several fit alike, so a later one must be clearly better.
  const { headingOf, errors } = candidates.reduce((best, other) =>
    meanSize(other.errors) < 0.8 * meanSize(best.errors) - 0.01 ? other : best,
  );
  if (errors.length === 0) return "unknown";
  if (usualSize(errors) > MOST_ERROR_DEGREES) return "wrong";
  // Beside degrees, SUMO's angles keep the north of its network's projection, which is a little off ours.
  const offset = median(errors);
  const isTurned =
    latitude !== undefined &&
    Math.abs(offset) > 2 * usualSize(errors.map((error) => error - offset));
  return isTurned ? (sample) => headingOf(sample) + offset : headingOf;
}

/** For the moves of one vehicle, which give less evidence than a whole file's. */
export function hasWrongHeadings(moves: readonly Move[], headingOf: HeadingOf): boolean {
  const errors = errorsOf(moves, headingOf);
  return errors.length >= LEAST_MOVES_OF_ONE && usualSize(errors) > CAPPED_DEGREES;
}

/** From the file's angles to hundredths of a degree, in place. */
export function convertHeadings(heading: Uint16Array, headingOf: HeadingOf): void {
  for (let i = 0; i < heading.length; i++) {
    const degrees = headingOf(i);
    heading[i] = Number.isNaN(degrees) ? NOT_STATED : toHundredths(degrees);
  }
}
