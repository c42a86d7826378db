// Numbers and settings as people read them.
import type { Result } from "./results.js";
import type { Bounds } from "./statistics.js";
import { type Estimate, widerMargin } from "./statistics.js";

export const NO_VALUE = "n/a";

/** With at least `digits` significant digits. Only a tiny value, such as a power in watts, has an exponent. */
export function formatNumber(value: number | null, digits = 3): string {
  if (value === null) return NO_VALUE;
  if (value === 0) return "0";
  if (Math.abs(value) < 1e-9) return value.toExponential(digits - 1);
  return value.toFixed(
    Math.min(12, Math.max(0, digits - 1 - Math.floor(Math.log10(Math.abs(value))))),
  );
}

/** Margins that differ by less than this factor are shown as the wider one. */
const NEARLY_SYMMETRIC = 1.5;

/** To the precision of its interval. One that is not symmetric is given by its ends. */
export function formatEstimate(
  estimate: Estimate,
  [least, most]: Bounds = [-Infinity, Infinity],
): string {
  const { mean, low, high } = estimate;
  const margin = widerMargin(estimate) ?? 0;
  if (mean === null || low === null || high === null || margin < 1e-10)
    return formatNumber(mean, 4);
  const decimals = Math.max(0, 1 - Math.floor(Math.log10(margin)));
  const text = (value: number): string => value.toFixed(decimals);
  const [middle, half] = [mean, margin].map((value) => Number(text(value)));
  const isSymmetric = margin < NEARLY_SYMMETRIC * Math.min(mean - low, high - mean);
  if (isSymmetric && middle - half >= least && middle + half <= most)
    return `${text(mean)} ± ${text(margin)}`;
  const exact = (value: number): string =>
    value === least || value === most
      ? String(value)
      : Number(text(value)) === 0
        ? formatNumber(value, 1)
        : text(value);
  return `${exact(mean)} (${exact(low)} to ${exact(high)})`;
}

/** Settings whose values need no name beside them. */
const SELF_EVIDENT: readonly string[] = [
  "simulator",
  "trace",
  "model",
  "source",
  "filter",
  "distance",
  "time",
];

const SYMBOLS: ReadonlyMap<string, string> = new Map([
  ["vehicles", "N"],
  ["w", "W"],
  ["m", "M"],
  ["delta", "δ"],
]);

/** What a result was run with, by flag name. */
export function settingsOf(result: Result): Readonly<Record<string, number | string>> {
  return { vehicles: result.vehicles, ...result.point };
}

/** The settings that tell these results apart, other than the MAC. */
export function varyingSettings(results: readonly Result[]): string[] {
  const all = results.map(settingsOf);
  const names = [...new Set(all.flatMap(Object.keys))].filter((name) =>
    all.some((one) => one[name] !== all[0][name]),
  );
  // Each trace or model brings its own number of vehicles.
  return names.includes("trace") || names.includes("model")
    ? names.filter((name) => name !== "vehicles")
    : names;
}

export function settingsLabel(result: Result, names: readonly string[]): string {
  const settings = settingsOf(result);
  return names
    .filter((name) => (settings[name] ?? "") !== "")
    .map((name) =>
      SELF_EVIDENT.includes(name)
        ? settings[name]
        : `${SYMBOLS.get(name) ?? name} = ${settings[name]}`,
    )
    .join(", ");
}

/** A spreadsheet would run a cell that starts like a formula. An apostrophe keeps it text. */
export function inertCell(text: string): string {
  return /^[=+\-@\t\r']/.test(text) ? `'${text}` : text;
}
