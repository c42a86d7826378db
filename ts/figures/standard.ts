// The figures that a set of results gets unless the user asks for others.

import { plural } from "../common/errors.js";
import { groupBy } from "../common/group-by.js";
import { settingsLabel, varyingSettings } from "../results/format.js";
import { groupsOf, type Labelled, labelled } from "../results/labels.js";
import { type MetricWith, metricsWith } from "../results/metrics/index.js";
import type { NamedMetric, StandardFigure } from "../results/metrics/metric.js";
import { estimateIn, pluginMetricsIn } from "../results/metrics/plug-ins.js";
import type { Result, Results } from "../results/results.js";
import { naturalAbscissa } from "./abscissa.js";
import { barFigure } from "./bars.js";
import { withSetup } from "./captions.js";
import { detailFigures } from "./details.js";
import { type Figure, withNote } from "./figure.js";
import { isWorthDrawing, meanOf, metricAxis, metricFigure, offAxis } from "./metric-figure.js";
import { withoutPart } from "./options.js";
import { paperFigures } from "./paper.js";
import { extent } from "./scales.js";
import { MOST_CURVES, seriesOf } from "./series.js";

const WITH_FIGURE: readonly MetricWith<"figure">[] = metricsWith("figure");

const MOST_BARS = 24;
const MOST_PANELS = 12;

/** Values that span two decades or more need a log axis, if it can show them all. */
function spansDecades(results: readonly Result[], metric: string): boolean {
  const means = results.map((result) => estimateIn(result, metric).mean ?? 0);
  const [low, high] = extent(means.filter((mean) => mean > 0));
  return high >= 100 * low && means.every((mean) => mean >= 0);
}

function modelComparison(comparison: readonly Result[]): Figure {
  const caption =
    "The paper's one domain without error and with the trace's δ injected, beside the full replay of the road.";
  const charts = WITH_FIGURE.filter(({ figure }) => figure.comparesModels).map(
    ({ name: metric }) => ({
      value: metricAxis(metric),
      bars: seriesOf(labelled(comparison), ["model"]).map(({ label, style, members }) => ({
        ...members[0].metrics[metric],
        label: label.replace(", δ from trace", ""),
        colour: style.colour,
      })),
    }),
  );
  return barFigure("delta-comparison", caption, charts);
}

function overviewFigures(
  results: readonly Labelled[],
  metrics: readonly (NamedMetric & { readonly figure: StandardFigure })[],
  suffix = "",
): Figure[] {
  const x = naturalAbscissa(results);
  // Where one figure would be crowded, each combination of the other settings gets its own.
  const others = offAxis(results, x).filter((name) => name !== "source");
  const isCrowded =
    seriesOf(results, offAxis(results, x)).length > (x === undefined ? MOST_BARS : MOST_CURVES);
  const panels = [
    ...groupBy(results, (result) => (isCrowded ? settingsLabel(result, others) : "")),
  ];
  const more =
    panels.length > MOST_PANELS
      ? ` Of ${panels.length} such figures, cidc plot draws the rest.`
      : "";
  return metrics.flatMap((metric) =>
    panels.slice(0, MOST_PANELS).flatMap(([label, members], i) => {
      if (members.every((result) => estimateIn(result, metric.name).mean === null)) return [];
      const y = meanOf(metric, spansDecades(members, metric.name) ? "log" : "linear");
      const hasValue = members.some((result) => x?.read(result) !== undefined);
      const along = hasValue ? x : undefined;
      const view = { title: "", groups: seriesOf(members, offAxis(members, along)) };
      const name = metric.figure.name + suffix;
      const figure = metricFigure(panels.length > 1 ? `${name}-${i + 1}` : name, [y], along, [
        view,
      ]);
      return [label ? { ...figure, caption: `${label}: ${figure.caption}${more}` } : figure];
    }),
  );
}

/** The results with their labels and per-vehicle statistics. */
export function shownResults({ results, closeUps }: Results): Labelled[] {
  return labelled(results).map((result, i) => ({ ...result, perVehicle: closeUps?.[i] }));
}

/** Details of all points at once would be unreadable. So of each source of results, they show the last. */
export function lastPoints(results: readonly Labelled[]): { shown: Labelled[]; note: string } {
  const varying = varyingSettings(results);
  const pointOf = (result: Result): string => settingsLabel(result, varying);
  const last = new Map(results.map((result) => [result.origin, pointOf(result)]));
  const shown = results.filter((result) => pointOf(result) === last.get(result.origin));
  const others = new Set(results.map(pointOf)).size - new Set(shown.map(pointOf)).size;
  const where = [...new Set(shown.map(pointOf))].join(" and at ");
  return {
    shown,
    note: others > 0 ? ` At ${where}; ${plural(others, "other point")} left out.` : "",
  };
}

/** Some are drawn only where they have something to say, or where `wanted` names them. */
export function standardFigures(all: Results, wanted: readonly string[] = []): Figure[] {
  const { scenario, results, comparison } = all;
  if (scenario.command === "paper") return withSetup(paperFigures(results), all);
  const { shown, note } = lastPoints(shownResults(all));
  const series = labelled(results, ({ varied = [] }) => varied);
  const isWanted = (name: string): boolean => wanted.some((one) => withoutPart(one) === name);
  const drawn = WITH_FIGURE.filter(
    ({ name, figure }) => isWanted(figure.name) || isWorthDrawing(name, figure, results),
  );
  const byGroup = WITH_FIGURE.filter(({ figure }) => figure.isAlsoByGroup);
  const figures = [
    ...(comparison ? [modelComparison(comparison)] : []),
    ...overviewFigures(series, [...drawn, ...pluginMetricsIn(results)]),
    ...overviewFigures(series.flatMap(groupsOf), byGroup, "-by-group"),
    ...withNote(detailFigures(shown, isWanted), note),
  ];
  return withSetup(figures, all);
}
