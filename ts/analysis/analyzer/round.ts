// Rebuilds one round's sums from its events. It shares no code with the engine's own count, so each
// checks the other.

import {
  BLIND_THRESHOLDS_S,
  DELAY_BUCKETS,
  LOSS_CAUSES,
  SAMPLES,
  SERIES,
} from "../../engine/names.js";
import type { Tallies, Tally } from "../../engine/sums.js";
import { airtimeOf, type EventBatch, KIND, lagNsOf, type RunHeader } from "../../events/batch.js";
import { subchannelsOf } from "../../events/subchannels.js";
import { Misread } from "../../mobility/limits.js";
import type { Grid } from "../../scenario/scenario.js";
import { type BusyTime, CarrierBusyTime, SubchannelBusyTime } from "./busy-time.js";
import { Channel, type Send } from "./channel.js";
import { Pairs } from "./pairs.js";
import { Sampler } from "./sampler.js";
import { addTotals, Selected } from "./totals.js";
import { type Filter, View } from "./view.js";

/** Of one group. `kinds` are those that the file records. */
export function emptyTallies(run: RunHeader, kinds: readonly string[]): Tallies {
  const { grid, rounds, gaps, sidelink } = run;
  const bins = Math.ceil(grid.rangeMm / grid.binMm);
  const periods = Math.ceil(grid.cycles / grid.cyclesPerPeriod);
  const tally = (): Tally => ({
    ...{
      generated: 0,
      sent: 0,
      expired: 0,
      collided: 0,
      busySlots: 0,
      intensitySum: 0,
      estimateSum: 0,
      delaySumNs: 0,
    },
    ...{ busyNs: 0, observedNs: 0, updates: 0, updateDelaySumNs: 0, peakAgeSumNs: 0, pairNs: 0 },
    ...(kinds.includes("shift") && { moves: 0 }),
    ...(kinds.includes("select") && { selections: 0 }),
    airtimeSumNs: 0,
    ageNsNs: 0,
    samples: new Float64Array(bins * SAMPLES.columns),
    silentSamples: new Float64Array(bins),
    attemptsByBin: new Float64Array(bins),
    lostByBin: new Float64Array(bins * LOSS_CAUSES.length),
    blindNs: new Float64Array(BLIND_THRESHOLDS_S.length),
  });
  return {
    rounds: Array.from({ length: rounds }, tally),
    delays: new Float64Array(DELAY_BUCKETS),
    ...((gaps ?? sidelink) && { overallDelays: new Float64Array(DELAY_BUCKETS) }),
    updateDelays: new Float64Array(DELAY_BUCKETS),
    series: new Float64Array(periods * SERIES.columns),
    lossMap: new Float64Array(2 * periods * grid.stretches),
  };
}

interface Packet {
  readonly generatedNs: number;
  readonly isWatched: boolean;
  readonly counts: boolean;
  send?: Send;
  lagNs?: number;
  readonly period: number;
  /** Of the loss map. */
  readonly cell: number;
}

export class RoundAnalyzer {
  private readonly view: View;
  private readonly grid: Grid;
  private readonly channel: Channel;
  private readonly busyTime: BusyTime;
  private readonly pairs: Pairs;
  private readonly sampler: Sampler;
  private readonly packets = new Map<number, Packet[]>();
  private movedNs = -1;

  constructor(
    run: RunHeader,
    round: number,
    filter: Filter,
    private readonly tally: Tally,
    private readonly pooled: Tallies,
  ) {
    this.view = new View(run, filter);
    this.grid = run.grid;
    this.channel = new Channel(this.view, tally, pooled.series);
    this.busyTime = run.sidelink
      ? new SubchannelBusyTime(run.sidelink, this.view, tally, pooled.series)
      : new CarrierBusyTime(this.view, tally, pooled.series);
    this.pairs = new Pairs(this.view, tally, pooled);
    this.sampler = new Sampler(this.view, this.pairs, tally, round);
  }

  add(batch: EventBatch): void {
    const selected = new Selected(batch.kind.length);
    const { kind, timeNs, vehicle, generatedNs } = batch;
    let packet: Packet | undefined;
    for (let i = 0; i < kind.length; i++) {
      const moves = kind[i] === KIND.move || kind[i] === KIND.leave;
      if (this.movedNs >= 0 && (!moves || timeNs[i] > this.movedNs)) this.settleMoves();
      this.busyTime.catchUp(timeNs[i]);
      // A sample follows the moves of its instant, and precedes all else.
      this.sampler.catchUp(timeNs[i] - (moves ? 1 : 0));
      if (moves) {
        if (kind[i] === KIND.move) this.view.move(batch, i);
        else this.view.leave(vehicle[i], timeNs[i]);
        this.movedNs = timeNs[i];
        packet = undefined;
        continue;
      }
      if (this.addWithoutMessage(batch, i)) {
        packet = undefined;
        continue;
      }
      if (kind[i] === KIND.generate) packet = this.generate(batch, i);
      else if (packet?.generatedNs !== generatedNs[i] || vehicle[i] !== vehicle[i - 1])
        packet = this.find(batch, i);
      if (batch.receiver[i] >= 0) this.atReceiver(batch, i, packet, selected);
      else this.atSender(batch, i, packet, selected);
    }
    addTotals(selected, this.tally, this.pooled);
  }

  finish(): void {
    if (this.movedNs >= 0) this.settleMoves();
    this.busyTime.catchUp(Infinity);
    this.channel.observe(Infinity);
    this.sampler.catchUp(Infinity);
    this.pairs.finish();
  }

  private settleMoves(): void {
    this.channel.observe(this.movedNs);
    this.pairs.update(this.movedNs);
    this.movedNs = -1;
  }

  /** False for an event that adds to the sums of a message. A blind repeat only disturbs other frames. */
  private addWithoutMessage(batch: EventBatch, i: number): boolean {
    const kind = batch.kind[i];
    if (kind === KIND.interfere || (kind === KIND.send && batch.copy[i] > 0)) {
      this.send(batch, i, { counts: false, isWatched: false });
    } else if (kind === KIND.shift) {
      if (this.judge(batch, i).counts) this.tally.moves = (this.tally.moves ?? 0) + 1;
    } else if (kind === KIND.sense && this.view.run.sidelink) {
      this.busyTime.sensed(batch, i);
    } else {
      return false;
    }
    return true;
  }

  /** By the event's time and place. */
  private judge(
    { vehicle, timeNs, xMm, yMm }: EventBatch,
    i: number,
  ): Pick<Packet, "isWatched" | "counts"> {
    const { view } = this;
    const isWatched =
      timeNs[i] >= view.filter.fromNs &&
      timeNs[i] < view.filter.toNs &&
      view.watches(vehicle[i], xMm[i], yMm[i]);
    return { isWatched, counts: isWatched && view.counts(vehicle[i], xMm[i], yMm[i]) };
  }

  private generate(batch: EventBatch, i: number): Packet {
    const { view, grid } = this;
    const [vehicle, generatedNs] = [batch.vehicle[i], batch.timeNs[i]];
    const period = view.period(generatedNs);
    const along = grid.stretchesAlongY ? batch.yMm[i] : batch.xMm[i];
    const packet = {
      generatedNs,
      period,
      ...this.judge(batch, i),
      cell:
        period * grid.stretches + Math.min(Math.floor(along / grid.stretchMm), grid.stretches - 1),
    };
    this.sampler.generated(batch, i);
    // Only the newest can still be waiting, and only one other be on the air.
    const [newest, ...older] = this.packets.get(vehicle) ?? [];
    const sent = older.find(({ send }) => send);
    this.packets.set(vehicle, [packet, newest ?? [], sent ?? []].flat());
    return packet;
  }

  private find(batch: EventBatch, i: number): Packet {
    const packet = this.packets
      .get(batch.vehicle[i])
      ?.find(({ generatedNs }) => generatedNs === batch.generatedNs[i]);
    if (packet) return packet;
    throw new Misread(
      `an event at ${batch.timeNs[i]} ns is about a message that was never generated. Give the file as cidc-sim wrote it.`,
    );
  }

  private send(
    batch: EventBatch,
    i: number,
    { counts, isWatched }: Pick<Packet, "isWatched" | "counts">,
  ): Send {
    const send = {
      ...airtimeOf(this.view.run, batch, i),
      ...subchannelsOf(batch, i),
      vehicle: batch.vehicle[i],
      startNs: batch.timeNs[i],
      xMm: batch.xMm[i],
      yMm: batch.yMm[i],
      counts,
      isWatched,
      isImmediate: batch.aifsNs[i] === 0,
      collided: false,
      observers: [],
      bystanders: [],
    };
    this.channel.send(send);
    this.busyTime.sent(send);
    return send;
  }

  private atSender(
    batch: EventBatch,
    i: number,
    packet: Packet,
    { packets, sends }: Selected,
  ): void {
    const kind = batch.kind[i];
    const { counts } = packet;
    if (kind === KIND.send) {
      packet.send = this.send(batch, i, packet);
      const { txNs, gapNs } = packet.send;
      packet.lagNs = lagNsOf(this.view.run, packet.send);
      if (!counts) return;
      sends.delayNs.push(batch.timeNs[i] + gapNs - packet.generatedNs);
      sends.airtimeNs.push(txNs);
    } else if (counts && kind === KIND.expire) {
      this.tally.expired++;
    } else if (counts && kind === KIND.select) {
      this.tally.selections = (this.tally.selections ?? 0) + 1;
    } else if (counts) {
      packets.period.push(packet.period);
      packets.generated.push(kind === KIND.generate ? 1 : 0);
      packets.intensity.push(Math.max(0, batch.intensity[i]));
      packets.estimate.push(Math.max(0, batch.estimate[i]));
    }
  }

  /** A blind repeat may reach a vehicle that was in range only when the first copy began. */
  private updatesPair({ vehicle, receiver, timeNs }: EventBatch, i: number): boolean {
    const { view } = this;
    if (!view.run.sidelink) return true;
    const startNs = timeNs[i] - view.run.sidelink.slotNs;
    const [from, to] = [view.at(vehicle[i], startNs), view.at(receiver[i], startNs)];
    return from !== undefined && to !== undefined && view.inRange(from, to);
  }

  private atReceiver(batch: EventBatch, i: number, packet: Packet, selected: Selected): void {
    const kind = batch.kind[i];
    if (batch.sensed[i]) this.busyTime.sensed(batch, i, packet.send);
    if (kind === KIND.receive && this.updatesPair(batch, i))
      this.pairs.receive(
        batch.vehicle[i],
        batch.receiver[i],
        packet.generatedNs,
        batch.timeNs[i],
        packet.lagNs ?? 0,
      );
    if (kind === KIND.sense || !packet.counts) return;
    const bins = this.tally.attemptsByBin.length;
    const bin = Math.max(0, Math.ceil(batch.distanceMm[i] / this.grid.binMm) - 1);
    if (bin >= bins)
      throw new Misread(
        `a receiver at ${batch.timeNs[i]} ns is beyond the range. Give the file as cidc-sim wrote it.`,
      );
    const row = selected.attemptCount++;
    selected.attempts.outcome[row] = (batch.reason[i] + 1) * bins + bin;
    selected.attempts.cell[row] = packet.cell;
    selected.attempts.lost[row] = kind === KIND.drop ? 1 : 0;
  }
}
