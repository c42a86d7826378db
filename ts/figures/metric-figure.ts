// One metric against one setting, or as bars where no setting varies.
import { varyingSettings } from "../results/format.js";
import type { Labelled } from "../results/labels.js";
import {
  boundsOf,
  METRICS,
  type MetricName,
  metricTitle,
  type Result,
} from "../results/results.js";
import { type Estimate, NO_ESTIMATE } from "../results/statistics.js";
import { type Abscissa, axisOf } from "./abscissa.js";
import { type Axis, extent, type ScaleType } from "./axes.js";
import { barFigure } from "./bars.js";
import type { Figure } from "./figure.js";
import { lineFigure, pointAt, type Series } from "./lines.js";
import { type Group, seriesOf } from "./series.js";

export function metricAxis(metric: MetricName, scale: ScaleType = "linear"): Axis {
  return {
    title: metricTitle(metric),
    column: metric,
    scale,
    zero: metric !== "prr",
    bounds: boundsOf(metric),
  };
}

/** What the y axis shows. */
export interface Ordinate {
  readonly axis: Axis;
  readonly words: string;
  /** For bars: how the value was formed. */
  readonly how: string;
  read(result: Result): Estimate;
}

export function meanOf(metric: MetricName, scale?: ScaleType): Ordinate {
  return {
    axis: metricAxis(metric, scale),
    words: METRICS[metric].title,
    how: "as a mean over rounds",
    read: ({ metrics }) => metrics[metric],
  };
}

export const DELAYS = ["contentionDelayUs", "overallDelayUs"] as const;
export const PERCENTILES = ["p50", "p95", "p99"] as const;

export function percentileOf(
  metric: (typeof DELAYS)[number],
  part: (typeof PERCENTILES)[number],
  scale?: ScaleType,
): Ordinate {
  const words = `${METRICS[metric].title}, ${part.slice(1)}th percentile`;
  return {
    axis: { ...metricAxis(metric, scale), title: `${words} (µs)`, column: `${metric}_${part}` },
    words,
    how: "over the packets of all rounds",
    read: ({ metrics }) => ({ ...NO_ESTIMATE, mean: metrics[metric][part] }),
  };
}

/** The settings that tell series apart, given this x axis. */
export function offAxis(results: readonly Result[], x: Abscissa | undefined): string[] {
  return varyingSettings(results).filter((setting) => setting !== x?.setting);
}

function curve(
  { label, style, members }: Group,
  x: Abscissa,
  y: Ordinate,
  ends: readonly number[],
): Series {
  const isLevel = members.every((result) => x.read(result) === undefined);
  const points = isLevel
    ? ends.map((end) => pointAt(end, y.read(members[0])))
    : members.map((result) => pointAt(x.read(result) ?? Number.NaN, y.read(result)));
  return {
    label,
    style: isLevel ? { ...style, shape: null } : style,
    points: points.sort((a, b) => a.x - b.x),
  };
}

/** Without an x axis the figure has bars. */
export function metricFigure(
  results: readonly Labelled[],
  name: string,
  y: Ordinate,
  x: Abscissa | undefined,
  xScale?: ScaleType,
): Figure {
  const groups = seriesOf(results, offAxis(results, x));
  if (x === undefined) {
    const bars = groups.map(({ label, style, members }) => ({
      label,
      colour: style.colour,
      ...y.read(members[0]),
    }));
    return barFigure({
      name,
      caption: `${y.words}, ${y.how}.`,
      value: { ...y.axis, zero: true },
      bars,
    });
  }
  const ends = extent(results.flatMap((result) => x.read(result) ?? []));
  const hasLevels = results.some((result) => x.read(result) === undefined);
  return lineFigure({
    name,
    caption: `${y.words} against ${x.words}.${hasLevels ? " Level lines without markers do not depend on it." : ""}`,
    x: axisOf(x, xScale),
    y: y.axis,
    series: groups.map((group) => curve(group, x, y, ends)),
  });
}
