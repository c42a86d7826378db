// The names of series in tables and legends. No two series get the same one.
import { type MacText, splitMac, withoutParameters } from "../engine/mac-text.js";
import { isSidelinkKind, mainParameters } from "../scenario/sidelink/parameters.js";
import type { VehicleStatistics } from "./per-vehicle.js";
import type { Result } from "./results.js";

export interface Labelled extends Result {
  readonly label: string;
  /** The MAC without its label, and without the parameters that are axes. It picks the colour. */
  readonly family: string;
  /** Which of several sets of results it came from. */
  readonly origin?: number;
  readonly perVehicle?: VehicleStatistics | undefined;
}

const TITLES: ReadonlyMap<string, string> = new Map([
  ["cidc", "CIDC"],
  ["80211p", "802.11p"],
  ["dcf", "DCF"],
  ["edca", "EDCA"],
  ["lte-v2x", "LTE-V2X"],
  ["nr-v2x", "NR-V2X"],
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
  ["offsets", "#"],
  ["report-bytes", "# B of report"],
  ["clock-error-us", "clocks ± # µs"],
  ["jitter-ms", "jitter # ms"],
  ["share", "#%"],
  ["dcc", "DCC #"],
  ["busy-target", "target #"],
]);

/** Not worth a mention. */
const USUAL: readonly string[] = [
  "m=2",
  "start=warm",
  "timeout-ms=1000",
  "busy-target=0.68",
  "delta=0",
  "refresh-hz=0",
];

const USUAL_WITH_TWO_HOP: readonly string[] = [
  ...USUAL.filter((pair) => !/^(m|start)=/.test(pair)),
  ...[
    "estimator=table",
    "m=1",
    "start=cold",
    "horizon-us=300",
    "report-bytes=6",
    "margin=0.03",
    "margin=0.1",
  ],
];

const USUAL_WITH_OFFSETS: ReadonlyMap<string | undefined, readonly string[]> = new Map([
  ["two-hop", USUAL_WITH_TWO_HOP],
  [
    "two-hop-shared",
    USUAL_WITH_TWO_HOP.map((pair) => pair.replace("timeout-ms=1000", "timeout-ms=150")),
  ],
]);

/** A plug-in may have parameters of the same names, so these are for sidelink alone. */
const SIDELINK_PHRASES: ReadonlyMap<string, string> = new Map([
  ["mcs", "MCS #"],
  ["bandwidth-mhz", "# MHz"],
  ["spacing-khz", "# kHz"],
  ["period-ms", "period # ms"],
  ["keep", "keep #"],
  ["repeat", "repeat #"],
  ["emission", "emission #"],
  ["select", "# selection"],
]);

export function sidelinkPhrase([key, value]: readonly [string, string]): string {
  if (key === "curve") return `curve ${value.split(/[/\\#]/).at(-1)}`;
  return SIDELINK_PHRASES.get(key)?.replace("#", value) ?? phrase([key, value]);
}

function usualPairs({ kind, pairs }: MacText): readonly string[] {
  if (isSidelinkKind(kind))
    return mainParameters(kind).map(({ name, fallback }) => `${name}=${fallback}`);
  return USUAL_WITH_OFFSETS.get(pairs.get("offsets")) ?? USUAL;
}

function phrase([key, value]: readonly [string, string]): string {
  if (key === "dcc" && value === "j2945") return "J2945/1";
  if (key === "delta" && value === "trace") return "δ from trace";
  return PHRASES.get(key)?.split("#").join(value) ?? (value === "" ? key : `${key}=${value}`);
}

const LONGEST_NAME = 24;

/** Without the words that all of them start or end with. */
function differingParts(texts: readonly string[]): string[] {
  const words = texts.map((text) => text.split(/(?<=[/\\_. -])|(?=[/\\_. -])/));
  const shared = (at: (list: string[]) => string | undefined): boolean =>
    words.every((list) => list.length > 1 && at(list) === at(words[0]));
  while (shared((list) => list[0])) for (const list of words) list.shift();
  while (shared((list) => list.at(-1))) for (const list of words) list.pop();
  return words.map((list) => list.join(""));
}

/** Each path cut down to what tells it from the others. */
export function shortPaths(paths: readonly string[]): Map<string, string> {
  const all = [...new Set(paths)];
  const bare = all.map((path) =>
    path.replace(/(?<=[^/\\])(\.(fcd|xml|csv|tcl|parquet|txt|gz|json|[cm]?[jt]s))+$/i, ""),
  );
  const tails = [1, 2].map((depth) =>
    bare.map((path) => path.split(/[/\\]/).slice(-depth).join("/")),
  );
  const choices = [...tails, bare, all].flatMap((names) =>
    all.length > 1 && names.some(({ length }) => length > LONGEST_NAME)
      ? [differingParts(names), names]
      : [names],
  );
  const chosen = choices.find((names) => new Set(names).size === all.length) ?? all;
  return new Map(all.map((path, i) => [path, chosen[i]]));
}

/** "cidc:estimator=table,m=2,start=warm,timeout-ms=1000" becomes "CIDC, table". */
export function macLabel(
  mac: string,
  files = shortPaths([splitMac(mac).kind]),
  varied: readonly string[] = [],
): string {
  const { kind, pairs } = splitMac(mac);
  const own = pairs.get("label");
  const usual = usualPairs({ kind, pairs });
  const told = [...pairs].filter(
    (pair) => varied.includes(pair[0]) || (own === undefined && !usual.includes(pair.join("="))),
  );
  const phrases = told.map(isSidelinkKind(kind) ? sidelinkPhrase : phrase);
  return [own ?? TITLES.get(kind) ?? files.get(kind), ...phrases].join(", ");
}

/** The values of these parameters of its MAC, where it has them. */
function parametersOf({ mac }: Result, names: readonly string[]): Record<string, number> {
  const values = [...splitMac(mac).pairs].map(([key, text]): [string, number] => [
    key,
    Number(text),
  ]);
  return Object.fromEntries(
    values.filter(([key, value]) => names.includes(key) && Number.isFinite(value)),
  );
}

/**
 * A MAC that comes twice at a point is two series. `axesOf` names those of a result's parameters that
 * count as settings of its point, and so leave its label.
 */
export function labelled(
  results: readonly Result[],
  axesOf: (result: Result) => readonly string[] = () => [],
): Labelled[] {
  const files = shortPaths(
    results.map(({ mac }) => splitMac(mac).kind).filter((kind) => !TITLES.has(kind)),
  );
  const traces = shortPaths(results.map(({ point }) => String(point?.trace)));
  const seen = new Map<string, number>();
  const labels = new Map<string, string>();
  const taken = new Set<string>();
  return results.map((result) => {
    const axes = parametersOf(result, axesOf(result));
    const mac = withoutParameters(result.mac, Object.keys(axes));
    const trace =
      result.point?.trace === undefined ? undefined : traces.get(String(result.point.trace));
    const point = { ...result.point, ...(trace && { trace }), ...axes };
    const place = JSON.stringify([mac, result.vehicles, point]);
    const series = `${seen.set(place, (seen.get(place) ?? 0) + 1).get(place)} ${mac}`;
    let label = labels.get(series);
    if (label === undefined) {
      const plain = macLabel(mac, files, result.varied);
      label = plain;
      for (let copy = 2; taken.has(label); copy++) label = `${plain} (${copy})`;
      taken.add(label);
      labels.set(series, label);
    }
    return { ...result, point, label, family: withoutParameters(mac, ["label", "share"]) };
  });
}

/** Each group of a mixed fleet as a result of its own, if it has any messages. */
export function groupsOf(result: Labelled): Labelled[] {
  return (result.groups ?? []).flatMap((group, i) => {
    const family = i === 0 ? result.family : withoutParameters(group.mac, ["label"]);
    const label =
      i === 0
        ? `${result.label}: its users`
        : `${result.label}: the others, ${macLabel(group.mac)}`;
    const { packets, metrics, pluginMetrics, declaredMetrics } = group;
    return packets > 0 ? { ...result, metrics, pluginMetrics, declaredMetrics, label, family } : [];
  });
}
