// Figures to the user's order, for `plot`.

import { InputError, show, suggest } from "../common/errors.js";
import { groupBy } from "../common/group-by.js";
import { splitMac } from "../engine/mac-text.js";
import { formatNumber, settingsLabel, settingsOf } from "../results/format.js";
import { groupsOf, type Labelled, labelled } from "../results/labels.js";
import {
  METRIC_NAMES,
  metricsWith,
  namedMetric,
  PERCENTILE_NAMES,
} from "../results/metrics/index.js";
import { pluginMetricIn, pluginNames } from "../results/metrics/plug-ins.js";
import type { Result } from "../results/results.js";
import { type Abscissa, measuredAbscissa, naturalAbscissa, settingAbscissa } from "./abscissa.js";
import type { Figure } from "./figure.js";
import { panelFigure } from "./lines.js";
import {
  meanOf,
  metricFigure,
  metricWords,
  type Ordinate,
  offAxis,
  panelsOf,
  percentileOf,
  type View,
} from "./metric-figure.js";
import { type Names, namesOf } from "./options.js";
import { PROFILES, type Profile } from "./profiles.js";
import { type Group, MOST_CURVES, MOST_SERIES, seriesOf } from "./series.js";

/** PlotOptions says what each means. */
export interface Choice {
  readonly x?: string | undefined;
  readonly y?: Names | undefined;
  readonly series?: string | undefined;
}

const MOST_FIGURES = 100;
const MOST_PANELS = 12;

function pick<T extends string>(flag: string, name: string, known: readonly T[]): T {
  const found = known.find((other) => other === name);
  if (found) return found;
  throw new InputError(`${flag}: these results have no ${show(name)}. ${suggest(name, known)}`);
}

function chooseY(y: string, results: readonly Result[]): Ordinate {
  const ofPlugIns = pluginNames(results);
  if (ofPlugIns.includes(y)) return meanOf(pluginMetricIn(results, y));
  const percentiles = metricsWith("distribution").flatMap((metric) =>
    PERCENTILE_NAMES.map((part) => percentileOf(metric, part)),
  );
  const all = [...METRIC_NAMES.map((metric) => meanOf(namedMetric(metric))), ...percentiles];
  const columns = all.map(({ axis }) => axis.column);
  const name = /^p\d+$/.test(y) ? `contentionDelayUs_${y}` : y.replace(/[.:-]p(?=\d+$)/, "_p");
  return all[columns.indexOf(pick("--y", name, [...ofPlugIns, ...columns]))];
}

function numericParameters(results: readonly Result[]): string[] {
  const pairs = results.flatMap(({ mac }) => [...splitMac(mac).pairs]);
  return [
    ...new Set(
      pairs.filter(([key, text]) => key !== "label" && /^-?\d/.test(text)).map(([key]) => key),
    ),
  ];
}

type Measure = "density" | "neighbours";
const isMeasure = (name: string | undefined): name is Measure =>
  name === "density" || name === "neighbours";

function chooseMeasured(flag: string, name: Measure, results: readonly Result[]): Abscissa {
  const x = measuredAbscissa(name, results);
  if (results.every((result) => x.read(result) !== null)) return x;
  if (name === "neighbours")
    throw new InputError(
      `${flag} neighbours: some of these results have no messages. Choose another axis.`,
    );
  throw new InputError(
    results.some(({ densityPerKm }) => densityPerKm === undefined)
      ? `${flag} density: these results were stored by a release that did not record the density. Run them again, or use ${flag} neighbours.`
      : `${flag} density: some of these results have no length of road to count vehicles over. Use ${flag} neighbours.`,
  );
}

function profileOf(flag: string, along: string, { axis: { column } }: Ordinate): Profile {
  const profiles = PROFILES.filter((profile) => profile.along === along);
  const columns = profiles.map((profile) => profile.y.column);
  return profiles[columns.indexOf(pick(`--y with ${flag} ${along}`, column, columns))];
}

function requireProfiles(results: readonly Result[], along: string, ys: readonly Ordinate[]): void {
  const absent = ys.find((y) => {
    const { points } = profileOf("--x", along, y);
    return results.every((result) => points(result).every((point) => point.y === null));
  });
  if (!absent) return;
  throw new InputError(
    `--y: none of these results has ${absent.axis.column} by ${along}. Choose another --x, or run them again if an earlier release stored them.`,
  );
}

function profileFigure(
  name: string,
  ys: readonly Ordinate[],
  along: string,
  views: readonly View[],
): Figure {
  const panels = panelsOf(ys, views, (y, { groups }) => {
    const { x, points } = profileOf("--x", along, y);
    return {
      x,
      y: y.axis,
      series: groups.map((group) => ({ ...group, points: points(group.members[0]) })),
    };
  });
  return panelFigure({ name, caption: `${metricWords(ys, views)} against ${along}.`, panels });
}

/** A result for each distance or time, which is then one of its settings. Of many, a few evenly spaced. */
function slices(result: Labelled, along: string, ys: readonly Ordinate[]): Labelled[] {
  const profiles = ys.map((y) => profileOf("--series", along, y).points(result));
  const step = Math.ceil(profiles[0].length / 10);
  return profiles[0].flatMap(({ x }, i) => {
    if (i % step !== step - 1) return [];
    const estimates = ys.map(({ axis: { column } }, metric) => {
      const { y: mean, ci95 = null, low = null, high = null } = profiles[metric][i];
      return [column, { mean, ci95, low, high }];
    });
    const point = {
      ...result.point,
      [along]: `${Number(x.toFixed(3))} ${along === "time" ? "s" : "m"}`,
    };
    return { ...result, point, metrics: { ...result.metrics, ...Object.fromEntries(estimates) } };
  });
}

/** Named for their density or neighbours, where that tells them apart. */
function byMeasure(groups: readonly Group[], { name, read }: Abscissa): readonly Group[] {
  const named = groups.map((group) => {
    const value = formatNumber(read(group.members[0]) ?? null, 2);
    return {
      ...group,
      label: `${group.members[0].label}, ${value} ${name === "density" ? "vehicles/km" : name}`,
    };
  });
  return new Set(named.map(({ label }) => label)).size === groups.length ? named : groups;
}

/** Where the MACs times the other settings would crowd one plot, each of those gets a panel. */
function viewsOf(
  results: readonly Labelled[],
  settings: readonly string[],
  mostViews: number,
): View[] {
  const groups = seriesOf(results, settings);
  const parts = [...groupBy(results, (result) => settingsLabel(result, settings))];
  if (groups.length <= MOST_CURVES || parts.length === groups.length || parts.length > mostViews)
    return [{ title: "", groups }];
  return parts.map(([title, members]) => ({ title, groups: seriesOf(members, []) }));
}

function chooseMetrics(results: readonly Result[], { y = "prr" }: Choice): Ordinate[] {
  const ys = namesOf(y, "--y").map((name) => chooseY(name, results));
  if (ys.length > MOST_PANELS)
    throw new InputError(
      `--y: that would be ${ys.length} panels, and the limit is ${MOST_PANELS}. Name fewer metrics.`,
    );
  const absent = ys.find(({ read }) => results.every((result) => read(result).mean === null));
  if (!absent) return ys;
  throw new InputError(
    `--y: none of these results has a value of ${absent.axis.column}. Choose another metric.`,
  );
}

export function chosenFigures(given: readonly Result[], choice: Choice): Figure[] {
  const ys = chooseMetrics(given, choice);
  const named = [choice.x, choice.series].flatMap((name) => name ?? []);
  const whole = labelled(given, ({ varied = [] }) => [...varied, ...named]);
  // Against the share, the groups are what one wants to see.
  const all =
    choice.x === "share" ? whole.flatMap((result) => [result, ...groupsOf(result)]) : whole;
  const settings = [...new Map(all.flatMap((result) => Object.entries(settingsOf(result))))];
  const numeric = settings.filter(([, value]) => typeof value === "number").map(([name]) => name);
  const profiles = all.some((result) => result.prrByDistance.length > 0)
    ? ["distance", "time"]
    : ["time"];
  const axes = [
    ...new Set([
      ...numeric,
      ...numericParameters(given),
      "density",
      "neighbours",
      "mac",
      ...profiles,
    ]),
  ];
  const xName = pick("--x", choice.x ?? naturalAbscissa(all)?.name ?? "mac", axes);
  const x = isMeasure(xName)
    ? chooseMeasured("--x", xName, all)
    : numeric.includes(xName)
      ? settingAbscissa(xName)
      : undefined;

  const asked =
    choice.series &&
    pick("--series", choice.series, [...new Set([...axes, ...settings.map(([name]) => name)])]);
  const measure = isMeasure(asked) ? chooseMeasured("--series", asked, all) : undefined;
  const series = measure ? (measure.setting ?? asked) : asked;
  const isSliced = series !== undefined && profiles.includes(series);
  if (
    series &&
    series !== "mac" &&
    (series === xName || series === x?.setting || (isSliced && profiles.includes(xName)))
  )
    throw new InputError(
      `--series ${asked} and --x ${xName} cannot be varied apart. Choose another for one of them.`,
    );
  const own = ys.find(({ axis }) => pluginNames(given).includes(axis.column));
  if (own && (isSliced || profiles.includes(xName)))
    throw new InputError(
      `--y ${own.axis.column}: a protocol's own metric has one value for each result, and none by ${isSliced ? `${series}. Choose another --series` : `${xName}. Choose another --x`}.`,
    );
  if (profiles.includes(xName)) requireProfiles(all, xName, ys);
  const results = isSliced ? all.flatMap((result) => slices(result, series, ys)) : all;

  const fixed = series ? offAxis(results, x).filter((name) => name !== series) : [];
  const byMac = series && series !== "mac" && xName !== "mac";
  const parts = [
    ...groupBy(results, (r) =>
      [byMac ? r.label : "", settingsLabel(r, fixed)].filter(Boolean).join(", "),
    ),
  ];
  if (parts.length > MOST_FIGURES)
    throw new InputError(
      `That would be ${parts.length} figures, and the limit is ${MOST_FIGURES}. Choose another --x or --series.`,
    );
  return parts.map(([label, members], i) => {
    const along = members.some((result) => x?.read(result) !== undefined) ? x : undefined;
    const hasCurves = along !== undefined || profiles.includes(xName);
    const views = viewsOf(
      members,
      offAxis(members, along),
      hasCurves && !series ? MOST_PANELS / ys.length : 1,
    ).map((view) => (measure ? { ...view, groups: byMeasure(view.groups, measure) } : view));
    const length = Math.max(...views.map(({ groups }) => groups.length));
    if (length > MOST_SERIES)
      throw new InputError(
        `That would be ${length} series in one figure, and the limit is ${MOST_SERIES}. Choose with --series or --mac.`,
      );
    const columns = ys.map(({ axis }) => axis.column).join("-");
    const name = `${columns}-by-${xName}${parts.length > 1 ? `-${i + 1}` : ""}`.replace(
      /[^a-z\d-]/gi,
      "-",
    );
    const figure = profiles.includes(xName)
      ? profileFigure(name, ys, xName, views)
      : metricFigure(name, ys, along, views);
    return label ? { ...figure, caption: `${label}: ${figure.caption}` } : figure;
  });
}
