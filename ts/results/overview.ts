// The main table of results, as text cells for the terminal, LaTeX and the report.
import { groupBy } from "../common/group-by.js";
import {
  formatEstimate,
  formatNumber,
  settingsLabel,
  settingsOf,
  varyingSettings,
} from "./format.js";
import { groupsOf, labelled } from "./labels.js";
import { inPlaces, metricsWith } from "./metrics/index.js";
import type { Column, NamedMetric } from "./metrics/metric.js";
import { estimateIn, pluginMetricsIn } from "./metrics/plug-ins.js";
import type { Result } from "./results.js";
import { ratesDiffer } from "./sending-rates.js";
import type { Estimate } from "./statistics.js";
import { hasBothTechnologies, LINK_CURVES_NOTE, sidelinkMeanings } from "./technologies.js";

export interface TextTable {
  readonly header: readonly string[];
  readonly rows: readonly (readonly string[])[];
  /** How many columns, from the left, are labels. The rest hold numbers. */
  readonly labels: number;
  /** How to read it. */
  readonly note?: string;
}

type MetricColumn = Column & Pick<NamedMetric, "name" | "bounds">;

function columnsOf({ name, bounds, columns = [] }: NamedMetric): MetricColumn[] {
  return columns.map((column) => ({ ...column, name, bounds }));
}

const COLUMNS: readonly MetricColumn[] = metricsWith("columns").flatMap(columnsOf);

function cell({ name, bounds, shows, digits }: MetricColumn, result: Result): string {
  const own: Estimate & { readonly p99?: number | null } = estimateIn(result, name);
  return shows === "interval"
    ? formatEstimate(own, bounds)
    : formatNumber(own[shows] ?? null, digits);
}

const NOTE =
  "Means over rounds, with their 95% intervals. Delay runs from a message's generation to the start of its frame.\nAge is that of a neighbour's latest message. Blind 1 s is the share of in-range pairs with no reception for a second.";
const RATES_NOTE =
  "\nThe rates of sending differ, and PRR flatters a lower one. Go by what a neighbour receives, its mean age, and the error of the place extrapolated from it.";

export function overview(results: readonly Result[]): TextTable & { readonly note: string } {
  const varying = varyingSettings(results);
  const points = groupBy(results, (result) => settingsLabel(result, varying));
  const hasRates = [...points.values()].some(ratesDiffer);
  const placed = inPlaces(COLUMNS, (column) => column, hasRates);
  // A column of zeros is not worth its width on a page.
  const zeros = placed.filter(
    ({ name, ifAllZero }) =>
      ifAllZero && results.every((result) => estimateIn(result, name).mean === 0),
  );
  const columns = [
    ...placed.filter((column) => !zeros.includes(column)),
    ...pluginMetricsIn(results).flatMap(columnsOf),
  ];
  const shown = labelled(results).flatMap((result) => [result, ...groupsOf(result)]);
  const hasDensity = varying.includes("trace") && results.some(({ densityPerKm }) => densityPerKm);
  const caveats = [
    ...sidelinkMeanings(
      results,
      columns.map(({ name }) => name),
    ),
    ...(hasBothTechnologies(results) ? [LINK_CURVES_NOTE] : []),
  ];
  return {
    labels: varying.length + (hasDensity ? 2 : 1),
    note:
      NOTE +
      (hasRates ? RATES_NOTE : "") +
      zeros.map(({ ifAllZero }) => ` ${ifAllZero}`).join("") +
      caveats.map((caveat) => `\n${caveat}`).join(""),
    header: [
      ...varying,
      ...(hasDensity ? ["Veh./km"] : []),
      "MAC",
      ...columns.map(({ heading }) => heading),
    ],
    rows: shown.map((result) => [
      ...varying.map((name) => String(settingsOf(result)[name])),
      ...(hasDensity ? [formatNumber(result.densityPerKm ?? null)] : []),
      result.label,
      ...columns.map((column) => cell(column, result)),
    ]),
  };
}
