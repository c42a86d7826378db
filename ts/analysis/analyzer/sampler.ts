// Age, silence and tracking error by distance, at the instants at which the engine samples them.

import { SAMPLES } from "../../engine/names.js";
import type { Tally } from "../../engine/sums.js";
import type { EventBatch } from "../../events/batch.js";
import { leadInNs } from "../../scenario/scenario.js";
import type { Pairs } from "./pairs.js";
import type { Place, Velocity, View } from "./view.js";

const LONGEST_TICK_NS = 1e8;
const SILENT_NS = 1e9;

/** Where a vehicle was when it generated a message, and how fast it went. */
interface ReportedState {
  readonly place: readonly [xMm: number, yMm: number];
  readonly velocity: Velocity;
}

/** SampleTimes in native/metrics/sampling.h. Those before the window only serve to forget old messages. */
function* sampleTimes({ run, filter }: View, round: number): Generator<number, undefined> {
  if (!run.cyclesPerSample) return;
  const { fromNs, toNs } = filter;
  const stepNs = run.cyclesPerSample * run.grid.cycleNs;
  for (let timeNs = stepNs; timeNs < fromNs; timeNs += stepNs) yield timeNs;
  const parts = Math.ceil((toNs - fromNs) / stepNs);
  const partNs = Math.floor((toNs - fromNs) / parts);
  for (let part = 0; part < parts; part++) {
    const turns = 0.6180339887498949 * (round + 1) + 0.41421356237309503 * part;
    yield fromNs + part * partNs + Math.floor((turns % 1) * partNs);
  }
}

export class Sampler {
  private readonly times: Generator<number, undefined>;
  private nextNs: number | undefined;
  /** By sender and time of generation, for as long as a receiver may go by it. */
  private readonly reported = new Map<number, Map<number, ReportedState>>();
  /** Of each sender's latest message. It stands in where a file's moves have none. */
  private readonly velocities: Velocity[] = [];

  constructor(
    private readonly view: View,
    private readonly pairs: Pairs,
    private readonly tally: Tally,
    round: number,
  ) {
    this.times = sampleTimes(view, round);
    this.nextNs = this.times.next().value;
  }

  generated({ vehicle, timeNs, xMmPerS, yMmPerS }: EventBatch, i: number): void {
    const sender = this.view.present.get(vehicle[i]);
    if (this.nextNs === undefined || !sender) return;
    const velocity: Velocity = [xMmPerS[i], yMmPerS[i]];
    this.velocities[vehicle[i]] = velocity;
    // A lead-in may end within a tick, for part of which the sender then stands.
    if (this.tickStartNs(timeNs[i]) < leadInNs(this.view.run.grid)) return;
    const own = this.reported.get(vehicle[i]) ?? new Map<number, ReportedState>();
    own.set(timeNs[i], { place: this.placeAt(sender, timeNs[i]), velocity });
    this.reported.set(vehicle[i], own);
  }

  catchUp(nowNs: number): void {
    while (this.nextNs !== undefined && this.nextNs <= nowNs) {
      this.sample(this.nextNs, this.nextNs >= this.view.filter.fromNs);
      this.nextNs = this.times.next().value;
    }
  }

  private sample(nowNs: number, counts: boolean): void {
    const { view } = this;
    const { samples, silentSamples } = this.tally;
    const needed = new Set<ReportedState | undefined>();
    this.pairs.forEach((sender, receiver, bornNs, hasHeard, silentSinceNs) => {
      const [from, to] = [view.present.get(sender), view.present.get(receiver)];
      const reported = hasHeard ? this.reported.get(sender)?.get(bornNs) : undefined;
      needed.add(reported);
      if (!counts || !samples || !from?.counts || !to) return;
      const bin = Math.max(0, Math.ceil(view.distanceMm(from, to) / view.run.grid.binMm) - 1);
      const at = bin * SAMPLES.columns;
      samples[at + SAMPLES.pairs]++;
      samples[at + SAMPLES.ageNs] += nowNs - bornNs;
      if (silentSamples && nowNs - silentSinceNs >= SILENT_NS) silentSamples[bin]++;
      if (!reported) return;
      samples[at + SAMPLES.tracked]++;
      samples[at + SAMPLES.errorMm] += this.errorMm(reported, bornNs, from, nowNs);
    });
    // A message waits a cycle at most, and its frame is shorter than one.
    const oldNs = nowNs - 3 * view.run.grid.cycleNs;
    for (const [sender, own] of this.reported) {
      for (const [timeNs, reported] of own)
        if (timeNs < oldNs && !needed.has(reported)) own.delete(timeNs);
      if (own.size === 0) this.reported.delete(sender);
    }
  }

  private tickStartNs(timeNs: number): number {
    return timeNs - (timeNs % Math.min(this.view.run.grid.cycleNs, LONGEST_TICK_NS));
  }

  /** The vehicle drives on from its last move. */
  private placeAt(last: Place, timeNs: number): ReportedState["place"] {
    const [vx, vy] = last.velocity ?? this.velocities[last.vehicle];
    const seconds = (timeNs - last.timeNs) / 1e9;
    return [last.xMm + vx * seconds, last.yMm + vy * seconds];
  }

  private errorMm(
    { place, velocity }: ReportedState,
    generatedNs: number,
    last: Place,
    nowNs: number,
  ): number {
    const { ringMm } = this.view.run;
    const seconds = (nowNs - generatedNs) / 1e9;
    const [x, y] = this.placeAt(last, nowNs);
    const dx = x - place[0] - velocity[0] * seconds;
    return Math.hypot(
      ringMm > 0 ? dx - ringMm * Math.round(dx / ringMm) : dx,
      y - place[1] - velocity[1] * seconds,
    );
  }
}
