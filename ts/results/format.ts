// Numbers and settings as people read them.
import type { Bounds, Result } from "./results.js";
import type { Estimate } from "./statistics.js";

export const NO_VALUE = "n/a";

/** Without an exponent, and with at least `digits` significant digits. */
export function formatNumber(value: number | null, digits = 3): string {
  if (value === null) return NO_VALUE;
  if (value === 0) return "0";
  return value.toFixed(
    Math.min(12, Math.max(0, digits - 1 - Math.floor(Math.log10(Math.abs(value))))),
  );
}

/** Follows an interval that cannot be trusted. */
export const UNRELIABLE_MARK = "?";

/** To the precision of its interval. One that would pass the quantity's bounds is given by its ends. */
export function formatEstimate(
  { mean, ci95, unreliable }: Estimate,
  [least, most]: Bounds = [-Infinity, Infinity],
): string {
  const mark = unreliable ? ` ${UNRELIABLE_MARK}` : "";
  if (mean === null || !ci95 || ci95 < 1e-10) return `${formatNumber(mean, 4)}${mark}`;
  const decimals = Math.max(0, 1 - Math.floor(Math.log10(ci95)));
  const [middle, half] = [mean, ci95].map((value) => Number(value.toFixed(decimals)));
  const text = (value: number): string => value.toFixed(decimals);
  if (middle - half >= least && middle + half <= most)
    return `${text(mean)} ± ${text(ci95)}${mark}`;
  const low = mean - ci95 <= least ? least : text(mean - ci95);
  const high = mean + ci95 >= most ? most : text(mean + ci95);
  return `${text(mean)} (${low} to ${high})${mark}`;
}

/** Settings whose values need no name beside them. */
const SELF_EVIDENT: readonly string[] = ["simulator", "trace", "model", "source", "filter"];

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
