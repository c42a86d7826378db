// Where slots run out, two-hop offsets keep the reception ratio high by starving some pairs.
import { splitMac } from "../engine/mac-text.js";
import { namesOf } from "./named-results.js";
import type { GroupResult, Result } from "./results.js";
import { sum } from "./statistics.js";

/** While slots suffice, collisions cost under 1% within range, and 2.5% with all who can be heard. */
const LEAST_COLLIDING = 0.03;
const LEAST_SILENT = 0.005;
/** It is a mean over the road, of which only a part may be crowded. */
const LEAST_BUSY = 0.25;

function lacksSlots({ mac, metrics }: GroupResult): boolean {
  const { pairs } = splitMac(mac);
  if (pairs.get("offsets") !== "two-hop" || pairs.get("report-bytes") === "0") return false;
  const { lossDirectCollision, lossHiddenTerminal, lossReceiverSending } = metrics;
  const colliding = sum(
    [lossDirectCollision, lossHiddenTerminal, lossReceiverSending].map(({ mean }) => mean ?? 0),
  );
  return (
    colliding >= LEAST_COLLIDING &&
    (metrics.blindRatio.mean ?? 0) >= LEAST_SILENT &&
    (metrics.channelBusyRatio.mean ?? 0) >= LEAST_BUSY
  );
}

export function slotShortageWarnings(results: readonly Result[]): string[] {
  const names = namesOf(results, (result) => (result.groups ?? [result]).some(lacksSlots));
  return names === undefined
    ? []
    : [
        `Slots run out for ${names}. Some pairs collide in every cycle and do not hear each other, so judge by age and silence. With offsets=two-hop-shared, vehicles share the slots.`,
      ];
}
