// A very large scene in regions, which run as independent jobs. docs/splitting.md explains them.

/** From the layout's origin, with both bounds included. */
export type SpanMm = readonly [fromMm: number, toMm: number];

export interface Region {
  /** Senders count while they are here. No two cores share a place, and all lie within the zone. */
  readonly core: readonly [x: SpanMm, y: SpanMm];
  /** About how many vehicles it runs at a time, with those of its margin. */
  readonly vehicles: number;
  /** Of a trace: the tracks that come within the margin of the core, in ascending order. */
  readonly tracks?: Uint32Array;
}

export interface Split {
  readonly marginMm: number;
  readonly regions: readonly Region[];
}

/** What decides how large regions are. */
export interface RegionSizes {
  readonly marginMm: number;
  /** A core holds at least this many at a time. */
  readonly coreVehicles: number;
  /** The work on vehicles outside a core may be this share of the work on those inside. */
  readonly mostRepeated: number;
}
