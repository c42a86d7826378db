// Collisions and the busy ratio, from who sent and who sensed.

import { MINI_SLOT_US, SERIES } from "../../engine/names.js";
import type { Tally } from "../../engine/sums.js";
import type { Airtime } from "../../events/batch.js";
import type { View } from "./view.js";

export interface Send extends Airtime {
  readonly vehicle: number;
  readonly startNs: number;
  readonly xMm: number;
  readonly yMm: number;
  readonly counts: boolean;
  /** Whether it passes all filters but that by group. */
  readonly isWatched: boolean;
  /** Whether it was sent with no carrier sensing. */
  readonly isImmediate: boolean;
  collided: boolean;
  /** Those who sensed it, its sender too: the ones who count, and the rest. */
  readonly observers: number[];
  readonly bystanders: number[];
}

export class Channel {
  private recent: Send[] = [];
  /** Sends that are not yet in the busy time. */
  private readonly unbooked: Send[] = [];
  private readonly busyUntilNs: number[] = [];
  private busySlotEndsNs = -Infinity;
  private lastStartNs = -Infinity;
  private observers = 0;
  private observedUpToNs = 0;

  constructor(
    private readonly view: View,
    private readonly tally: Tally,
    private readonly series: Float64Array,
  ) {}

  send(send: Send): void {
    this.recent = this.recent.filter((other) => send.startNs - other.startNs < other.txNs);
    for (const other of this.recent) {
      this.collide(send, other);
      this.collide(other, send);
    }
    this.recent.push(send);
    this.unbooked.push(send);
    this.sense(send.vehicle, send);
    if (send.isWatched) this.countBusySlot(send);
  }

  /** Frames that start together share a slot. Only an immediate one can start later in another. */
  private countBusySlot({ startNs, txNs, isImmediate }: Send): void {
    const fromNs = isImmediate ? this.lastStartNs + 1000 * MINI_SLOT_US : this.busySlotEndsNs;
    this.lastStartNs = startNs;
    if (startNs < fromNs) return;
    if (!this.view.filter.group) this.tally.busySlots++;
    this.busySlotEndsNs = startNs + txNs;
  }

  sense(vehicle: number, send: Send): void {
    if (this.view.at(vehicle, send.startNs)?.counts) send.observers.push(vehicle);
    else send.bystanders.push(vehicle);
  }

  /** Who sensed a frame is known only at its end, and frames must be booked in the order of their starts. */
  catchUp(nowNs: number): void {
    const { filter } = this.view;
    while (this.unbooked.length > 0 && this.unbooked[0].startNs + this.unbooked[0].holdNs < nowNs) {
      const [{ startNs, txNs, observers, bystanders }] = this.unbooked.splice(0, 1);
      const [fromNs, untilNs] = [
        Math.max(startNs, filter.fromNs),
        Math.min(startNs + txNs, filter.toNs),
      ];
      while (this.busyUntilNs.length < this.view.vehicles) this.busyUntilNs.push(0);
      let busyNs = 0;
      for (const vehicle of observers)
        busyNs += Math.max(0, untilNs - Math.max(fromNs, this.busyUntilNs[vehicle]));
      for (const vehicles of [observers, bystanders])
        for (const vehicle of vehicles)
          this.busyUntilNs[vehicle] = Math.max(this.busyUntilNs[vehicle], untilNs);
      this.tally.busyNs += busyNs;
      if (busyNs > 0)
        this.series[this.view.period(fromNs) * SERIES.columns + SERIES.busyNs] += busyNs;
    }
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
