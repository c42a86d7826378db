// The part of the channel that a frame takes.
import type { NativeEvents } from "../engine/addon-types.js";

/** Adjacent subchannels: the first, and how many. */
export interface Subchannels {
  readonly subchannel: number;
  readonly subchannels: number;
}

/** Of the frame of this `send` or `interfere` event. An 802.11p channel is one subchannel. */
export function subchannelsOf({ subchannel, subchannels }: NativeEvents, i: number): Subchannels {
  return { subchannel: Math.max(0, subchannel[i]), subchannels: Math.max(1, subchannels[i]) };
}

export const shareSubchannel = (a: Subchannels, b: Subchannels): boolean =>
  a.subchannel < b.subchannel + b.subchannels && b.subchannel < a.subchannel + a.subchannels;
