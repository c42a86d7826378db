// The regions of a trace. The scene is halved again and again, as in a k-d tree, so that it may have any
// shape and density.
import type { Layout } from "../layout.js";
import type { Region, RegionSizes, SpanMm } from "./region.js";

const AXES = [0, 1] as const;
/** About this many tracks choose where a region is halved. */
const MEDIAN_TRACKS = 1000;

/** For each track: the share of the run that it is present, and by axis the bounds of its places then. */
interface Bounds {
  readonly presence: Float64Array;
  readonly lowMm: readonly Int32Array[];
  readonly highMm: readonly Int32Array[];
}

type TraceRegion = Required<Region>;

function boundsOf({ firstSample, xMm, yMm }: Layout, timeMs: Int32Array, runMs: number): Bounds {
  const presence = new Float64Array(firstSample.length - 1);
  const [lowMm, highMm] = [2 ** 31 - 1, 0].map((mm) =>
    AXES.map(() => new Int32Array(presence.length).fill(mm)),
  );
  for (let track = 0; track < presence.length; track++) {
    let [first, last] = [firstSample[track], firstSample[track + 1] - 1];
    presence[track] = (Math.min(runMs, timeMs[last]) - Math.max(0, timeMs[first])) / runMs;
    while (first < last && timeMs[first + 1] <= 0) first++;
    while (first < last && timeMs[last - 1] >= runMs) last--;
    for (const axis of AXES) {
      const places = axis === 0 ? xMm : yMm;
      for (let sample = first; sample <= last; sample++) {
        lowMm[axis][track] = Math.min(lowMm[axis][track], places[sample]);
        highMm[axis][track] = Math.max(highMm[axis][track], places[sample]);
      }
    }
  }
  return { presence, lowMm, highMm };
}

class Bisection {
  constructor(
    private readonly bounds: Bounds,
    private readonly sizes: RegionSizes,
  ) {}

  /** `candidates` must include all of its tracks. */
  regionAround(core: Region["core"], candidates: Uint32Array): TraceRegion {
    const tracks = candidates.filter((track) => this.isNear(track, core, this.sizes.marginMm));
    return { core, tracks, vehicles: this.present(tracks) };
  }

  /** The region, or what halving makes of it. Parts that nobody enters are left out. */
  parts(region: TraceRegion): TraceRegion[] {
    const { core, tracks } = region;
    if (!tracks.some((track) => this.isNear(track, core, 0))) return [];
    const own = tracks.filter((track) =>
      AXES.every((axis) => isIn(core[axis], this.middleMm(track, axis))),
    );
    const vehicles = this.present(own);
    if (vehicles < 2 * this.sizes.coreVehicles) return [region];
    const work = ([low, high]: readonly TraceRegion[]): number => low.vehicles + high.vehicles;
    const [alongX, alongY] = AXES.map((axis) =>
      this.halves(region, axis, this.medianMm(own, axis)),
    );
    const halves = work(alongX) <= work(alongY) ? alongX : alongY;
    if (work(halves) > (1 + this.sizes.mostRepeated) * vehicles) return [region];
    if (halves.some((half) => half.tracks.length === tracks.length)) return [region];
    return halves.flatMap((half) => this.parts(half));
  }

  private halves({ core, tracks }: TraceRegion, axis: number, atMm: number): TraceRegion[] {
    const spans: SpanMm[] = [
      [core[axis][0], atMm],
      [atMm + 1, core[axis][1]],
    ];
    return spans.map((span) =>
      this.regionAround(axis === 0 ? [span, core[1]] : [core[0], span], tracks),
    );
  }

  private medianMm(tracks: Uint32Array, axis: number): number {
    const stride = Math.ceil(tracks.length / MEDIAN_TRACKS);
    const some = tracks
      .filter((_, i) => i % stride === 0)
      .sort((a, b) => this.middleMm(a, axis) - this.middleMm(b, axis));
    let left = this.present(some) / 2;
    const median = some.find((track) => {
      left -= this.bounds.presence[track];
      return left <= 0;
    });
    return this.middleMm(median ?? some[0], axis);
  }

  private middleMm(track: number, axis: number): number {
    return Math.floor((this.bounds.lowMm[axis][track] + this.bounds.highMm[axis][track]) / 2);
  }

  private isNear(track: number, [x, y]: Region["core"], marginMm: number): boolean {
    const { lowMm, highMm } = this.bounds;
    return (
      highMm[0][track] >= x[0] - marginMm &&
      lowMm[0][track] <= x[1] + marginMm &&
      highMm[1][track] >= y[0] - marginMm &&
      lowMm[1][track] <= y[1] + marginMm
    );
  }

  /** How many of them there are at a time, on average. */
  present(tracks: Uint32Array): number {
    return tracks.reduce((sum, track) => sum + this.bounds.presence[track], 0);
  }
}

const isIn = ([fromMm, toMm]: SpanMm, mm: number): boolean => mm >= fromMm && mm <= toMm;

/** With `vehicles`, how many the whole scene has at a time. */
export function traceRegions(
  layout: Layout,
  timeMs: Int32Array,
  zone: Region["core"],
  runS: number,
  sizes: RegionSizes,
): { regions: Region[]; vehicles: number } {
  const bounds = boundsOf(layout, timeMs, 1000 * runS);
  const bisection = new Bisection(bounds, sizes);
  const tracks = Uint32Array.from(bounds.presence.keys()).filter(
    (track) => bounds.presence[track] > 0,
  );
  return {
    regions: bisection.parts(bisection.regionAround(zone, tracks)),
    vehicles: bisection.present(tracks),
  };
}

/** These tracks, whole and at their own places. */
export function traceRegionLayout({ ids: _, ...layout }: Layout, tracks: Uint32Array): Layout {
  const { firstSample: from, timeMs, speedCmPerS, headingCentiDeg } = layout;
  const firstSample = new Uint32Array(tracks.length + 1);
  for (const [i, track] of tracks.entries())
    firstSample[i + 1] = firstSample[i] + from[track + 1] - from[track];
  const copied = <Column extends Int32Array | Uint16Array>(
    column: Layout["xMm"] | Uint16Array,
    Type: new (length: number) => Column,
  ): Column => {
    const copy = new Type(firstSample[tracks.length]);
    for (const [i, track] of tracks.entries())
      copy.set(column.subarray(from[track], from[track + 1]), firstSample[i]);
    return copy;
  };
  return {
    ...layout,
    vehicles: tracks.length,
    firstSample,
    xMm: copied(layout.xMm, Int32Array),
    yMm: copied(layout.yMm, Int32Array),
    ...(timeMs && { timeMs: copied(timeMs, Int32Array) }),
    ...(speedCmPerS && { speedCmPerS: copied(speedCmPerS, Uint16Array) }),
    ...(headingCentiDeg && { headingCentiDeg: copied(headingCentiDeg, Uint16Array) }),
    numbers: tracks,
  };
}
