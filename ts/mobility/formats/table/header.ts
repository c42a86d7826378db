// Finds which column of a table is which, by name.
import { show, suggest } from "../../../common/errors.js";
import { type ColumnNames, NEEDED, ROLES, type Role } from "../../columns.js";
import { Misread } from "../../limits.js";

export interface Column {
  readonly index: number;
  /** To seconds, metres or m/s. */
  readonly scale: number;
}

export interface Columns {
  readonly time: Column;
  readonly id: Column;
  readonly x: Column;
  readonly y: Column;
  readonly speed?: Column | undefined;
}

export const FOOT_M = 0.3048;

const spellings = (prefix: string, scale: number): Record<string, number> =>
  Object.fromEntries(["metre", "metres", "meter", "meters"].map((word) => [prefix + word, scale]));
const LENGTHS = {
  m: 1,
  ...spellings("", 1),
  km: 1000,
  ...spellings("kilo", 1000),
  cm: 0.01,
  ...spellings("centi", 0.01),
  mm: 0.001,
  ...spellings("milli", 0.001),
  ft: FOOT_M,
  feet: FOOT_M,
  deg: 1,
  degrees: 1,
  "°": 1,
};
const UNITS: Readonly<Record<Role, Readonly<Record<string, number>>>> = {
  time: { s: 1, sec: 1, seconds: 1, ms: 1e-3, us: 1e-6, ns: 1e-9, min: 60, h: 3600 },
  id: {},
  type: {},
  x: LENGTHS,
  y: LENGTHS,
  speed: { ms: 1, mps: 1, kmh: 1 / 3.6, kph: 1 / 3.6, mph: 0.44704, fts: FOOT_M },
};

// Earlier names win. SUMO's own CSV takes its prefix from the first record, which may be a person.
export const sumoNames = (name: string): string[] => [
  `vehicle${name}`,
  name,
  `person${name}`,
  `container${name}`,
];
const ALIASES: Readonly<Record<Role, readonly string[]>> = {
  time: ["timesteptime", "time", "t", "simtime", "timestamp", "timestep"],
  id: [...sumoNames("id"), "vehid", "vid", "vehicle", "nodeid", "node", "trackid", "deviceid"],
  x: [...sumoNames("x"), "posx", "xpos", "positionx", "lon", "lng", "longitude"],
  y: [...sumoNames("y"), "posy", "ypos", "positiony", "lat", "latitude"],
  speed: sumoNames("speed"),
  type: [
    ...sumoNames("type"),
    ...["veh", "v", "object", "obj", "agent", "actor", "roaduser", "track"].map(
      (of) => `${of}type`,
    ),
    ...["vehicle", "veh", "v", "object", "obj", "agent", ""].map((of) => `${of}class`),
    ...["classname", "classification", "typename", "category", "categoryname", "objectcategory"],
    ...["label", "labelclass", "kind"],
  ],
};

const keyOf = (name: string): string => name.toLowerCase().replace(/[^\p{L}\d°]/gu, "");

/** "x (km)", "x [km]" and "x_km" all have the stem "x" and the unit "km". */
function splitUnit(name: string, role: Role): { stem: string; unit: string } {
  const bracketed = /^([^([]*)[([]([^)\]]*)[)\]]$/.exec(name.trim());
  const suffixed = /^(.*)[_ /]([a-z]+)$/i.exec(name.trim());
  const match =
    bracketed ?? (suffixed && Object.hasOwn(UNITS[role], keyOf(suffixed[2])) ? suffixed : null);
  return { stem: keyOf(match?.[1] ?? name), unit: keyOf(match?.[2].replace(/[µμ]/, "u") ?? "") };
}

function locate(names: readonly string[], role: Role, given: string | undefined): number {
  if (given !== undefined && /^\d+$/.test(given))
    return Number(given) <= names.length ? Number(given) - 1 : -1;
  const stems = names.map((name) => splitUnit(name, role).stem);
  const keys =
    given === undefined || !names.some((name) => keyOf(name) === keyOf(given))
      ? stems
      : names.map(keyOf);
  const key = (given === undefined ? ALIASES[role] : [keyOf(given)]).find((alias) =>
    keys.includes(alias),
  );
  if (key === undefined) return -1;
  const matters = given !== undefined || NEEDED.includes(role);
  if (matters && keys.indexOf(key) !== keys.lastIndexOf(key)) {
    throw new Misread(
      `it is ambiguous which column named ${show(key)} is ${role}. Give its number, as in --columns ${role}=${keys.indexOf(key) + 1}.`,
    );
  }
  return keys.indexOf(key);
}

export function withUnit(names: readonly string[], role: Role, index: number): Column | undefined {
  if (index < 0) return undefined;
  const { unit } = splitUnit(names[index], role);
  if (unit === "" || role === "id" || role === "type") return { index, scale: 1 };
  if (Object.hasOwn(UNITS[role], unit)) return { index, scale: UNITS[role][unit] };
  if (role === "speed") return undefined; // It serves only as evidence, so we can do without it.
  throw new Misread(
    `the unit of the column ${show(names[index])} is unknown. ${suggest(unit, Object.keys(UNITS[role]))}`,
  );
}

/** The names of a table's columns. They are looked up by key: in lower case, letters and digits alone. */
export class Header {
  readonly names: readonly string[];
  readonly keys: readonly string[];

  constructor(names: readonly string[]) {
    this.names = names.map((name) => name.slice(0, 200));
    this.keys = this.names.map(keyOf);
  }

  /** The index of the first of these that the table has, or -1. */
  find(...keys: string[]): number {
    return keys.map((key) => this.keys.indexOf(key)).find((index) => index >= 0) ?? -1;
  }

  hasAll(...keys: string[]): boolean {
    return keys.every((key) => this.keys.includes(key));
  }

  column(key: string, scale = 1): Column {
    return { index: this.find(key), scale };
  }

  /** By their usual names, or the given ones. Undefined if one is missing. */
  columns(given: ColumnNames): Columns | undefined {
    if (this.missing(given).length > 0) return undefined;
    const [time, id, x, y, speed] = ROLES.map((role) =>
      withUnit(this.names, role, locate(this.names, role, given[role])),
    );
    return time && id && x && y && { time, id, x, y, speed };
  }

  /** The columns that may say what kind of road user a row is of, the likeliest first. */
  typeColumns(given: ColumnNames): number[] {
    const indexes =
      given.type === undefined
        ? ALIASES.type.map((key) => this.find(key))
        : [locate(this.names, "type", given.type)];
    return indexes.filter((index) => index >= 0);
  }

  namesDegrees(x: Column): boolean {
    const { stem, unit } = splitUnit(this.names[x.index], "x");
    return /^(lon|lng|longitude)$/.test(stem) || /^(deg|°)/.test(unit);
  }

  /** The roles that no column fills. */
  missing(given: ColumnNames): Role[] {
    return ROLES.filter(
      (role) =>
        (NEEDED.includes(role) || given[role] !== undefined) &&
        locate(this.names, role, given[role]) < 0,
    );
  }

  describeMissing(given: ColumnNames): string {
    const missing = this.missing(given);
    const frames =
      missing.includes("time") && this.keys.some((key) => key.includes("frame"))
        ? " If time is in frames, give a frame's length too, as in --time-unit 0.04."
        : "";
    return (
      `no column holds ${missing.join(", ")}. The columns are ${show(this.names.slice(0, 30).join(", ").slice(0, 300), 300)}. ` +
      `Name them, as in --columns ${missing.map((role) => `${role}=NAME`).join(",")}.${frames}`
    );
  }
}
