// Several sets of results as one. What differs between the sets becomes a setting of their points.
import { isDeepStrictEqual } from "node:util";
import { ALL_SETTINGS, ROAD_SETTINGS } from "../scenario/settings.js";
import { ONLY_80211P } from "../scenario/sidelink/scenario.js";
import { filtersOf, simulatorOf } from "./filters.js";
import { IDEAL_RECEIVER, knownSettings } from "./known-settings.js";
import { shortPaths } from "./labels.js";
import { SPREAD_NAMES, type VehicleStatistics } from "./per-vehicle.js";
import type { Result, Results, ScenarioRecord } from "./results.js";
import { isOfSidelink } from "./technologies.js";

export interface NamedResults extends Results {
  readonly path: string | undefined;
}

type Value = number | string;

/** These follow from the trace, or change only the precision. */
const INCIDENTAL: readonly string[] = ["rounds", "seed", "cycles", "binM", "threads", "warmUpS"];
/** Each before the settings that follow from it. */
const LEADING: readonly string[] = [
  "trace",
  "radio",
  "receiver",
  "traffic",
  "bytes",
  "roadLengthM",
  "rangeM",
];

const FLAGS: ReadonlyMap<string, string> = new Map([
  ["trace", "trace"],
  ...Object.entries({ ...ALL_SETTINGS, ...ROAD_SETTINGS }).map(
    ([key, { name }]): [string, string] => [key, name],
  ),
]);

const NO_VEHICLE_STATISTICS: VehicleStatistics = {
  spread: Object.fromEntries(
    SPREAD_NAMES.map((name) => [name, null]),
  ) as VehicleStatistics["spread"],
  map: null,
};

function scalar(scenario: ScenarioRecord, key: string): Value | undefined {
  const value = scenario[key];
  return typeof value === "number" || typeof value === "string"
    ? value
    : value === null
      ? "none"
      : undefined;
}

function sourceNames(sets: readonly NamedResults[]): string[] {
  const paths = sets.map(
    ({ path }, i) => path?.replace(/[/\\]results\.json$/, "") ?? `argument ${i + 1}`,
  );
  const short = shortPaths(paths);
  return paths.map((path) => short.get(path) ?? path);
}

/** For each set, as few settings as tell it from the others. */
function differences(sets: readonly NamedResults[]): Record<string, Value>[] {
  const found = sets.map((): Record<string, Value> => ({}));
  const kinds = (points: readonly object[]): number =>
    new Set(points.map((point) => JSON.stringify(point))).size;
  const add = (name: string, values: readonly (Value | undefined)[]): void => {
    if (
      values.includes(undefined) ||
      kinds(found.map((point, i) => [point, values[i]])) === kinds(found)
    )
      return;
    for (const [i, point] of found.entries()) point[name] = values[i] ?? "";
  };
  add(
    "simulator",
    sets.map(({ scenario }) => simulatorOf(scenario)),
  );
  for (const key of new Set([...LEADING, ...FLAGS.keys()])) {
    const flag = FLAGS.get(key) ?? key;
    const values = sets.map(({ scenario, results }) =>
      key in ONLY_80211P && results.every(isOfSidelink)
        ? undefined
        : scalar({ ...IDEAL_RECEIVER, ...scenario }, key),
    );
    const isAxis = sets.some(({ results }) => results[0].point?.[flag] !== undefined);
    if (isAxis) for (const [i, point] of found.entries()) point[flag] = values[i] ?? "";
    else if (!INCIDENTAL.includes(key)) add(flag, values);
  }
  const filters = sets.map(({ scenario }) => filtersOf(scenario) || "no filter");
  if (new Set(filters).size > 1)
    for (const [i, point] of found.entries()) point.filter = filters[i];

  const overlap = (): boolean => {
    const owners = new Map<string, number>();
    return sets.some(({ results }, i) =>
      results.some(({ mac, vehicles, point }) => {
        const key = JSON.stringify([
          mac,
          vehicles,
          Object.entries({ ...found[i], ...point }).sort(),
        ]);
        return (owners.get(key) ?? owners.set(key, i).get(key)) !== i;
      }),
    );
  };
  // As text, so that it does not become an axis.
  if (overlap())
    add(
      "seed",
      sets.map(({ scenario }) => scalar(scenario, "seed")?.toString()),
    );
  if (overlap()) add("source", sourceNames(sets));
  return found;
}

/** The settings that all the sets share. */
function sharedScenario(sets: readonly Results[]): ScenarioRecord {
  // Commands record one filter under different keys, so filters are compared in words.
  const [first, ...others] = sets.map(
    ({ scenario }): ScenarioRecord => ({
      ...knownSettings(scenario),
      filters: filtersOf(scenario),
    }),
  );
  const shared = Object.entries(first).filter(([key, value]) =>
    others.every((other) => isDeepStrictEqual(other[key], value)),
  );
  return { filters: "", ...Object.fromEntries(shared), command: "plot" };
}

export function combine(sets: readonly NamedResults[]): Results {
  if (sets.length === 1) return sets[0];
  const points = differences(sets);
  const results = sets.flatMap((set, origin) =>
    set.results.map((result): Result & { origin: number } => ({
      ...result,
      origin,
      point: { ...points[origin], ...result.point },
    })),
  );
  const { format, version, timing } = sets[0];
  return {
    format,
    version,
    timing,
    warnings: [],
    scenario: sharedScenario(sets),
    results,
    closeUps: sets.flatMap(({ results, closeUps }) =>
      results.map((_, i) => closeUps?.[i] ?? NO_VEHICLE_STATISTICS),
    ),
  };
}
