// Finds which column of a table is which, by name.
import { expected, InputError, show, suggest } from "../common/errors.js";
import { Misread } from "./limits.js";

/** Names of columns, or their numbers from 1 in a file without a header. */
export interface ColumnNames {
  readonly time?: string | undefined;
  readonly id?: string | undefined;
  readonly x?: string | undefined;
  readonly y?: string | undefined;
  readonly speed?: string | undefined;
}

type Role = keyof ColumnNames;
const NEEDED: readonly Role[] = ["time", "id", "x", "y"];
const ROLES: readonly Role[] = [...NEEDED, "speed"];

export interface Column {
  readonly index: number;
  /** To seconds, metres or m/s. */
  readonly scale: number;
}

export interface Columns {
  readonly dialect: "plain" | "SUMO" | "NGSIM" | "highD";
  readonly width: number;
  readonly time: Column;
  readonly id: Column;
  readonly x: Column;
  readonly y: Column;
  readonly speed: Column | undefined;
  readonly inDegrees: boolean;
  /** The index of the first of these names that the table has, or -1. Names are as `keyOf` gives them. */
  find(...keys: string[]): number;
}

const FOOT_M = 0.3048;
const LENGTHS = {
  m: 1,
  metres: 1,
  meters: 1,
  km: 1000,
  cm: 0.01,
  mm: 0.001,
  ft: FOOT_M,
  feet: FOOT_M,
  deg: 1,
  degrees: 1,
  "°": 1,
};
const UNITS: Readonly<Record<Role, Readonly<Record<string, number>>>> = {
  time: { s: 1, sec: 1, seconds: 1, ms: 1e-3, us: 1e-6, ns: 1e-9, min: 60, h: 3600 },
  id: {},
  x: LENGTHS,
  y: LENGTHS,
  speed: { ms: 1, mps: 1, kmh: 1 / 3.6, kph: 1 / 3.6, mph: 0.44704, fts: FOOT_M },
};

// Earlier names win. SUMO's own CSV takes its prefix from the first record, which may be a person.
const sumo = (name: string): string[] => [
  `vehicle${name}`,
  name,
  `person${name}`,
  `container${name}`,
];
const ALIASES: Readonly<Record<Role, readonly string[]>> = {
  time: ["timesteptime", "time", "t", "simtime", "timestamp", "timestep"],
  id: [...sumo("id"), "vehid", "vid", "vehicle", "nodeid", "node", "trackid"],
  x: [...sumo("x"), "posx", "xpos", "positionx", "lon", "lng", "longitude"],
  y: [...sumo("y"), "posy", "ypos", "positiony", "lat", "latitude"],
  speed: sumo("speed"),
};

export const NGSIM_HEADER: readonly string[] =
  "Vehicle_ID Frame_ID Total_Frames Global_Time Local_X Local_Y Global_X Global_Y v_Length v_Width v_Class v_Vel v_Acc Lane_ID Preceding Following Space_Headway Time_Headway".split(
    " ",
  );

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
  if (keys.indexOf(key) !== keys.lastIndexOf(key)) {
    throw new Misread(
      `it is ambiguous which column named ${show(key)} is ${role}. Give its number, as in --columns ${role}=${keys.indexOf(key) + 1}.`,
    );
  }
  return keys.indexOf(key);
}

function withUnit(names: readonly string[], role: Role, index: number): Column | undefined {
  if (index < 0) return undefined;
  const { unit } = splitUnit(names[index], role);
  if (unit === "" || role === "id") return { index, scale: 1 };
  if (Object.hasOwn(UNITS[role], unit)) return { index, scale: UNITS[role][unit] };
  if (role === "speed") return undefined; // It serves only as evidence, so we can do without it.
  throw new Misread(
    `the unit of the column ${show(names[index])} is unknown. ${suggest(unit, Object.keys(UNITS[role]))}`,
  );
}

/** Undefined if these are not the names of a trace's columns. */
export function findColumns(header: readonly string[], given: ColumnNames): Columns | undefined {
  const names = header.map((name) => name.slice(0, 200));
  const keys = names.map(keyOf);
  const find = (...wanted: string[]): number =>
    wanted.map((key) => keys.indexOf(key)).find((index) => index >= 0) ?? -1;
  const hasAll = (...wanted: string[]): boolean =>
    Object.keys(given).length === 0 && wanted.every((key) => keys.includes(key));
  const named = (key: string, scale = 1): Column => ({ index: find(key), scale });
  const common = { width: names.length, find, inDegrees: false };

  if (hasAll("vehicleid", "globaltime", "localx", "localy")) {
    // Local_Y runs along the road, so it becomes x.
    const speed = find("vvel") < 0 ? undefined : named("vvel", FOOT_M);
    return {
      ...common,
      dialect: "NGSIM",
      time: named("globaltime", 1e-3),
      id: named("vehicleid"),
      x: named("localy", FOOT_M),
      y: named("localx", -FOOT_M),
      speed,
    };
  }
  if (hasAll("frame", "id", "x", "y", "width", "height")) {
    return {
      ...common,
      dialect: "highD",
      time: named("frame"),
      id: named("id"),
      x: named("x"),
      y: named("y"),
      speed: undefined,
    };
  }
  const indexes = ROLES.map((role) => locate(names, role, given[role]));
  if (ROLES.some((role, i) => indexes[i] < 0 && (role !== "speed" || given.speed !== undefined)))
    return undefined;
  const [time, id, x, y, speed] = ROLES.map((role, i) => withUnit(names, role, indexes[i]));
  if (!time || !id || !x || !y) return undefined;
  const isSumo =
    keys.includes("timesteptime") || ["pos", "lane", "slope"].every((key) => keys.includes(key));
  const { stem, unit } = splitUnit(names[x.index], "x");
  const inDegrees = /^(lon|lng|longitude)$/.test(stem) || /^(deg|°)/.test(unit);
  return { ...common, dialect: isSumo ? "SUMO" : "plain", time, id, x, y, speed, inDegrees };
}

/** The roles that no column fills, for a message. */
export function missingRoles(names: readonly string[], given: ColumnNames): string[] {
  const short = names.map((name) => name.slice(0, 200));
  return ROLES.filter(
    (role) =>
      (NEEDED.includes(role) || given[role] !== undefined) && locate(short, role, given[role]) < 0,
  );
}

export function describeMissing(names: readonly string[], given: ColumnNames): string {
  const missing = missingRoles(names, given);
  return (
    `no column holds ${missing.join(", ")}. The columns are ${show(names.slice(0, 30).join(", ").slice(0, 300), 300)}. ` +
    `Name them, as in --columns ${missing.map((role) => `${role}=NAME`).join(",")}.`
  );
}

export function isByNumber(given: ColumnNames): boolean {
  return NEEDED.every((role) => /^\d+$/.test(given[role] ?? ""));
}

export function checkColumnNames(given: unknown, label: string): ColumnNames {
  if (typeof given !== "object" || given === null)
    throw expected(label, 'an object such as { x: "east" }', given);
  const entries = Object.entries(given).filter(([, name]) => name !== undefined);
  for (const [role, name] of entries) {
    if (!ROLES.includes(role as Role))
      throw new InputError(`${label}: there is no role ${show(role)}. ${suggest(role, ROLES)}`);
    if (typeof name !== "string" || name === "")
      throw expected(`${label}, ${role}`, "the name of a column", name);
  }
  return Object.fromEntries(entries);
}

/** "time=t,id=car". */
export function parseColumnNames(text: string, label: string): ColumnNames {
  const pairs = text.split(",").map((pair) => pair.split("=").map((part) => part.trim()));
  if (pairs.some((pair) => pair.length !== 2))
    throw expected(label, "ROLE=NAME pairs such as time=t,id=car", text);
  return checkColumnNames(Object.fromEntries(pairs), label);
}
