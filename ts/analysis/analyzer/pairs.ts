// Update delay, age and blind spots, kept the plain way: a record for each ordered pair in range.
// The filters decide which part of its time counts, and leave its history alone.

import { BLIND_THRESHOLDS_S } from "../../engine/names.js";
import type { PooledSums, Tally } from "../../engine/sums.js";
import { leadInNs } from "../../scenario/scenario.js";
import { bucketOf } from "./totals.js";
import type { Place, View } from "./view.js";

// A sender's records lie side by side in one array. As objects they took half of the analysis.
const RECEIVER = 0;
/** Since when its time counts, or Infinity. */
const COUNTS_NS = 1;
const HEARD_NS = 2;
/** Of the last message received, or -1. */
const GENERATED_NS = 3;
const RECORD = 4;

/** When the age of what a record's receiver knows was zero. */
const bornNs = (records: Float64Array, at: number): number =>
  records[at + (records[at + GENERATED_NS] >= 0 ? GENERATED_NS : HEARD_NS)];

const NO_RECORDS = new Float64Array(0);

export class Pairs {
  private readonly bySender = new Map<number, Float64Array>();
  /** The records of one sender, and where each receiver's is. Stale entries point at other receivers. */
  private loaded = -1;
  private records: Float64Array = NO_RECORDS;
  private starts = new Int32Array(0);

  constructor(
    private readonly view: View,
    private readonly tally: Tally,
    private readonly pooled: PooledSums,
  ) {}

  /** Call after vehicles have moved. */
  update(nowNs: number): void {
    const { view } = this;
    const { ringMm, grid } = view.run;
    const along = ({ xMm, yMm }: Place): number =>
      grid.stretchesAlongY ? yMm : ringMm > 0 ? Math.min(xMm, ringMm - xMm) : xMm;
    const places = [...view.present.values()].sort((a, b) => along(a) - along(b));
    const keys = places.map(along);
    for (const sender of this.bySender.keys())
      if (!view.present.has(sender)) this.keep(sender, [], nowNs);
    let first = 0;
    for (const [i, sender] of places.entries()) {
      while (keys[i] - keys[first] > grid.rangeMm + 1) first++;
      if (!view.mayCount(sender.vehicle)) continue;
      const near: number[] = [];
      for (let j = first; j < places.length && keys[j] - keys[i] <= grid.rangeMm + 1; j++) {
        if (j !== i && view.inRange(sender, places[j])) near.push(places[j].vehicle);
      }
      this.keep(sender.vehicle, near, nowNs);
    }
  }

  /** Under EDCA a reception's event comes `lagNs` late, at the end of the AIFS that follows it. */
  receive(
    sender: number,
    receiver: number,
    generatedNs: number,
    nowNs: number,
    lagNs: number,
  ): void {
    const at = this.find(sender, receiver);
    const { tally, view, records } = this;
    if (at < 0 || nowNs >= view.filter.toNs || generatedNs < leadInNs(view.run.grid)) return;
    this.addSilence(records, at, nowNs);
    if (records[at + GENERATED_NS] >= 0 && nowNs >= records[at + COUNTS_NS]) {
      tally.updates++;
      tally.updateDelaySumNs += nowNs - records[at + HEARD_NS];
      const { updateDelays } = this.pooled;
      if (updateDelays) updateDelays[bucketOf(nowNs - records[at + HEARD_NS])]++;
      tally.peakAgeSumNs += nowNs - lagNs - records[at + GENERATED_NS];
    }
    records[at + HEARD_NS] = nowNs;
    records[at + GENERATED_NS] = generatedNs;
  }

  forEach(
    visit: (
      sender: number,
      receiver: number,
      bornNs: number,
      hasHeard: boolean,
      silentSinceNs: number,
    ) => void,
  ): void {
    for (const [sender, records] of this.bySender)
      for (let at = 0; at < records.length; at += RECORD)
        visit(
          sender,
          records[at + RECEIVER],
          bornNs(records, at),
          records[at + GENERATED_NS] >= 0,
          records[at + HEARD_NS],
        );
  }

  finish(): void {
    for (const sender of this.bySender.keys()) this.keep(sender, [], Infinity);
  }

  /** Loads the sender's records, and says where this receiver's starts, or -1. */
  private find(sender: number, receiver: number): number {
    if (sender !== this.loaded) {
      this.loaded = sender;
      this.records = this.bySender.get(sender) ?? NO_RECORDS;
      if (this.starts.length < this.view.vehicles)
        this.starts = new Int32Array(2 * this.view.vehicles);
      for (let at = 0; at < this.records.length; at += RECORD)
        this.starts[this.records[at + RECEIVER]] = at;
    }
    const at = receiver < this.starts.length ? this.starts[receiver] : 0;
    return at < this.records.length && this.records[at + RECEIVER] === receiver ? at : -1;
  }

  /** From now on the sender's pairs are with these receivers. */
  private keep(sender: number, receivers: readonly number[], nowNs: number): void {
    const { filter, present, run } = this.view;
    const countsNs = present.get(sender)?.counts ? Math.max(nowNs, filter.fromNs) : Infinity;
    const endNs = Math.min(nowNs, filter.toNs);
    const old = this.bySender.get(sender) ?? NO_RECORDS;
    const next = new Float64Array(RECORD * receivers.length);
    for (let i = 0; i < receivers.length; i++) {
      const at = this.find(sender, receivers[i]);
      const goesOn = at >= 0 && countsNs < Infinity && old[at + COUNTS_NS] < Infinity;
      next[RECORD * i + RECEIVER] = receivers[i];
      next[RECORD * i + COUNTS_NS] = goesOn ? old[at + COUNTS_NS] : countsNs;
      next[RECORD * i + HEARD_NS] =
        at < 0 ? Math.max(nowNs, leadInNs(run.grid)) : old[at + HEARD_NS];
      next[RECORD * i + GENERATED_NS] = at < 0 ? -1 : old[at + GENERATED_NS];
      if (goesOn) old[at + COUNTS_NS] = Infinity;
    }
    for (let at = 0; at < old.length; at += RECORD) {
      this.tally.pairNs += Math.max(0, endNs - old[at + COUNTS_NS]);
      this.addSilence(old, at, endNs);
    }
    if (next.length > 0) this.bySender.set(sender, next);
    else this.bySender.delete(sender);
    this.loaded = -1;
  }

  private addSilence(records: Float64Array, at: number, endNs: number): void {
    const silenceNs = endNs - records[at + HEARD_NS];
    const countedNs = Math.min(silenceNs, endNs - records[at + COUNTS_NS]);
    if (countedNs <= 0) return;
    const meanAgeNs = endNs - countedNs / 2 - bornNs(records, at);
    this.tally.ageNsNs = (this.tally.ageNsNs ?? 0) + countedNs * meanAgeNs;
    for (let i = 0; i < BLIND_THRESHOLDS_S.length && silenceNs > BLIND_THRESHOLDS_S[i] * 1e9; i++) {
      this.tally.blindNs[i] += Math.min(countedNs, silenceNs - BLIND_THRESHOLDS_S[i] * 1e9);
    }
  }
}
