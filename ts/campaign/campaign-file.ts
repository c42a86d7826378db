// Reads a campaign, from YAML, JSON or an object, into checked values by flag name.
import { dirname, resolve } from "node:path";
import { expected, InputError, show, suggest } from "../common/errors.js";
import { checkPath, checkValue, type Parameter } from "../common/parameter.js";
import { readYaml } from "../common/yaml-file.js";
import { REPLAY_SETTINGS } from "../library/plan.js";
import { checkColumnNames, parseColumnNames } from "../mobility/columns.js";
import { READ_SETTINGS } from "../mobility/read.js";
import { checkTypes } from "../mobility/vehicle-types.js";
import { METRIC_NAMES } from "../results/metrics/index.js";
import { checkErrorTable, parseErrorTable } from "../scenario/radio-settings.js";
import { ALL_SETTINGS, parseSeries, ROAD_SETTINGS, RUN_VEHICLES } from "../scenario/settings.js";
import { checkSizes, sizesRecord } from "../scenario/traffic.js";
import { checkZone, parseZone } from "../scenario/zone.js";

/** Flag names as keys. A list spans an axis. */
export type CampaignSettings = Readonly<Record<string, unknown>>;

export interface Entry {
  /** The option's name in the library. */
  readonly key: string;
  readonly values: readonly {
    readonly value: unknown;
    readonly label: number | string;
    readonly where: string;
  }[];
  readonly isAxis: boolean;
  readonly where: string;
}

export interface Campaign {
  /** For messages and for the record. Undefined if it came as an object. */
  readonly file: string | undefined;
  /** What its paths are relative to. */
  readonly folder: string;
  readonly settings: CampaignSettings;
  /** By flag name, in the order written. */
  readonly entries: ReadonlyMap<string, Entry>;
}

const PRECISION = {
  targetCi: { name: "target-ci", help: "", min: 1e-12, max: 1e12 },
  targetMetric: { name: "target-metric", help: "", choices: METRIC_NAMES },
  maxRounds: { ...ALL_SETTINGS.rounds, name: "max-rounds" },
} as const;

const DECLARED: Readonly<Record<string, Parameter>> = {
  ...ALL_SETTINGS,
  ...ROAD_SETTINGS,
  ...READ_SETTINGS,
  ...REPLAY_SETTINGS,
  ...PRECISION,
  vehicles: RUN_VEHICLES,
};

type Parse = (value: unknown, where: string) => unknown[];

const text: Parse = (value, where) => {
  if (typeof value === "string" && value !== "") return [value];
  throw expected(where, "text. Put quotes around it if it has a colon and a space", value);
};

const KEYS: ReadonlyMap<string, { key: string; parse: Parse }> = new Map([
  ...Object.entries(DECLARED).map(([key, parameter]): [string, { key: string; parse: Parse }] => {
    // For a time, 10:50:10 could be a series or a clock, so it is neither.
    const takesSeries = !parameter.choices && parameter.unit !== "s";
    // A list is an axis, so sizes that repeat are a list within it.
    const parse: Parse = (value, where) =>
      key === "bytes" && Array.isArray(value)
        ? [sizesRecord(checkSizes(value, where))]
        : (typeof value === "string" && takesSeries ? parseSeries(value, where) : [value]).map(
            (one) => checkValue(parameter, one, where),
          );
    return [parameter.name, { key, parse }];
  }),
  ...["mac", "others", "trace", "activity", "location"].map(
    (key): [string, { key: string; parse: Parse }] => [key, { key, parse: text }],
  ),
  [
    "zone",
    {
      key: "zone",
      parse: (v, where) => [typeof v === "string" ? parseZone(v, where) : checkZone(v, where)],
    },
  ],
  [
    "columns",
    {
      key: "columns",
      parse: (v, where) => [
        typeof v === "string" ? parseColumnNames(v, where) : checkColumnNames(v, where),
      ],
    },
  ],
  ["types", { key: "types", parse: (v, where) => [checkTypes(v, where).join(",")] }],
  [
    "error-table",
    {
      key: "errorTable",
      parse: (v, where) => [
        typeof v === "string" ? parseErrorTable(v, where) : checkErrorTable(v, where),
      ],
    },
  ],
]);

const SINGLE: readonly string[] = ["threads", ...Object.values(PRECISION).map(({ name }) => name)];

/** `locate` names the place of a key, or of one item of its list. */
export function checkCampaign(
  settings: unknown,
  file: string | undefined,
  folder: string,
  locate: (name: string, item?: number) => string,
): Campaign {
  if (typeof settings !== "object" || settings === null || Array.isArray(settings)) {
    throw expected(
      file ?? "campaign",
      'settings by flag name, such as "vehicles: [100, 200]"',
      settings,
    );
  }
  const entries = new Map<string, Entry>();
  for (const [name, given] of Object.entries(settings)) {
    const known = KEYS.get(name);
    if (!known)
      throw new InputError(
        `${locate(name)}: there is no setting ${show(name)}. ${suggest(name.replace(/^--/, ""), [...KEYS.keys()])}`,
      );
    // Two numbers are one zone, and a list of pairs is one error table.
    const isOneValue =
      Array.isArray(given) &&
      (name === "zone"
        ? typeof given[0] === "number"
        : name === "error-table" && typeof given[0]?.[0] === "number");
    const items: unknown[] = Array.isArray(given) && !isOneValue ? given : [given];
    const values = Array.from(items).flatMap((item, i) => {
      const where = `${locate(name, items === given ? i : undefined)}, ${name}`;
      return known.parse(item, where).map((value) => {
        const label =
          typeof value === "number" || typeof value === "string"
            ? value
            : typeof item === "string"
              ? item
              : JSON.stringify(item);
        return { value, label, where };
      });
    });
    const where = `${locate(name)}, ${name}`;
    if (values.length === 0 || (values.length > 1 && SINGLE.includes(name)))
      throw expected(where, SINGLE.includes(name) ? "one value" : "a value", given);
    if (new Set(values.map(({ label }) => label)).size < values.length)
      throw new InputError(`${where}: a value is listed twice. Keep one.`);
    entries.set(name, { key: known.key, values, isAxis: values.length > 1, where });
  }
  return { file, folder, settings: { ...settings }, entries };
}

export async function readCampaign(source: string | CampaignSettings): Promise<Campaign> {
  if (typeof source !== "string")
    return checkCampaign(source, undefined, process.cwd(), () => "campaign");
  const { value, locate } = await readYaml(checkPath(source, "campaign"), "a campaign file");
  return checkCampaign(value, source, dirname(resolve(source)), (key, item) =>
    item === undefined ? locate(key) : locate(key, item),
  );
}
