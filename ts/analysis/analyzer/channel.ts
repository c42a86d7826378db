// Collisions and busy slots, from who sent, and the time for which the channel was observed.

import { MINI_SLOT_US, SERIES } from "../../engine/names.js";
import type { Tally } from "../../engine/sums.js";
import { type Subchannels, shareSubchannel } from "../../events/subchannels.js";
import type { SensedFrame } from "./busy-time.js";
import type { View } from "./view.js";

export interface Send extends SensedFrame, Subchannels {
  readonly xMm: number;
  readonly yMm: number;
  readonly counts: boolean;
  /** Whether it passes all filters but that by group. */
  readonly isWatched: boolean;
  /** Whether it was sent with no carrier sensing. */
  readonly isImmediate: boolean;
  collided: boolean;
}

export class Channel {
  private recent: Send[] = [];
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
      if (!shareSubchannel(send, other)) continue;
      this.collide(send, other);
      this.collide(other, send);
    }
    this.recent.push(send);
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
