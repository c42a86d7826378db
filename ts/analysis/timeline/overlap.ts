// How near the senders of overlapping frames are.
import type { Place, View } from "../analyzer/view.js";

/** "hidden" is an overlap with a sender out of range, but near enough to share receivers. */
export type Overlap = "none" | "hidden" | "collision";

type Sender = Pick<Place, "xMm" | "yMm">;

/** `others` sent the frames that overlap this sender's. */
export function overlapOf(view: View, sender: Sender, others: readonly Sender[]): Overlap {
  if (others.some((other) => view.inRange(sender, other))) return "collision";
  const reachMm = 2 * view.run.grid.rangeMm;
  return others.some((other) => view.distanceMm(sender, other) <= reachMm) ? "hidden" : "none";
}
