// Decides which of a file's speeds and headings the engine gets: those that agree with the positions.
// For the rest it estimates the velocity itself, in native/mobility/velocity_fit.h.
import { show } from "../../common/errors.js";
import { Oddity } from "../oddity.js";
import type { Samples } from "../regroup.js";
import type { SampleLog } from "../sample-log.js";
import { convertHeadings, findHeadings, type HeadingOf, hasWrongHeadings } from "./headings.js";
import { type Move, movesOf, someMoves } from "./moves.js";
import { NOT_STATED } from "./packing.js";
import { hasWrongSpeeds, speedMismatch } from "./speeds.js";

export interface Stated {
  /** Some of the moves, by vehicle. */
  readonly moves: readonly (readonly Move[])[];
  /** How many times as fast as stated the vehicles move, if the two disagree. */
  readonly speedRatio: number | undefined;
  readonly usesSpeeds: boolean;
  readonly usesHeadings: boolean;
}

/** Over a longer step a vehicle drives straight at one speed. kLongestNoisyStepMs in the engine. */
const LONGEST_STEP_MS = 2000;
const MOVES_OF_EACH = 9;
const ESTIMATED = "is estimated from the positions instead.";

function headingsOf(
  samples: Samples,
  log: SampleLog,
  moves: readonly Move[],
): HeadingOf | undefined {
  const found = findHeadings(samples, moves, log.latitude);
  if (found === "wrong") {
    log.warn(
      `The file's headings do not fit the movement, in degrees or radians from north or east. The direction ${ESTIMATED}`,
    );
  }
  return typeof found === "function" ? found : undefined;
}

/** Erases the speeds or headings of single vehicles, where they are far from the movement. */
function eraseWrong(
  samples: Samples,
  log: SampleLog,
  checksSpeeds: boolean,
  headingOf: HeadingOf | undefined,
): void {
  const { ids, first, speed, heading } = samples;
  const [speeds, headings] = [new Oddity(), new Oddity()];
  for (const [v, id] of ids.entries()) {
    const moves = movesOf(samples, v, LONGEST_STEP_MS, MOVES_OF_EACH);
    if (checksSpeeds && hasWrongSpeeds(moves)) {
      speed.fill(NOT_STATED, first[v], first[v + 1]);
      speeds.note(() => show(id));
    }
    if (headingOf && hasWrongHeadings(moves, headingOf)) {
      heading.fill(NOT_STATED, first[v], first[v + 1]);
      headings.note(() => show(id));
    }
  }
  speeds.report(log, "vehicle", `The stated speed disagrees with the movement, and ${ESTIMATED}`);
  headings.report(
    log,
    "vehicle",
    `The stated heading disagrees with the movement, and ${ESTIMATED}`,
  );
}

/** Leaves the samples' headings, if they are used, in hundredths of a degree clockwise from the y axis. */
export function settleStated(
  samples: Samples,
  log: SampleLog,
  periodMs: number,
  gapMs: number,
): Stated {
  const moves = someMoves(samples, gapMs);
  // Mesoscopic vehicles move in hops, so their speeds are better than their positions.
  const speedRatio = log.isMesoscopic ? undefined : speedMismatch(moves, periodMs);
  // Waypoints give the velocity exactly.
  const isUseful = !log.isContinuous && periodMs <= LONGEST_STEP_MS;
  const usesSpeeds =
    isUseful && speedRatio === undefined && samples.speed.some((speed) => speed !== NOT_STATED);
  const headingOf = isUseful ? headingsOf(samples, log, moves.flat()) : undefined;
  if ((usesSpeeds || headingOf) && !log.isMesoscopic)
    eraseWrong(samples, log, usesSpeeds, headingOf);
  if (headingOf) convertHeadings(samples.heading, headingOf);
  return { moves, speedRatio, usesSpeeds, usesHeadings: headingOf !== undefined };
}
