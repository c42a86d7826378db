// Which frames used which slots and subchannels, in a few milliseconds of one round of a sidelink MAC.
import { InputError } from "../../common/errors.js";
import { groupBy } from "../../common/group-by.js";
import {
  type EventBatch,
  type EventHeader,
  KIND,
  type RunHeader,
  type SidelinkHeader,
} from "../../events/batch.js";
import { type Subchannels, shareSubchannel, subchannelsOf } from "../../events/subchannels.js";
import { makeFilter } from "../analyzer/filters.js";
import { View } from "../analyzer/view.js";
import { type Overlap, overlapOf } from "./overlap.js";
import { LONGEST_S, MOST_VEHICLES, type Span, spanOf, type TimelineWindow } from "./window.js";

/** One copy of a message. Times are milliseconds after the timeline's begin. */
export interface SidelinkFrame extends Subchannels {
  readonly id: string;
  readonly generatedMs: number;
  /** From 0 at the timeline's begin. */
  readonly slot: number;
  /** 1 for a blind repeat. */
  readonly copy: number;
  readonly bytes: number;
  /** Whether its message caused a selection. */
  readonly hasSelected: boolean;
  readonly overlap: Overlap;
  /** The vehicles in range, and those of them that decoded no copy. Null if the trace cannot tell. */
  readonly receivers: number | null;
  readonly lost: number | null;
}

export interface Expiry {
  readonly id: string;
  readonly generatedMs: number;
  readonly expiredMs: number;
}

/** Its span is of whole slots. */
export interface ResourceGrid extends Span {
  readonly slotMs: number;
  readonly subchannels: number;
  readonly frames: readonly SidelinkFrame[];
  readonly expiries: readonly Expiry[];
}

interface Message {
  readonly firstSentNs: number;
  receivers: number;
  lost: number;
}

interface Sent extends Subchannels {
  readonly vehicle: number;
  readonly xMm: number;
  readonly yMm: number;
  readonly timeNs: number;
  readonly generatedNs: number;
  readonly copy: number;
  readonly bytes: number;
  readonly hasSelected: boolean;
  /** Undefined if the trace begins after its first copy. */
  readonly message: Message | undefined;
}

export class ResourceCollector {
  private readonly view: View;
  /** From the start of a message's first copy to its last reception or loss, at most. */
  private readonly settlingNs: number;
  /** By vehicle: when the last message that caused a selection was generated. */
  private readonly selectedNs = new Map<number, number>();
  private readonly messages = new Map<string, Message>();
  private readonly sent: Sent[] = [];
  private readonly expiries: Expiry[] = [];
  private lastNs = 0;

  constructor(
    private readonly header: EventHeader,
    run: RunHeader,
    private readonly sidelink: SidelinkHeader,
    window: TimelineWindow,
    private readonly names: readonly string[],
  ) {
    const { slotNs, repeatSlots } = sidelink;
    const { beginS, endS = beginS + LONGEST_S } = window;
    const filter = makeFilter(run, { ...window, endS }, names);
    this.view = new View(run, {
      ...filter,
      fromNs: Math.floor(filter.fromNs / slotNs) * slotNs,
      toNs: Math.ceil(filter.toNs / slotNs) * slotNs,
    });
    this.settlingNs = (repeatSlots + 1) * slotNs;
  }

  add(batch: EventBatch): void {
    const { fromNs, toNs } = this.view.filter;
    const { kind, vehicle, timeNs, generatedNs } = batch;
    this.lastNs = timeNs.at(-1) ?? this.lastNs;
    for (let i = 0; i < kind.length && timeNs[i] < toNs + this.settlingNs; i++) {
      if (kind[i] === KIND.select) this.selectedNs.set(vehicle[i], generatedNs[i]);
      if (timeNs[i] < fromNs - this.settlingNs) continue;
      const key = `${vehicle[i]} ${generatedNs[i]}`;
      if (kind[i] === KIND.send && batch.copy[i] === 0)
        this.messages.set(key, { firstSentNs: timeNs[i], receivers: 0, lost: 0 });
      const message = this.messages.get(key);
      if (message && (kind[i] === KIND.receive || kind[i] === KIND.drop)) {
        message.receivers++;
        if (kind[i] === KIND.drop) message.lost++;
      }
      if (timeNs[i] < fromNs || timeNs[i] >= toNs) continue;
      if (kind[i] === KIND.send) this.addFrame(batch, i, message);
      if (kind[i] === KIND.expire && this.view.counts(vehicle[i], batch.xMm[i], batch.yMm[i])) {
        const [generatedMs, expiredMs] = [this.ms(generatedNs[i]), this.ms(timeNs[i])];
        this.expiries.push({ id: this.names[vehicle[i]], generatedMs, expiredMs });
      }
    }
  }

  /** Undefined if no chosen vehicle sends, or lets a message expire. */
  finish(): ResourceGrid | undefined {
    const { view, expiries } = this;
    const frames = [...groupBy(this.sent, ({ timeNs }) => String(timeNs)).values()].flatMap(
      (slot) => {
        const shown = slot.filter(({ vehicle, xMm, yMm }) => view.counts(vehicle, xMm, yMm));
        if (shown.length > MOST_VEHICLES) {
          throw new InputError(
            `${shown.length} vehicles send in one slot, and a timeline shows ${MOST_VEHICLES}. Add --zone or --vehicle.`,
          );
        }
        return shown.map((sent) => this.frameOf(sent, slot));
      },
    );
    if (frames.length + expiries.length === 0) return undefined;
    const { slotNs, subchannels } = this.sidelink;
    return { ...spanOf(view), slotMs: slotNs / 1e6, subchannels, frames, expiries };
  }

  private ms(timeNs: number): number {
    return (timeNs - this.view.filter.fromNs) / 1e6;
  }

  private addFrame(batch: EventBatch, i: number, message: Message | undefined): void {
    this.sent.push({
      vehicle: batch.vehicle[i],
      xMm: batch.xMm[i],
      yMm: batch.yMm[i],
      timeNs: batch.timeNs[i],
      generatedNs: batch.generatedNs[i],
      ...subchannelsOf(batch, i),
      copy: batch.copy[i],
      bytes: batch.bytes[i],
      hasSelected: this.selectedNs.get(batch.vehicle[i]) === batch.generatedNs[i],
      message,
    });
  }

  /** A selection of times may end between a message's receptions and its losses. */
  private isWhole({ firstSentNs }: Message): boolean {
    const { kinds, isPartial } = this.header;
    if (!kinds.includes("receive") || !kinds.includes("drop")) return false;
    return !isPartial || this.lastNs >= firstSentNs + this.settlingNs;
  }

  private frameOf(sent: Sent, slot: readonly Sent[]): SidelinkFrame {
    const { vehicle, timeNs, subchannel, subchannels, copy, bytes, hasSelected, message } = sent;
    const others = slot.filter((other) => other !== sent && shareSubchannel(sent, other));
    const { receivers = null, lost = null } = message && this.isWhole(message) ? message : {};
    return {
      id: this.names[vehicle],
      generatedMs: this.ms(sent.generatedNs),
      slot: (timeNs - this.view.filter.fromNs) / this.sidelink.slotNs,
      subchannel,
      subchannels,
      copy,
      bytes,
      hasSelected,
      overlap: overlapOf(this.view, sent, others),
      receivers,
      lost,
    };
  }
}
