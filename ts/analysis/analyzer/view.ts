// What the analyzer knows of a round at a moment: where everyone is, and who counts.

import type { EventBatch, RunHeader } from "../../events/batch.js";
import { isInZone, type ZoneMm } from "../../scenario/zone.js";

export interface Filter extends ZoneMm {
  readonly fromNs: number;
  readonly toNs: number;
  readonly isChosen: (vehicle: number) => boolean;
  /** Of a mixed fleet, only this one. */
  readonly group?: number;
}

export type Velocity = readonly [xMmPerS: number, yMmPerS: number];

export interface Place {
  readonly vehicle: number;
  readonly xMm: number;
  readonly yMm: number;
  /** When it was there, and its mean velocity from then on. Files of earlier releases lack that. */
  readonly timeNs: number;
  readonly velocity: Velocity | undefined;
  /** Passes the filters by place, vehicle and group. */
  readonly counts: boolean;
}

export class View {
  readonly present = new Map<number, Place>();
  private readonly current: (Place | undefined)[] = [];
  private readonly previous: (Place | undefined)[] = [];
  private readonly groups: number[] = [];
  private readonly changedNs: number[] = [];

  constructor(
    readonly run: RunHeader,
    readonly filter: Filter,
  ) {}

  /** Above the number of any vehicle seen so far. */
  get vehicles(): number {
    return this.current.length;
  }

  /** Passes the filters by place and by vehicle. */
  watches(vehicle: number, xMm: number, yMm: number): boolean {
    return isInZone(this.filter, xMm, yMm) && this.filter.isChosen(vehicle);
  }

  /** Passes the filters by vehicle and by group. */
  mayCount(vehicle: number): boolean {
    const { group, isChosen } = this.filter;
    return isChosen(vehicle) && (group === undefined || this.groups[vehicle] === group);
  }

  counts(vehicle: number, xMm: number, yMm: number): boolean {
    return isInZone(this.filter, xMm, yMm) && this.mayCount(vehicle);
  }

  /** By this `move` event. */
  move(batch: EventBatch, i: number): void {
    const [vehicle, xMm, yMm, timeNs] = [
      batch.vehicle[i],
      batch.xMm[i],
      batch.yMm[i],
      batch.timeNs[i],
    ];
    this.groups[vehicle] = batch.group[i];
    const velocity: Velocity | undefined =
      batch.xMmPerS[i] === -1 ? undefined : [batch.xMmPerS[i], batch.yMmPerS[i]];
    const place = { vehicle, xMm, yMm, timeNs, velocity, counts: this.counts(vehicle, xMm, yMm) };
    this.present.set(vehicle, place);
    this.change(vehicle, place, timeNs);
  }

  leave(vehicle: number, nowNs: number): void {
    this.present.delete(vehicle);
    this.change(vehicle, undefined, nowNs);
  }

  /** A frame lasts less than a tick, so one step back is enough. */
  at(vehicle: number, timeNs: number): Place | undefined {
    return timeNs >= this.changedNs[vehicle] ? this.current[vehicle] : this.previous[vehicle];
  }

  /** The model judges distance in single precision. */
  distanceMm(a: Pick<Place, "xMm" | "yMm">, b: Pick<Place, "xMm" | "yMm">): number {
    const { ringMm } = this.run;
    const along = Math.abs(a.xMm - b.xMm);
    const dx = Math.fround(ringMm > 0 ? Math.min(along, ringMm - along) : along);
    const dy = Math.fround(a.yMm - b.yMm);
    return Math.fround(Math.sqrt(Math.fround(Math.fround(dx * dx) + Math.fround(dy * dy))));
  }

  inRange(a: Pick<Place, "xMm" | "yMm">, b: Pick<Place, "xMm" | "yMm">): boolean {
    return this.distanceMm(a, b) <= this.run.grid.rangeMm;
  }

  period(timeNs: number): number {
    return Math.floor(timeNs / (this.run.grid.cyclesPerPeriod * this.run.grid.cycleNs));
  }

  private change(vehicle: number, place: Place | undefined, nowNs: number): void {
    while (this.current.length <= vehicle) {
      this.current.push(undefined);
      this.previous.push(undefined);
      this.changedNs.push(0);
    }
    this.previous[vehicle] = this.current[vehicle];
    this.current[vehicle] = place;
    this.changedNs[vehicle] = nowNs;
  }
}
