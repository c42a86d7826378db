// Numbers and MAC names as people read them.
import type { Result } from "./results.js";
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

/** To the precision of its interval. */
export function formatEstimate({ mean, ci95 }: Estimate): string {
  if (mean === null || !ci95 || ci95 < 1e-10) return formatNumber(mean, 4);
  const decimals = Math.max(0, 1 - Math.floor(Math.log10(ci95)));
  return `${mean.toFixed(decimals)} ± ${ci95.toFixed(decimals)}`;
}

const TITLES: ReadonlyMap<string, string> = new Map([
  ["cidc", "CIDC"],
  ["80211p", "802.11p"],
  ["dcf", "DCF"],
  ["edca", "EDCA"],
]);

const PHRASES: ReadonlyMap<string, string> = new Map([
  ["estimator", "#"],
  ["m", "M = #"],
  ["w", "W = #"],
  ["like", "like ns-3"],
  ["ac", "AC #"],
  ["start", "# start"],
  ["timeout-ms", "timeout # ms"],
  ["horizon-us", "horizon # µs"],
  ["delta", "δ = #"],
  ["refresh-hz", "refresh # Hz"],
]);

/** Not worth a mention. */
const USUAL: readonly string[] = [
  "m=2",
  "start=warm",
  "timeout-ms=1000",
  "delta=0",
  "refresh-hz=0",
];

/** "cidc:estimator=table,m=2,start=warm,timeout-ms=1000" becomes "CIDC, table". */
export function macLabel(mac: string): string {
  const [kind, ...rest] = mac.split(":");
  const phrases = rest
    .join(":")
    .split(",")
    .filter((pair) => pair !== "" && !USUAL.includes(pair))
    .map((pair) => {
      const [key, value = ""] = pair.split("=");
      if (pair === "delta=trace") return "δ from trace";
      return PHRASES.get(key)?.split("#").join(value) ?? pair;
    });
  return [TITLES.get(kind) ?? kind.replace(/^.*[/\\]|\.[cm]?[jt]s$/g, ""), ...phrases].join(", ");
}

/** Settings whose values need no name beside them. */
const SELF_EVIDENT: readonly string[] = ["trace", "model"];

/** What a result was run with, by flag name. */
export function settingsOf(result: Result): Readonly<Record<string, number | string>> {
  return { vehicles: result.vehicles, ...result.point };
}

/** The settings that tell these results apart, other than the MAC. */
export function varyingSettings(results: readonly Result[]): string[] {
  const all = results.map(settingsOf);
  const names = Object.keys(all[0] ?? {}).filter((name) =>
    all.some((one) => one[name] !== all[0][name]),
  );
  // Each trace or model brings its own number of vehicles.
  return names.some((name) => SELF_EVIDENT.includes(name))
    ? names.filter((name) => name !== "vehicles")
    : names;
}

export function settingsLabel(result: Result, names: readonly string[]): string {
  const settings = settingsOf(result);
  return names
    .map((name) =>
      SELF_EVIDENT.includes(name)
        ? settings[name]
        : `${name === "vehicles" ? "N" : name} = ${settings[name]}`,
    )
    .join(", ");
}

/** A spreadsheet would run a cell that starts like a formula. An apostrophe keeps it text. */
export function inertCell(text: string): string {
  return /^[=+\-@\t\r']/.test(text) ? `'${text}` : text;
}
