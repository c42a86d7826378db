// How long the vehicles found the channel busy.

import { SERIES } from "../../engine/names.js";
import type { Tally } from "../../engine/sums.js";
import type { Airtime, EventBatch, SidelinkHeader } from "../../events/batch.js";
import type { View } from "./view.js";

export interface SensedFrame extends Airtime {
  readonly vehicle: number;
  readonly startNs: number;
  /** Those who sensed it, its sender too: the ones who count, and the rest. */
  readonly observers: number[];
  readonly bystanders: number[];
}

export abstract class BusyTime {
  constructor(
    protected readonly view: View,
    private readonly tally: Tally,
    private readonly series: Float64Array,
  ) {}

  sent(_frame: SensedFrame): void {}

  /** By an event that is marked as sensed. `frame` is that of its message, if it has one. */
  abstract sensed(batch: EventBatch, i: number, frame?: SensedFrame): void;

  catchUp(_nowNs: number): void {}

  /** The part of this time that counts. */
  protected counted(startNs: number, lengthNs: number): [fromNs: number, untilNs: number] {
    const { fromNs, toNs } = this.view.filter;
    return [Math.max(startNs, fromNs), Math.min(startNs + lengthNs, toNs)];
  }

  protected book(fromNs: number, busyNs: number): void {
    if (busyNs <= 0) return;
    this.tally.busyNs += busyNs;
    this.series[this.view.period(fromNs) * SERIES.columns + SERIES.busyNs] += busyNs;
  }
}

/** With carrier sensing: the time in which a vehicle sends, or senses any frame. */
export class CarrierBusyTime extends BusyTime {
  /** Frames that are not yet in the busy time. */
  private readonly unbooked: SensedFrame[] = [];
  private readonly busyUntilNs: number[] = [];

  override sent(frame: SensedFrame): void {
    this.unbooked.push(frame);
    this.sense(frame.vehicle, frame);
  }

  override sensed(batch: EventBatch, i: number, frame?: SensedFrame): void {
    if (frame) this.sense(batch.receiver[i], frame);
  }

  /** Who sensed a frame is known only at its end, and frames must be booked in the order of their starts. */
  override catchUp(nowNs: number): void {
    while (this.unbooked.length > 0 && this.unbooked[0].startNs + this.unbooked[0].holdNs < nowNs) {
      const [{ startNs, txNs, observers, bystanders }] = this.unbooked.splice(0, 1);
      const [fromNs, untilNs] = this.counted(startNs, txNs);
      while (this.busyUntilNs.length < this.view.vehicles) this.busyUntilNs.push(0);
      let busyNs = 0;
      for (const vehicle of observers)
        busyNs += Math.max(0, untilNs - Math.max(fromNs, this.busyUntilNs[vehicle]));
      for (const vehicles of [observers, bystanders])
        for (const vehicle of vehicles)
          this.busyUntilNs[vehicle] = Math.max(this.busyUntilNs[vehicle], untilNs);
      this.book(fromNs, busyNs);
    }
  }

  private sense(vehicle: number, frame: SensedFrame): void {
    if (this.view.at(vehicle, frame.startNs)?.counts) frame.observers.push(vehicle);
    else frame.bystanders.push(vehicle);
  }
}

/** On sidelink: each subchannel that a vehicle finds busy counts for its share of the slot. */
export class SubchannelBusyTime extends BusyTime {
  constructor(
    private readonly sidelink: SidelinkHeader,
    ...sums: ConstructorParameters<typeof BusyTime>
  ) {
    super(...sums);
  }

  override sensed({ receiver, timeNs, subchannels }: EventBatch, i: number): void {
    if (!this.view.present.get(receiver[i])?.counts) return;
    const [fromNs, untilNs] = this.counted(timeNs[i], this.sidelink.slotNs);
    this.book(fromNs, subchannels[i] * Math.floor((untilNs - fromNs) / this.sidelink.subchannels));
  }
}
