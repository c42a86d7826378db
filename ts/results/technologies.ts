// Whether results are of sidelink, of 802.11p or of both, and what a reader must then be told.
import { sidelinkKindOf } from "../engine/mac-text.js";
import { metricsWith } from "./metrics/index.js";

interface OfMac {
  readonly mac: string;
}

export const isOfSidelink = ({ mac }: OfMac): boolean => sidelinkKindOf(mac) !== undefined;

export function hasBothTechnologies(results: readonly OfMac[]): boolean {
  return results.some(isOfSidelink) && !results.every(isOfSidelink);
}

export const LINK_CURVES_NOTE =
  "Sidelink and 802.11p decode by different link curves, and published curves differ by several dB.";

/** A sentence for each of these metrics that means something else for sidelink, if any result is of it. */
export function sidelinkMeanings(results: readonly OfMac[], shown: readonly string[]): string[] {
  if (!results.some(isOfSidelink)) return [];
  const meanings = metricsWith("forSidelink").filter(({ name }) => shown.includes(name));
  return [...new Set(meanings.map(({ forSidelink }) => forSidelink))];
}
