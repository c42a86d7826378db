// Warnings about a trace that depend on nothing but the trace.
import { plural } from "../../common/errors.js";
import { staysOf } from "../stays.js";
import type { Check, Reading } from "./reading.js";
import { strayTimes } from "./strays.js";
import { typesRead } from "./types.js";
import { wrongUnit } from "./units.js";
import { walkers } from "./walkers.js";

/** A few vehicles always leave after the first step, or come in the last. That is no fault. */
const singleSamples: Check = ({ stays }) => {
  const singles = stays.filter(({ samples }) => samples === 1);
  const lastMs = stays.reduce((latest, { toMs }) => Math.max(latest, toMs), 0);
  const atEdges = singles.every(({ fromMs }) => fromMs === 0 || fromMs === lastMs);
  if (atEdges && singles.length <= 0.1 * stays.length) return undefined;
  return `${plural(singles.length, "track")} with a single sample will not take part in a replay.`;
};

const coarseSamples: Check = ({ periodS }) =>
  (periodS ?? 0) > 2
    ? `Samples are ${periodS} s apart, so straight lines between them may cut bends.`
    : undefined;

export const NOTHING_MOVES = "Nothing moves.";

const standstill: Check = ({ tracks: { firstSample, xMm, yMm }, stays }) => {
  for (const { track } of stays) {
    for (let i = firstSample[track] + 1; i < firstSample[track + 1]; i++)
      if (xMm[i] !== xMm[i - 1] || yMm[i] !== yMm[i - 1]) return undefined;
  }
  return stays.some(({ samples }) => samples > 1) ? NOTHING_MOVES : undefined;
};

const CHECKS: readonly Check[] = [
  wrongUnit,
  strayTimes,
  typesRead,
  walkers,
  singleSamples,
  coarseSamples,
  standstill,
];

export function checkReading(facts: Omit<Reading, "stays">, durationMs: number): string[] {
  const reading = { ...facts, stays: staysOf(facts.tracks, durationMs) };
  return CHECKS.flatMap((check) => check(reading) ?? []);
}
