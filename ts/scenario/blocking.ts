// Blocking by vehicles on a highway: 3GPP TR 37.885. Its "log-normal" loss is read as normal in dB, like shadowing.
// ns-3 draws the number of dB from a log-normal distribution instead; docs/model.md compares the two.

/** The loss at short range and its deviation, in dB. A `tall` blocker is higher than both antennas. */
export const BLOCKERS = {
  cars: { nearDb: 5, deviationDb: 4 },
  tall: { nearDb: 9, deviationDb: 4.5 },
} as const;

export type Blocker = keyof typeof BLOCKERS;

/** The chance of a line of sight. */
export function clearShare(metres: number): number {
  return metres <= 475
    ? Math.min(1, 2.1013e-6 * metres ** 2 - 0.002 * metres + 1.0193)
    : Math.max(0, 0.54 - 0.001 * (metres - 475));
}

/** The mean of the normal loss without one, before it is cut at 0. */
export function blockedLossDb(metres: number, blocker: Blocker): number {
  return BLOCKERS[blocker].nearDb + Math.max(0, 15 * Math.log10(metres) - 41);
}
