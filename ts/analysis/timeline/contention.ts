// What each vehicle did in a few milliseconds of one round, under a MAC that contends for the channel.

import { InputError } from "../../common/errors.js";
import {
  type Airtime,
  airtimeOf,
  type EventBatch,
  KIND,
  type RunHeader,
} from "../../events/batch.js";
import { makeFilter } from "../analyzer/filters.js";
import { View } from "../analyzer/view.js";
import { type Overlap, overlapOf } from "./overlap.js";
import { MOST_VEHICLES, type Span, spanOf, type TimelineWindow } from "./window.js";

/** One message. Times are milliseconds after the timeline's begin, and null where it did not happen. */
export interface Attempt {
  readonly id: string;
  readonly xMm: number;
  readonly yMm: number;
  readonly shown: boolean;
  readonly generatedMs: number;
  counter: number | null;
  sentMs: number | null;
  expiredMs: number | null;
  airtime: Airtime;
  bytes: number | null;
  /** It is the first with a new offset. */
  readonly hasMoved: boolean;
  overlap: Overlap;
}

export interface Contention extends Span {
  readonly attempts: readonly Attempt[];
}

const USUAL_S = 0.005;
const LONGEST_HOLD_NS = 21e6;

export class ContentionCollector {
  private readonly view: View;
  private readonly shiftedNs = new Map<number, number>();
  private readonly attempts = new Map<string, Attempt>();

  constructor(
    private readonly run: RunHeader,
    window: TimelineWindow,
    names: readonly string[],
  ) {
    const { beginS, endS = beginS + USUAL_S } = window;
    this.view = new View(run, makeFilter(run, { ...window, endS }, names));
  }

  add(batch: EventBatch): void {
    const { fromNs, toNs } = this.view.filter;
    const ms = (timeNs: number): number => (timeNs - fromNs) / 1e6;
    for (let i = 0; i < batch.kind.length && batch.timeNs[i] < toNs + LONGEST_HOLD_NS; i++) {
      const [kind, vehicle, timeNs] = [batch.kind[i], batch.vehicle[i], batch.timeNs[i]];
      if (kind === KIND.shift) this.shiftedNs.set(vehicle, timeNs);
      if (kind !== KIND.backoff && kind !== KIND.send && kind !== KIND.expire) continue;
      const key = `${vehicle} ${batch.generatedNs[i]}`;
      const attempt: Attempt = this.attempts.get(key) ?? {
        id: batch.ids[vehicle],
        xMm: batch.xMm[i],
        yMm: batch.yMm[i],
        shown: this.view.counts(vehicle, batch.xMm[i], batch.yMm[i]) && batch.generatedNs[i] < toNs,
        generatedMs: ms(batch.generatedNs[i]),
        counter: null,
        sentMs: null,
        expiredMs: null,
        airtime: { txNs: this.run.grid.txNs, gapNs: this.run.gapNs, holdNs: this.run.holdNs },
        bytes: null,
        hasMoved: this.shiftedNs.get(vehicle) === batch.generatedNs[i],
        overlap: "none",
      };
      if (kind === KIND.backoff) attempt.counter = batch.counter[i];
      else attempt[kind === KIND.send ? "sentMs" : "expiredMs"] = ms(timeNs);
      if (kind === KIND.send) {
        attempt.airtime = airtimeOf(this.run, batch, i);
        attempt.bytes = batch.bytes[i] < 0 ? null : batch.bytes[i];
      }
      if (kind !== KIND.backoff && timeNs < fromNs - LONGEST_HOLD_NS) this.attempts.delete(key);
      else this.attempts.set(key, attempt);
    }
  }

  /** Undefined if no chosen vehicle contends. */
  finish(): Contention | undefined {
    const { view } = this;
    const all = [...this.attempts.values()];
    const attempts = all.filter(
      ({ shown, sentMs, expiredMs, airtime }) =>
        shown && (expiredMs ?? (sentMs ?? Infinity) + airtime.holdNs / 1e6) > 0,
    );
    const vehicles = new Set(attempts.map(({ id }) => id)).size;
    if (vehicles > MOST_VEHICLES) {
      throw new InputError(
        `${vehicles} vehicles contend in that time, and a timeline shows ${MOST_VEHICLES}. Shorten it, or add --zone or --vehicle.`,
      );
    }
    for (const attempt of attempts) {
      const overlaps = (other: Attempt): boolean => {
        const laterNs = Math.round(
          1e6 * ((other.sentMs ?? Number.NaN) - (attempt.sentMs ?? Number.NaN)),
        );
        return other !== attempt && laterNs < attempt.airtime.txNs && -laterNs < other.airtime.txNs;
      };
      attempt.overlap = overlapOf(view, attempt, all.filter(overlaps));
    }
    return attempts.length > 0 ? { ...spanOf(view), attempts } : undefined;
  }
}
