// How much road a zone holds, which is what a density is counted over.
import { roadLengthM } from "../mobility/road/length.js";
import type { Layout } from "./layout.js";
import { boxOf, type Zone } from "./zone.js";

/** Measuring a bent road takes a while, and each MAC of each point of a campaign asks. */
const measured = new WeakMap<Int32Array, Map<string, number | null>>();

/** In metres. Null in one collision domain, and where the tracks do not show it. */
export function roadLengthIn(layout: Layout, zone: Zone | null): number | null {
  const box = boxOf(zone);
  const { ids, timeMs, xMm, lengthM } = layout;
  if (lengthM !== undefined) {
    const [from, to] = box.x ?? [0, lengthM];
    return Math.min(to, lengthM) - Math.max(from, 0);
  }
  if (!ids || !timeMs || !(xMm instanceof Int32Array)) return null;
  const byZone = measured.get(timeMs) ?? new Map<string, number | null>();
  const key = JSON.stringify(box);
  if (!byZone.has(key)) byZone.set(key, roadLengthM({ ...layout, ids, timeMs, xMm }, box));
  measured.set(timeMs, byZone);
  return byZone.get(key) ?? null;
}
