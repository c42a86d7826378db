// The command line that gives a set of results again.
import { sidelinkKindOf } from "../engine/mac-text.js";
import { READ_SETTINGS } from "../mobility/read.js";
import { ALL_SETTINGS, ROAD_SETTINGS } from "../scenario/settings.js";
import { formatZone, type Zone } from "../scenario/zone.js";
import type { ScenarioRecord } from "./results.js";

/** For POSIX shells. */
export function shellQuote(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** Double quotes serve both cmd and PowerShell. A word that either would expand in them is for PowerShell. */
export function windowsQuote(word: string): string {
  if (/^[\w+:./\\-]+$/.test(word)) return word;
  return /["$`%!\u201c-\u201e]|\\$/.test(word)
    ? `'${word.replace(/['\u2018-\u201b]/g, "$&$&")}'`
    : `"${word}"`;
}

const FLAGS: ReadonlyMap<string, string> = new Map([
  ...Object.entries({ ...ALL_SETTINGS, ...ROAD_SETTINGS, ...READ_SETTINGS }).map(
    ([key, { name }]): [string, string] => [key, name],
  ),
  ...[
    "vehicles",
    "mac",
    "others",
    "zone",
    "model",
    "simulator",
    "columns",
    "activity",
    "types",
    "location",
    "vehicle",
    "mobility",
  ].map((key): [string, string] => [key, key]),
  ["errorTable", "error-table"],
]);

function flagsOf(options: object): string[] {
  return Object.entries(options).flatMap(([key, value]: [string, unknown]) => {
    const flag = FLAGS.get(key);
    if (flag === undefined || value === null || (key === "simulator" && value === "cidc"))
      return [];
    if (key === "zone") return ["--zone", formatZone(value as Zone)];
    const list = [value].flat();
    if (key === "mac" || key === "vehicle")
      return list.flatMap((item) => [`--${flag}`, String(item)]);
    const parts =
      key === "columns"
        ? Object.entries(Object(value)).map((pair) => pair.join("="))
        : list.map((item) => [item].flat().join(":"));
    return [`--${flag}`, parts.join(",")];
  });
}

export function commandOf(scenario: ScenarioRecord): string {
  const { command, rounds, seed, cycles } = scenario;
  // Resolved times would read as a window that was asked for.
  const times = scenario.isWindow || !("warmUpS" in scenario) ? {} : { beginS: null, endS: null };
  // Sidelink refuses --tx-us, so there the airtime is the default or follows from the size.
  const hasSidelink = [scenario.mac].flat().some((mac) => sidelinkKindOf(String(mac)));
  const asked = {
    ...scenario,
    ...times,
    ...(hasSidelink && { txUs: null }),
    mac: scenario.macSeries ?? scenario.mac,
  };
  const file = (path: unknown): string => (/^-./.test(String(path)) ? `./${path}` : String(path));
  const words: Readonly<Record<string, () => string[]>> = {
    run: () => flagsOf(asked),
    replay: () => [...[scenario.trace].flat().map(file), ...flagsOf(asked)],
    paper: () => flagsOf({ rounds, seed, cycles }),
    analyze: () => [...[scenario.events].flat().map(file), ...flagsOf(Object(scenario.analysis))],
    sweep: () => [file(scenario.campaignFile ?? "campaign.json")],
  };
  return [
    "cidc",
    command,
    ...(Object.hasOwn(words, command) ? words[command]() : []),
    "--out",
    "again",
  ]
    .map(process.platform === "win32" ? windowsQuote : shellQuote)
    .join(" ");
}
