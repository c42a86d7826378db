// What a user's protocol sees and says. Times are in microseconds from the start of the round, by the
// vehicle's own clock.

/** A file exports one as `protocol`. It is called for each vehicle that comes on the road. */
export type Protocol = (vehicle: ProtocolVehicle) => Station;

export interface ProtocolVehicle {
  /** Its address, by which others know it as a `sender`. On a road they are shuffled in each round. */
  readonly number: number;
  /** The file's `parameters`, as this run sets them. */
  readonly parameters: Readonly<Record<string, number>>;
  readonly cycleUs: number;
  /** Where in the cycle it generates its first message, unless the station says otherwise. */
  readonly offsetUs: number;
  /** The radio's power, which is also the most that it has. Null on the disk, where power has no effect. */
  readonly powerDbm: number | null;
  /** Of a message of the usual size with contents of this many bytes. */
  airtimeUs(contentBytes: number): number;
  /** From 0 to below 1, seeded for this vehicle and round. */
  random(): number;
  /** Adds a value to one of the file's `metrics`. */
  record(name: string, value: number): void;
}

/** One vehicle's protocol. Keep its state in it, or in the closure that made it. */
export interface Station {
  /** In place of the vehicle's. From 0 to below `cycleUs`. */
  readonly offsetUs?: number | undefined;
  /** Called when the vehicle generates a message. */
  onMessage(view: View): Decision | undefined;
}

/** It holds only during the call. */
export interface View {
  readonly nowUs: number;
  readonly xM: number;
  readonly yM: number;
  readonly xMps: number;
  readonly yMps: number;
  /** Whether the channel is busy at the next mini-slot boundary. */
  readonly isBusy: boolean;
  /** The estimated contention intensity. The file must export `usesEstimator = true`. */
  readonly intensity: number;
  /** The frames that it decoded since its last message. */
  readonly received: Receptions;
  /** When, since then, it sensed a signal that it could not decode. It senses nothing while it sends. */
  readonly garbled: readonly Interval[];
}

export interface Interval {
  readonly startUs: number;
  readonly endUs: number;
}

export interface Reception extends Interval {
  readonly sender: number;
  /** By the sender's clock. */
  readonly generatedUs: number;
  /** Where the sender was then. */
  readonly xM: number;
  readonly yM: number;
  /** The whole frame's size. Null where the run gives only an airtime. */
  readonly bytes: number | null;
  /** As it arrived. Null on the disk. */
  readonly powerDbm: number | null;
  readonly contents: Uint8Array;
}

/** Iterating makes an object for each, which you may keep. The methods read one value, and are faster. */
export interface Receptions extends Iterable<Reception> {
  readonly length: number;
  sender(index: number): number;
  startUs(index: number): number;
  endUs(index: number): number;
  generatedUs(index: number): number;
  /** From the vehicle's place now to the one in the message. */
  distanceM(index: number): number;
  contentBytes(index: number): number;
  byte(index: number, position: number): number;
}

export interface Decision {
  /** The back-off counter. The default, 1, sends at the first free mini-slot. A busy period costs one count. */
  readonly counter?: number | undefined;
  /** The frame's size without the contents. The default is the run's. */
  readonly bytes?: number | undefined;
  /** Bytes for those who decode the message. They add to its airtime. */
  readonly contents?: Uint8Array | readonly number[] | undefined;
  readonly powerDbm?: number | undefined;
  /** When to generate the next message: from 13 µs to 10 s after now. The default is a cycle later. */
  readonly nextUs?: number | undefined;
}
