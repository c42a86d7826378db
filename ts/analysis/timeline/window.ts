// The part of a round that a timeline shows.
import type { RunHeader } from "../../events/batch.js";
import type { FilterOptions } from "../../events/filter-options.js";
import type { View } from "../analyzer/view.js";

export const LONGEST_S = 0.1;
export const MOST_VEHICLES = 60;

/** Without `endS`, each kind of timeline has a length of its own. */
export interface TimelineWindow extends FilterOptions {
  readonly beginS: number;
}

export interface Span {
  readonly run: RunHeader;
  readonly beginS: number;
  readonly lengthMs: number;
}

export function spanOf({ run, filter: { fromNs, toNs } }: View): Span {
  return {
    run,
    beginS: Number((run.grid.beginS + fromNs / 1e9).toFixed(6)),
    lengthMs: (toNs - fromNs) / 1e6,
  };
}
