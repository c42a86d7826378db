// What the x axis of a metric's figure can show, and which is the natural choice.
import type { Parameter } from "../common/parameter.js";
import { settingsOf, varyingSettings } from "../results/format.js";
import type { Result } from "../results/results.js";
import { ALL_SETTINGS, ROAD_SETTINGS } from "../scenario/settings.js";
import type { Axis } from "./figure.js";

export interface Abscissa {
  /** As `--x` takes it. */
  readonly name: string;
  readonly title: string;
  /** For a caption: "against ...". */
  readonly words: string;
  readonly column: string;
  /** The setting that changes along it. */
  readonly setting: string | undefined;
  /** Undefined for a MAC without that parameter, which is then drawn as a level line. */
  read(result: Result): number | null | undefined;
}

const TITLES: ReadonlyMap<string, readonly [title: string, words: string]> = new Map([
  ["vehicles", ["Number of vehicles N", "the number of vehicles"]],
  ["w", ["Contention window W", "the contention window"]],
  ["m", ["Counts per message M", "M"]],
  ["delta", ["δ (%)", "δ"]],
  ["share", ["Share of vehicles that use it (%)", "the share of vehicles that use the MAC"]],
  ["report-bytes", ["Report (bytes)", "the size of the report"]],
  ["clock-error-us", ["Clock error (± µs)", "the clock error"]],
  ["horizon-us", ["Horizon (µs)", "the horizon"]],
  ["timeout-ms", ["Timeout (ms)", "the timeout"]],
  ["keep", ["Keep probability", "the keep probability"]],
  ["mcs", ["MCS", "the modulation and coding scheme"]],
  ["bandwidth-mhz", ["Bandwidth (MHz)", "the bandwidth"]],
  ["period-ms", ["Period (ms)", "the period"]],
]);

export function settingAbscissa(name: string): Abscissa {
  const declared: readonly Parameter[] = Object.values({ ...ALL_SETTINGS, ...ROAD_SETTINGS });
  const unit = declared.find((parameter) => parameter.name === name)?.unit;
  const [title, words] = TITLES.get(name) ?? [unit ? `${name} (${unit})` : name, name];
  const read = (result: Result): number | undefined => {
    const value = settingsOf(result)[name];
    return typeof value === "number" ? value : undefined;
  };
  return { name, title, words, column: name, setting: name, read };
}

export function axisOf({ title, column }: Abscissa): Axis {
  return { title, column, zero: false };
}

export const settingAxis = (name: string): Axis => axisOf(settingAbscissa(name));

export const MEASURED = {
  density: {
    title: "Density (vehicles/km)",
    words: "the density of traffic",
    column: "densityPerKm",
  },
  neighbours: {
    title: "Mean number of neighbours",
    words: "the mean number of neighbours",
    column: "meanNeighbours",
  },
} as const;

/** Settings that change the load, the likeliest first. */
const LOADS: readonly string[] = [
  "trace",
  "source",
  "vehicles",
  "road-length",
  "zone",
  "filter",
  "begin",
  "end",
  "range",
];

export function measuredAbscissa(
  name: keyof typeof MEASURED,
  results: readonly Result[],
): Abscissa {
  const varying = varyingSettings(results);
  return {
    name,
    ...MEASURED[name],
    setting: LOADS.find((setting) => varying.includes(setting)),
    read: (result) => result[MEASURED[name].column] ?? null,
  };
}

/** Runs of one scene with other seeds have nearly one density, which makes no axis. */
function isSpread(results: readonly Result[], { read }: Abscissa): boolean {
  const values = results.map((result) => read(result) ?? Number.NaN);
  return Math.max(...values) > 1.05 * Math.min(...values);
}

/** Density for several traces. Otherwise the numeric setting with the most values, if any varies. */
export function naturalAbscissa(results: readonly Result[]): Abscissa | undefined {
  const varying = varyingSettings(results);
  const measured = (["density", "neighbours"] as const)
    .map((name) => measuredAbscissa(name, results))
    .find((abscissa) => varying.includes("trace") && isSpread(results, abscissa));
  const count = ({ read }: Abscissa): number =>
    new Set(results.flatMap((result) => read(result) ?? [])).size;
  return (
    measured ??
    varying
      .map(settingAbscissa)
      .filter((one) => count(one) > 1)
      .sort((a, b) => count(b) - count(a))[0]
  );
}
