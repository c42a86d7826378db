// What the declaration of a metric holds. Results, tables, figures, comparisons and help all follow from it.
import type { PooledSums, Tally } from "../../engine/sums.js";
import type { Grid } from "../../scenario/scenario.js";
import type { Bursts } from "../bursts.js";
import type { Bounds, Estimate } from "../statistics.js";

/** What a metric may need to know of the run, beside its sums. */
export interface RunFacts {
  readonly mac: string;
  readonly isSidelink: boolean;
  readonly grid: Grid;
  /** A silence longer than the run cannot be seen, which is not the same as there being none. */
  canSee(silenceS: number): boolean;
}

/** It is null if the round had nothing to measure, and undefined if a sum that it needs was not stored. */
export type RoundValue = number | null | undefined;

/** The values of all rounds. If any round lacks a sum, all are null, so that no mean is of some rounds only. */
export function roundValues(values: readonly RoundValue[]): (number | null)[] {
  const isWhole = !values.includes(undefined);
  return values.map((value) => (isWhole ? (value ?? null) : null));
}

/** The bin (fromM, toM]. */
export interface DistanceBin {
  readonly fromM: number;
  readonly toM: number;
}

/** The profiles of a result that a metric can be read off. */
export interface Profiles {
  readonly prrByDistance: readonly (DistanceBin & Estimate)[];
}

/** What an event trace of another simulator may be unable to tell. */
export type Knowledge =
  "generation" | "overlaps" | "busyTime" | "silences" | "senders" | "receptions";

/**
 * A place in a list, counted from 1. There is one list for MACs that send equally often, and another for
 * those that do not, since the reception ratio flatters a MAC that sends less.
 */
export interface Places {
  readonly atOneRate?: number;
  readonly atSeveralRates?: number;
}

export interface Addition {
  /**
   * The revision of the stored results that added this, if it was not there from the start. Earlier files
   * may lack it, and its columns in results.csv come after those of earlier revisions.
   */
  readonly addedIn?: number;
}

/** The figure of a metric among the standard figures. */
export interface StandardFigure {
  readonly name: string;
  /** Unless the user names it, it is drawn only if this holds. By default it is always drawn. */
  readonly onlyIf?: "ratesAtStake" | "notAllZero";
}

/** For a metric whose null means something: the word beside its empty bar, and a sentence for the caption. */
export interface NoValue {
  readonly word: string;
  readonly why: string;
  /** Whether that is the reason for this result, and not that nothing was measured. */
  holds(profiles: Profiles): boolean;
}

/** A distribution as a curve, which is a field of a result: `{ [column]: values, share: shares }`. */
export interface Curve {
  readonly field: string;
  readonly column: string;
  points(pooled: PooledSums): { values: readonly number[]; shares: readonly number[] };
  readonly figure: {
    readonly name: string;
    readonly caption: string;
    readonly shareTitle: string;
    readonly shareScale?: "log";
  };
}

/** It gives the metric its `p50`, `p95` and `p99`. */
export interface Distribution extends Addition {
  /** What is distributed, in the plural, such as "packets". */
  readonly over: string;
  /** In the metric's unit, for rising shares. The list is empty if nothing was counted. */
  percentiles(pooled: PooledSums, shares: readonly number[], run: RunFacts): number[];
  readonly curve?: Curve;
}

/** It gives the metric a place in `freshnessByDistance`. */
export interface ByDistance extends Addition {
  /** A round's value in one bin of distance. */
  value(round: Tally, run: RunFacts): (bin: number) => RoundValue;
  readonly figure: StandardFigure;
}

/** How MACs are compared by the metric. That needs its value in each round, which `byRound` then keeps. */
export interface Criterion extends Places {
  readonly better: "higher" | "lower";
  /** It begins a sentence, in place of the title. */
  readonly subject?: string;
  /** It follows "This MAC has". */
  readonly best: string;
  /** It follows "No MAC is clearly ahead in". */
  readonly topic: string;
}

/** A column of the main table. */
export interface Column extends Places {
  readonly heading: string;
  readonly shows: "interval" | "mean" | "p99";
  readonly digits?: number;
  /** If every result has a mean of zero, this sentence takes the column's place. */
  readonly ifAllZero?: string;
}

export interface Metric extends Addition {
  readonly title: string;
  readonly unit?: string | undefined;
  /** The values that it can take. */
  readonly bounds: Bounds;
  /** Its value in one round. A result has the mean of these. */
  value?(round: Tally, run: RunFacts): RoundValue;
  /** In place of `value`, for a metric that is read off a profile of all rounds. Old results get it too. */
  readonly derived?: {
    from(profiles: Profiles): Estimate;
    /** For captions, in place of "as a mean over rounds". */
    readonly how: string;
  };
  /** It is null where an event trace cannot tell one of these. */
  readonly needs?: readonly Knowledge[];
  /**
   * How much one burst of losses would raise a round's value, which widens the interval on that side.
   * `own` is this metric's estimate, and `all` has every metric's by name.
   */
  burst?(bursts: Bursts, own: Estimate, all: Readonly<Record<string, Estimate>>): number;
  /** A few rounds understate a skew, so a burst is at least this many standard deviations. The default is 1. */
  readonly leastBurst?: number;
  readonly distribution?: Distribution;
  readonly byDistance?: ByDistance;
  readonly criterion?: Criterion;
  readonly columns?: readonly Column[];
  readonly figure?: StandardFigure & {
    readonly noValue?: NoValue;
    /** A mixed fleet gets a second figure, with a series for each group. */
    readonly isAlsoByGroup?: true;
    /** It has a panel in the comparison of the paper's model with the road. */
    readonly comparesModels?: true;
  };
  /** It belongs to neither group of a mixed fleet, so it is null for each. */
  readonly isOfWholeFleet?: true;
  /** A sentence for tables and captions, if it means something else for sidelink than for 802.11p. */
  readonly forSidelink?: string;
  /** Its values lie far from zero, so an axis need not start there. */
  readonly isFarFromZero?: true;
}

export type NamedMetric = Metric & { readonly name: string };

export function titleWithUnit({ title, unit }: Pick<Metric, "title" | "unit">): string {
  return unit ? `${title} (${unit})` : title;
}

/** Declarations by the metrics' names. */
export type Family = Readonly<Record<string, Metric>>;

export const SHARE: Bounds = [0, 1];
export const NOT_NEGATIVE: Bounds = [0, Infinity];
