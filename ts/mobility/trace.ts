import type { Coordinates } from "./coordinates.js";
import type { Tracks } from "./tracks.js";

/** A mobility trace in memory. `readTrace` makes one, and it can be replayed any number of times. */
export interface Trace {
  readonly file: string;
  readonly format: string;
  /** What the file had. Degrees are projected to metres. */
  readonly coordinates: Coordinates;
  /** Distinct vehicles. */
  readonly vehicles: number;
  /** How many of them each type has, where the file gives types. */
  readonly types: Readonly<Record<string, number>>;
  readonly records: number;
  readonly beginS: number;
  readonly endS: number;
  /** The usual time between samples. */
  readonly periodS: number | null;
  readonly warnings: readonly string[];
}

// The samples stay out of users' reach, so that nothing can change them after they were checked.
const hidden = new WeakMap<object, { tracks: Tracks; options: object }>();

export function makeTrace(facts: Trace, tracks: Tracks, options: object): Trace {
  const trace = Object.freeze({ ...facts });
  hidden.set(trace, { tracks, options });
  return trace;
}

export function isTrace(value: unknown): value is Trace {
  return typeof value === "object" && value !== null && hidden.has(value);
}

export function tracksOf(trace: Trace): Tracks {
  const tracks = hidden.get(trace)?.tracks;
  if (!tracks) throw new TypeError("This trace does not come from readTrace.");
  return tracks;
}

/** Those that it was read with, for the record of a run. */
export function optionsOf(trace: Trace): object {
  return hidden.get(trace)?.options ?? {};
}
