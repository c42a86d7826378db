// Where the vehicles are, in the form that the engine takes.
import { printable } from "../common/errors.js";
import { type Trace, tracksOf } from "../mobility/trace.js";

/** In the order of Mobility::Layout in native/mobility/mobility.h. */
export const LAYOUTS = ["domain", "line", "ring", "trace"] as const;

export interface Layout {
  readonly kind: (typeof LAYOUTS)[number];
  /** Distinct vehicles. A vehicle with gaps has several tracks. */
  readonly vehicles: number;
  /** For each track. Without them, a track's id is its number. */
  readonly ids?: readonly string[];
  readonly firstSample: Uint32Array;
  readonly timeMs?: Int32Array;
  /** Doubles on a road longer than LONGEST_WHOLE_ROAD_M, which the engine takes only in regions. */
  readonly xMm: Int32Array | Float64Array;
  readonly yMm: Int32Array;
  /** For each sample of a trace that states them. See `Tracks`. */
  readonly speedCmPerS?: Uint16Array;
  readonly headingCentiDeg?: Uint16Array;
  /** For each vehicle of a ring. */
  readonly speedMmPerS?: Float64Array;
  readonly ringMm: number;
  /** Of a made-up road. */
  readonly lengthM?: number;
  readonly originM: readonly [number, number];
  /** The time of the trace at which the run starts, and how long it may last. */
  readonly beginS: number;
  readonly durationS: number;
  /** Of one region of a split scene: each track's number in the whole scene, in ascending order. */
  readonly numbers?: Uint32Array;
  /** Of a region whose places are not the whole scene's: Placement in native/core/scenario.h. */
  readonly placement?: { readonly originXMm: number; readonly ringMm: number };
}

/** The engine's places are millimetres in 32 bits. */
export const LONGEST_WHOLE_ROAD_M = 2_000_000;

/** Between the two carriageways of the ring. */
const CARRIAGEWAYS_APART_MM = 10_000;

export function domainLayout(vehicles: number): Layout {
  return {
    kind: "domain",
    vehicles,
    firstSample: new Uint32Array(vehicles + 1).map((_, i) => i),
    xMm: new Int32Array(vehicles),
    yMm: new Int32Array(vehicles),
    ringMm: 0,
    originM: [0, 0],
    beginS: 0,
    durationS: Infinity,
  };
}

/** Vehicle i stands at x = i·L/N. With a speed, the ends join and every other vehicle drives the other way. */
export function roadLayout(
  vehicles: number,
  lengthM: number,
  speedKmh: number | undefined,
): Layout {
  const lengthMm = Math.round(lengthM * 1000);
  const xMm = new (lengthM > LONGEST_WHOLE_ROAD_M ? Float64Array : Int32Array)(vehicles);
  for (let i = 0; i < vehicles; i++) xMm[i] = Math.round((i * lengthMm) / vehicles);
  const line: Layout = { ...domainLayout(vehicles), kind: "line", xMm, lengthM };
  if (speedKmh === undefined) return line;
  return {
    ...line,
    kind: "ring",
    yMm: line.yMm.map((_, i) => (i % 2) * CARRIAGEWAYS_APART_MM),
    speedMmPerS: new Float64Array(vehicles).map((_, i) => (i % 2 ? -speedKmh : speedKmh) / 0.0036),
    ringMm: lengthMm,
  };
}

export function traceLayout(trace: Trace): Layout {
  return {
    ...tracksOf(trace),
    kind: "trace",
    vehicles: trace.vehicles,
    ringMm: 0,
    beginS: trace.beginS,
    durationS: Math.round((trace.endS - trace.beginS) * 1000) / 1000,
  };
}

/** The most vehicles on the road at a time. */
export function mostPresent({ firstSample, timeMs }: Layout): number {
  if (!timeMs) return firstSample.length - 1;
  const times = (samples: Uint32Array): Int32Array =>
    Int32Array.from(samples, (s) => timeMs[s]).sort();
  const entries = times(firstSample.subarray(0, -1));
  const exits = times(firstSample.subarray(1).map((next) => next - 1));
  let gone = 0;
  return entries.reduce((most, atMs, i) => {
    while (exits[gone] < atMs) gone++;
    return Math.max(most, i + 1 - gone);
  }, 0);
}

/** A distinct name on one line for each track. */
export function trackNames({ ids, firstSample }: Layout): string[] {
  const taken = new Set<string>();
  const uses = new Map<string, number>();
  return Array.from({ length: firstSample.length - 1 }, (_, track) => {
    const id = printable(ids?.[track] ?? String(track));
    let name = id;
    while (taken.has(name)) name = `${id}~${uses.set(id, (uses.get(id) ?? 1) + 1).get(id)}`;
    taken.add(name);
    return name;
  });
}
