// What the engine's numbers stand for, in the order of its enums.

/** EventKind in native/metrics/events.h. */
export const EVENT_KINDS = [
  "generate",
  "backoff",
  "send",
  "receive",
  "drop",
  "expire",
  "sense",
  "move",
  "leave",
  "interfere",
  "shift",
  "select",
] as const;
export type EventKind = (typeof EVENT_KINDS)[number];

/** Those of every whole trace. The rest occur only in some runs, and older files lack them. */
export const NEEDED_KINDS: readonly EventKind[] = EVENT_KINDS.slice(0, 9);

/** Loss in native/core/packet.h. */
export const LOSS_CAUSES = [
  "expired",
  "tooWeak",
  "receiverSending",
  "directCollision",
  "hiddenTerminal",
  "noise",
] as const;
export type LossCause = (typeof LOSS_CAUSES)[number];

/** kBlindThresholdsNs in native/metrics/tally.h. */
export const BLIND_THRESHOLDS_S: readonly number[] = [0.1, 0.2, 0.5, 1, 2, 5, 10];

/** Pooled::Column in native/metrics/tally.h. */
export const SERIES = {
  generated: 0,
  intensitySum: 1,
  estimateSum: 2,
  busyNs: 3,
  observedNs: 4,
  columns: 5,
} as const;

export const MINI_SLOT_US = 13;
export const DIFS_US = 58;

export const DELAY_BUCKETS = 256 * 33;

/** Where a bucket of the delay histogram starts: one to a microsecond up to 512, then 256 to an octave. */
export function bucketStartUs(bucket: number): number {
  const shift = Math.max(0, (bucket >> 8) - 1);
  return (bucket - 256 * shift) * 2 ** shift;
}

/** Tally::SampleColumn in native/metrics/tally.h. */
export const SAMPLES = {
  pairs: 0,
  ageNs: 1,
  tracked: 2,
  errorMm: 3,
  columns: 4,
} as const;
