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
  readonly xMm: Int32Array;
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
}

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
  const xMm = new Int32Array(vehicles).map((_, i) => Math.round((i * lengthMm) / vehicles));
  const line: Layout = { ...domainLayout(vehicles), kind: "line", xMm, lengthM };
  if (speedKmh === undefined) return line;
  return {
    ...line,
    kind: "ring",
    yMm: xMm.map((_, i) => (i % 2) * CARRIAGEWAYS_APART_MM),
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
