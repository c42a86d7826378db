// The shape of events, in memory and in files.
import type { NativeEvents } from "../engine/addon-types.js";
import { EVENT_KINDS, type EventKind, MINI_SLOT_US } from "../engine/names.js";
import type { ScenarioRecord } from "../results/results.js";
import type { Subject } from "../results/summary.js";

export const EVENTS_FORMAT = 1;

/** Events of one round of one MAC, in order of time, as columns. A value that an event lacks is -1. */
export interface EventBatch extends NativeEvents {
  /** The index of the matching entry of `results`. */
  readonly run: number;
  readonly mac: string;
  readonly round: number;
  /** The names that `vehicle` and `receiver` index. A vehicle that returns after a gap is "id~2". */
  readonly ids: readonly string[];
}

/** The resources of a sidelink MAC. Its slots lie on the run's time from 0. */
export interface SidelinkHeader {
  readonly slotNs: number;
  readonly subchannels: number;
  /** The most slots from a message's first copy to its blind repeat, or 0 if it has none. */
  readonly repeatSlots: number;
  /** As `--bytes`, whose default differs from that of the scenario's other MACs. */
  readonly bytes: number | string;
}

/** One MAC at one scenario point. */
export interface RunHeader extends Subject {
  readonly rounds: number;
  readonly ringMm: number;
  /** How often the engine sampled all pairs. Files that lack it have no velocities. */
  readonly cyclesPerSample?: number | undefined;
  /** From a send to the start of its frame. */
  readonly gapNs: number;
  /** From a send to its receptions. */
  readonly holdNs: number;
  /** By group, where frames may differ from the usual one that the two above are for. */
  readonly gaps?: readonly { readonly beforeNs: number; readonly afterNs: number }[] | undefined;
  /** Where frames keep to no mini-slots: from a frame's end to its receptions. They then have no gap. */
  readonly flightNs?: number | undefined;
  readonly sidelink?: SidelinkHeader | undefined;
}

export interface Airtime {
  readonly txNs: number;
  readonly gapNs: number;
  readonly holdNs: number;
}

const SLOT_NS = 1000 * MINI_SLOT_US;
export const inWholeSlots = (ns: number): number => Math.ceil(ns / SLOT_NS) * SLOT_NS;

/** Of the frame of this `send` or `interfere` event. */
export function airtimeOf(
  { grid, gapNs, holdNs, gaps, flightNs }: RunHeader,
  batch: NativeEvents,
  i: number,
): Airtime {
  const own = gaps?.[batch.group[i]];
  if (!own) return { txNs: grid.txNs, gapNs, holdNs };
  const txNs = batch.airtimeNs[i];
  if (flightNs !== undefined) return { txNs, gapNs: 0, holdNs: txNs + flightNs };
  const aifsNs = batch.aifsNs[i];
  // A message with immediate access has no gap, and keeps to no mini-slots.
  if (aifsNs >= 0) return { txNs, gapNs: 0, holdNs: aifsNs ? inWholeSlots(txNs + aifsNs) : txNs };
  return { txNs, gapNs: own.beforeNs, holdNs: inWholeSlots(own.beforeNs + txNs + own.afterNs) };
}

/** The part of the time to a frame's receptions that is the gap after it. Peak age leaves that out. */
export function lagNsOf({ flightNs }: RunHeader, { txNs, gapNs, holdNs }: Airtime): number {
  return flightNs === undefined ? Math.max(0, holdNs - inWholeSlots(gapNs + txNs)) : 0;
}

export interface EventHeader {
  readonly format: number;
  readonly version: string;
  readonly scenario: ScenarioRecord;
  readonly warnings: readonly string[];
  readonly runs: readonly RunHeader[];
  readonly kinds: readonly string[];
  /** Whether only some vehicles or times were selected. */
  readonly isPartial: boolean;
}

/** What a trace of another simulator may be unable to tell. */
export type Unknown = "overlaps" | "busyTime" | "silences" | "senders" | "receptions";

export interface EventSource {
  readonly header: EventHeader;
  readonly batches: AsyncIterable<EventBatch>;
  /** Whether it says when messages were generated. Otherwise that is taken as when they were sent. */
  readonly hasGeneration: boolean;
  /** Complete once all batches are read. */
  readonly unknowns?: ReadonlySet<Unknown>;
  close(): Promise<void>;
}

/** Turns batches into the bytes of a file. */
export interface Encoder {
  begin(): string | Uint8Array;
  encode(batch: EventBatch): string | Uint8Array;
  end(): string | Uint8Array;
}

export const KIND = Object.fromEntries(EVENT_KINDS.map((kind, code) => [kind, code])) as Record<
  EventKind,
  number
>;

export const COLUMN_TYPES = {
  kind: Uint8Array,
  timeNs: Float64Array,
  vehicle: Int32Array,
  generatedNs: Float64Array,
  receiver: Int32Array,
  distanceMm: Int32Array,
  reason: Int8Array,
  sensed: Uint8Array,
  counter: Int32Array,
  estimate: Int32Array,
  intensity: Int32Array,
  xMm: Int32Array,
  yMm: Int32Array,
  airtimeNs: Int32Array,
  bytes: Int32Array,
  group: Int8Array,
  xMmPerS: Int32Array,
  yMmPerS: Int32Array,
  aifsNs: Int32Array,
  subchannel: Int8Array,
  subchannels: Int8Array,
  copy: Int8Array,
} as const;

export type ColumnName = keyof typeof COLUMN_TYPES;
export const COLUMN_NAMES = Object.keys(COLUMN_TYPES) as ColumnName[];

/** Files of earlier releases lack the rest. */
export const FIRST_COLUMNS: readonly ColumnName[] = COLUMN_NAMES.slice(
  0,
  COLUMN_NAMES.indexOf("yMm") + 1,
);

export type Event = Partial<Record<ColumnName, number>>;

/** Gathers single events into columns. */
export class ColumnBuilder {
  private events: Event[] = [];

  get size(): number {
    return this.events.length;
  }

  add(event: Event): void {
    this.events.push(event);
  }

  take(): NativeEvents {
    const { events } = this;
    this.events = [];
    const columns = COLUMN_NAMES.map((name) => {
      const column = new COLUMN_TYPES[name](events.length);
      for (let i = 0; i < events.length; i++)
        column[i] = events[i][name] ?? (name === "sensed" ? 0 : -1);
      return [name, column];
    });
    return Object.fromEntries(columns);
  }
}

export const MAKE_EVENTS = "Make one with --events events.arrow on cidc run or cidc replay.";
