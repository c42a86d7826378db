// Metrics against one setting, or as bars where no setting varies.
import { varyingSettings } from "../results/format.js";
import {
  type MetricName,
  type MetricWith,
  namedMetric,
  type Percentile,
} from "../results/metrics/index.js";
import {
  type NamedMetric,
  type NoValue,
  type StandardFigure,
  titleWithUnit,
} from "../results/metrics/metric.js";
import { estimateIn } from "../results/metrics/plug-ins.js";
import type { Result } from "../results/results.js";
import { areRatesAtStake } from "../results/sending-rates.js";
import { type Estimate, NO_ESTIMATE } from "../results/statistics.js";
import { type Abscissa, axisOf } from "./abscissa.js";
import { barFigure } from "./bars.js";
import type { Axis, Figure } from "./figure.js";
import { type LinePanel, panelFigure, pointAt, type Series } from "./lines.js";
import type { ScaleType } from "./options.js";
import { extent } from "./scales.js";
import type { Group } from "./series.js";

export function metricAxis(given: MetricName | NamedMetric, scale: ScaleType = "linear"): Axis {
  const metric = typeof given === "string" ? namedMetric(given) : given;
  return {
    title: titleWithUnit(metric),
    column: metric.name,
    scale,
    zero: !metric.isFarFromZero,
    bounds: metric.bounds,
  };
}

/** Whether these results get a standard figure of the metric without the user asking for it. */
export function isWorthDrawing(
  metric: MetricName,
  { onlyIf }: StandardFigure,
  results: readonly Result[],
): boolean {
  if (onlyIf === "ratesAtStake") return areRatesAtStake(results);
  return onlyIf === undefined || results.some(({ metrics }) => metrics[metric].mean);
}

/** What the y axis shows. */
export interface Ordinate {
  readonly axis: Axis;
  readonly words: string;
  /** For bars: how the value was formed. */
  readonly how: string;
  readonly noValue?: NoValue | undefined;
  read(result: Result): Estimate;
}

export function meanOf(metric: NamedMetric, scale?: ScaleType): Ordinate {
  return {
    axis: metricAxis(metric, scale),
    words: metric.title,
    how: metric.derived?.how ?? "as a mean over rounds",
    noValue: metric.figure?.noValue,
    read: (result) => estimateIn(result, metric.name),
  };
}

export function percentileOf(
  { name, title, unit, distribution }: MetricWith<"distribution">,
  part: Percentile,
): Ordinate {
  const words = `${title}, ${part.slice(1)}th percentile`;
  return {
    axis: { ...metricAxis(name), title: `${words} (${unit})`, column: `${name}_${part}` },
    words,
    how: `over the ${distribution.over} of all rounds`,
    read: ({ metrics }) => ({ ...NO_ESTIMATE, mean: metrics[name][part] }),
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

/** Series that share a panel, for each metric. The title tells it from the figure's other views. */
export interface View {
  readonly title: string;
  readonly groups: readonly Group[];
}

const letterOf = (index: number): string => `(${String.fromCharCode(97 + index)})`;

/** A panel for each metric and view. Several are lettered. */
export function panelsOf<T>(
  ys: readonly Ordinate[],
  views: readonly View[],
  make: (y: Ordinate, view: View) => T,
): (T & { title?: string })[] {
  const isOne = ys.length * views.length === 1;
  return ys
    .flatMap((y) => views.map((view) => ({ y, view })))
    .map(({ y, view }, i) => ({
      ...make(y, view),
      ...(!isOne && { title: `${letterOf(i)} ${view.title}`.trim() }),
    }));
}

/** With a small first letter, unless that begins an abbreviation. */
const inSentence = (title: string): string =>
  title.replace(/^\p{Lu}(?=\p{Ll})/u, (letter) => letter.toLowerCase());

/** Such as "(a) Packet reception ratio and (b) mean age". */
export function metricWords(ys: readonly Ordinate[], views: readonly View[]): string {
  const names = ys.map(({ words }, i) => {
    const letter = ys.length > 1 && views.length === 1 ? `${letterOf(i)} ` : "";
    return letter + (i === 0 ? words : inSentence(words));
  });
  return new Intl.ListFormat("en-GB").format(names);
}

function reasonForNone({ noValue, read }: Ordinate, result: Result): NoValue | undefined {
  return read(result).mean === null && noValue?.holds(result) ? noValue : undefined;
}

/** Without an x axis the figure has bars. */
export function metricFigure(
  name: string,
  ys: readonly Ordinate[],
  x: Abscissa | undefined,
  views: readonly View[],
): Figure {
  const words = metricWords(ys, views);
  const results = views.flatMap(({ groups }) => groups.flatMap(({ members }) => members));
  const reasons = new Set(ys.flatMap((y) => results.flatMap((one) => reasonForNone(y, one) ?? [])));
  const notes = [...reasons].map(({ why }) => ` ${why}`).join("");
  if (x === undefined) {
    const panels = panelsOf(ys, views, (y, { groups }) => ({
      value: y.axis,
      bars: groups.map(({ label, style, members }) => ({
        label,
        colour: style.colour,
        note: reasonForNone(y, members[0])?.word,
        ...y.read(members[0]),
      })),
    }));
    return barFigure(
      name,
      (ys.every(({ how }) => how === ys[0].how) ? `${words}, ${ys[0].how}.` : `${words}.`) + notes,
      panels,
    );
  }
  const ends = extent(results.flatMap((result) => x.read(result) ?? []));
  const hasLevels = results.some((result) => x.read(result) === undefined);
  return panelFigure({
    name,
    caption: `${words} against ${x.words}.${hasLevels ? " Level lines without markers do not depend on it." : ""}${notes}`,
    panels: panelsOf(
      ys,
      views,
      (y, { groups }): LinePanel => ({
        x: axisOf(x),
        y: y.axis,
        series: groups.map((group) => curve(group, x, y, ends)),
      }),
    ),
  });
}
