// The main table of results, as text cells for the terminal, LaTeX and the report.
import { groupBy } from "../common/group-by.js";
import {
  formatEstimate,
  formatNumber,
  settingsLabel,
  settingsOf,
  varyingSettings,
} from "./format.js";
import { ratesDiffer } from "./freshness.js";
import { groupsOf, labelled } from "./labels.js";
import { boundsOf, type MetricName, type Metrics, type Result } from "./results.js";

export interface TextTable {
  readonly header: readonly string[];
  readonly rows: readonly (readonly string[])[];
  /** How many columns, from the left, are labels. The rest hold numbers. */
  readonly labels: number;
  /** How to read it. */
  readonly note?: string;
}

interface Column {
  readonly title: string;
  text(metrics: Metrics): string;
}

const withInterval = (title: string, name: MetricName): Column => ({
  title,
  text: (metrics) => formatEstimate(metrics[name], boundsOf(name)),
});

const plain = (title: string, name: MetricName, digits?: number): Column => ({
  title,
  text: (metrics) => formatNumber(metrics[name].mean, digits),
});

const EXPIRED: Column = plain("Expired", "expiredRatio", 2);

const LAST: readonly Column[] = [
  plain("Blind 1 s", "blindRatio", 2),
  plain("Busy", "channelBusyRatio"),
];

const AGE: Column = withInterval("Age (ms)", "meanAgeMs");

const AT_ONE_RATE: readonly Column[] = [
  withInterval("PRR", "prr"),
  withInterval("Collisions", "collisionProbability"),
  withInterval("Delay (µs)", "contentionDelayUs"),
  { title: "p99 (µs)", text: ({ contentionDelayUs }) => formatNumber(contentionDelayUs.p99) },
  AGE,
  EXPIRED,
  ...LAST,
];

const AT_SEVERAL_RATES: readonly Column[] = [
  plain("Sent (Hz)", "sentRateHz"),
  withInterval("Received (Hz)", "receivedRateHz"),
  AGE,
  withInterval("Tracking (m)", "trackingErrorM"),
  plain("PRR", "prr"),
  plain("Delay (µs)", "contentionDelayUs"),
  ...LAST,
];

const NOTE =
  "Means over rounds, with their 95% intervals. Delay runs from a message's generation to the start of its frame.\nAge is that of a neighbour's latest message. Blind 1 s is the share of in-range pairs with no reception for a second.";
const RATES_NOTE =
  "\nThe rates of sending differ, and PRR flatters a lower one. Go by what a neighbour receives, its mean age, and the error of the place extrapolated from it.";

export function overview(results: readonly Result[]): TextTable & { readonly note: string } {
  const varying = varyingSettings(results);
  const points = groupBy(results, (result) => settingsLabel(result, varying));
  const hasRates = [...points.values()].some(ratesDiffer);
  // A column of zeros is not worth its width on a page.
  const noneExpired = !hasRates && results.every(({ metrics }) => metrics.expiredRatio.mean === 0);
  const columns = (hasRates ? AT_SEVERAL_RATES : AT_ONE_RATE).filter(
    (column) => !(noneExpired && column === EXPIRED),
  );
  const shown = labelled(results).flatMap((result) => [result, ...groupsOf(result)]);
  const hasDensity = varying.includes("trace") && results.some(({ densityPerKm }) => densityPerKm);
  return {
    labels: varying.length + (hasDensity ? 2 : 1),
    note: NOTE + (hasRates ? RATES_NOTE : "") + (noneExpired ? " No message expired." : ""),
    header: [
      ...varying,
      ...(hasDensity ? ["Veh./km"] : []),
      "MAC",
      ...columns.map(({ title }) => title),
    ],
    rows: shown.map((result) => [
      ...varying.map((name) => String(settingsOf(result)[name])),
      ...(hasDensity ? [formatNumber(result.densityPerKm ?? null)] : []),
      result.label,
      ...columns.map(({ text }) => text(result.metrics)),
    ]),
  };
}
