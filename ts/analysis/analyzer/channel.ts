// Collisions and the busy ratio, from who sent and who sensed.
import type { Tally } from "../../engine/addon.js";
import { SERIES } from "../../engine/names.js";
import type { View } from "./view.js";

export interface Send {
  readonly vehicle: number;
  readonly startNs: number;
  readonly xMm: number;
  readonly yMm: number;
  readonly counts: boolean;
  collided: boolean;
}

export class Channel {
  private recent: Send[] = [];
  /** Sends that are not yet in their senders' own airtime. */
  private readonly unbooked: Send[] = [];
  private readonly busyUntilNs: number[] = [];
  private lastCountedNs = -Infinity;
  private observers = 0;
  private observedUpToNs = 0;

  constructor(
    private readonly view: View,
    private readonly tally: Tally,
    private readonly series: Float64Array,
  ) {}

  send(send: Send): void {
    const { txNs } = this.view.run.grid;
    this.recent = this.recent.filter((other) => send.startNs - other.startNs < txNs);
    for (const other of this.recent) {
      this.collide(send, other);
      this.collide(other, send);
    }
    this.recent.push(send);
    this.unbooked.push(send);
    if (send.counts && send.startNs - this.lastCountedNs >= txNs) {
      this.tally.busySlots++;
      this.lastCountedNs = send.startNs;
    }
  }

  /** Others learn of a frame only at its end, so a vehicle's own frames wait to keep their order. */
  catchUp(nowNs: number): void {
    while (this.unbooked.length > 0 && this.unbooked[0].startNs + this.view.run.holdNs <= nowNs) {
      const [{ vehicle, startNs }] = this.unbooked.splice(0, 1);
      this.sense(vehicle, startNs);
    }
  }

  sense(vehicle: number, startNs: number): void {
    const { filter, run } = this.view;
    while (this.busyUntilNs.length <= vehicle) this.busyUntilNs.push(0);
    const untilNs = Math.min(startNs + run.grid.txNs, filter.toNs);
    const busyNs = untilNs - Math.max(startNs, this.busyUntilNs[vehicle], filter.fromNs);
    this.busyUntilNs[vehicle] = untilNs;
    if (busyNs <= 0 || !this.view.at(vehicle, startNs)?.counts) return;
    this.tally.busyNs += busyNs;
    this.series[
      this.view.period(Math.max(startNs, filter.fromNs)) * SERIES.columns + SERIES.busyNs
    ] += busyNs;
  }

  /** Call after vehicles have moved, and at the end. */
  observe(nowNs: number): void {
    const { filter, run, present } = this.view;
    const periodNs = run.grid.cyclesPerPeriod * run.grid.cycleNs;
    const toNs = Math.min(nowNs, filter.toNs);
    for (let fromNs = Math.max(this.observedUpToNs, filter.fromNs); fromNs < toNs; ) {
      const period = this.view.period(fromNs);
      const untilNs = Math.min(toNs, (period + 1) * periodNs);
      this.series[period * SERIES.columns + SERIES.observedNs] +=
        this.observers * (untilNs - fromNs);
      this.tally.observedNs += this.observers * (untilNs - fromNs);
      fromNs = untilNs;
    }
    this.observedUpToNs = nowNs;
    this.observers = [...present.values()].filter(({ counts }) => counts).length;
  }

  private collide(victim: Send, other: Send): void {
    const place = this.view.at(victim.vehicle, other.startNs);
    if (victim.collided || !place || !this.view.inRange(place, other)) return;
    victim.collided = true;
    if (victim.counts) this.tally.collided++;
  }
}
