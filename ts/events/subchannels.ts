/** The adjacent subchannels of a sidelink frame: the first, and how many. */
export interface Subchannels {
  readonly subchannel: number;
  readonly subchannels: number;
}

export const shareSubchannel = (a: Subchannels, b: Subchannels): boolean =>
  a.subchannel < b.subchannel + b.subchannels && b.subchannel < a.subchannel + a.subchannels;
