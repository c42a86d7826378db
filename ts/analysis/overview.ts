// The main table of results, as text cells for the terminal, LaTeX and the report.
import { formatEstimate, formatNumber, macLabel, settingsOf, varyingSettings } from "./format.js";
import type { Result } from "./results.js";

export interface TextTable {
  readonly header: readonly string[];
  readonly rows: readonly (readonly string[])[];
  /** How many columns, from the left, are labels. The rest hold numbers. */
  readonly labels: number;
}

export function overview(results: readonly Result[]): TextTable {
  const varying = varyingSettings(results);
  return {
    labels: varying.length + 1,
    header: [
      ...varying,
      "MAC",
      "PRR",
      "Collisions",
      "Delay (µs)",
      "p99 (µs)",
      "Expired",
      "Blind 1 s",
      "Busy",
    ],
    rows: results.map((result) => {
      const { prr, collisionProbability, contentionDelayUs, expiredRatio, channelBusyRatio } =
        result.metrics;
      return [
        ...varying.map((name) => String(settingsOf(result)[name])),
        macLabel(result.mac),
        formatEstimate(prr),
        formatEstimate(collisionProbability),
        formatEstimate(contentionDelayUs),
        formatNumber(contentionDelayUs.p99),
        formatNumber(expiredRatio.mean, 2),
        formatNumber(result.metrics.blindRatio.mean, 2),
        formatNumber(channelBusyRatio.mean),
      ];
    }),
  };
}

export const OVERVIEW_NOTE =
  "Means over rounds, ± the 95% interval. Delay runs from a message's generation to the start of its frame.\nBlind 1 s is the share of in-range pairs with no reception for a second.";
