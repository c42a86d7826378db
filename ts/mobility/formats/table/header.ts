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
  readonly vx?: Column | undefined;
  readonly vy?: Column | undefined;
  readonly heading?: Column | undefined;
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
const SPEEDS: Readonly<Record<string, number>> = {
  ...Object.fromEntries(["kmh", "kph", "kmph", "kmhr"].map((unit) => [unit, 1 / 3.6])),
  ...Object.fromEntries(["knots", "kn", "kt", "kts"].map((unit) => [unit, 1852 / 3600])),
  mph: 0.44704,
  fts: FOOT_M,
  fps: FOOT_M,
  cms: 0.01,
  mms: 0.001,
  mps: 1,
  ms: 1,
};
const UNITS: Readonly<Record<Role, Readonly<Record<string, number>>>> = {
  time: { s: 1, sec: 1, seconds: 1, ms: 1e-3, us: 1e-6, ns: 1e-9, min: 60, h: 3600 },
  id: {},
  type: {},
  x: LENGTHS,
  y: LENGTHS,
  speed: SPEEDS,
  vx: SPEEDS,
  vy: SPEEDS,
  // The movement tells which it is.
  heading: { deg: 1, degrees: 1, rad: 1, radians: 1 },
};

// Earlier names win. SUMO's own CSV takes its prefix from the first record, which may be a person.
export const sumoNames = (name: string): string[] => [
  `vehicle${name}`,
  name,
  `person${name}`,
  `container${name}`,
];
const partNames = (axis: string, direction: string): string[] =>
  ["v", "vel", "velocity", "speed"].flatMap((word) => [word + axis, axis + word, word + direction]);
const ALIASES: Readonly<Record<Role, readonly string[]>> = {
  time: ["timesteptime", "time", "t", "simtime", "timestamp", "timestep"],
  id: [...sumoNames("id"), "vehid", "vid", "vehicle", "nodeid", "node", "trackid", "deviceid"],
  x: [...sumoNames("x"), "posx", "xpos", "positionx", "lon", "lng", "longitude"],
  y: [...sumoNames("y"), "posy", "ypos", "positiony", "lat", "latitude"],
  speed: [
    ...sumoNames("speed"),
    "velocity",
    "vel",
    "v",
    "spd",
    "sog",
    "kmh",
    "kph",
    "mph",
    "knots",
  ],
  vx: partNames("x", "east"),
  vy: partNames("y", "north"),
  heading: [
    ...sumoNames("angle"),
    "heading",
    "bearing",
    "course",
    "cog",
    "yaw",
    "psi",
    "azimuth",
    "orientation",
  ],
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

/** Failing a usual name, any that speaks of speed, unless of another's or of a part. The positions check it. */
const SPEED_WORD = /speed|veloci|geschwindigkeit|vitesse/;
const OTHER_SPEED =
  /limit|max|min|avg|average|mean|desired|allowed|target|factor|diff|delta|^rel|relative|lead|preced|follow|^wind|wheel|engine|angular|yaw|vert|^lat|lat$|lateral|east|north|accura|err|std|^[xyz]|[xyz](?<!ity)$/;
const SPEED_UNIT = new RegExp(`^(.*?)(?:in)?(${Object.keys(SPEEDS).join("|")})$`);

const keyOf = (name: string): string => name.toLowerCase().replace(/[^\p{L}\d°]/gu, "");

/** "x (km)", "x [km]" and "x_km" all have the stem "x" and the unit "km". */
function splitUnit(name: string, role: Role): { stem: string; unit: string } {
  const bracketed = /^([^([]*)[([]([^)\]]*)[)\]]$/.exec(name.trim());
  if (UNITS[role] === SPEEDS && !bracketed) {
    // As in "speed_km_h", "speedKmh" and "mph".
    const [, stem, unit = ""] = SPEED_UNIT.exec(keyOf(name)) ?? [];
    return { stem: stem || keyOf(name), unit };
  }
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
  if (key === undefined) {
    const isOwnSpeed = (stem: string): boolean => SPEED_WORD.test(stem) && !OTHER_SPEED.test(stem);
    return role === "speed" && given === undefined ? stems.findIndex(isOwnSpeed) : -1;
  }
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
  if (unit === "" || role === "id") return { index, scale: 1 };
  if (Object.hasOwn(UNITS[role], unit)) return { index, scale: UNITS[role][unit] };
  if (!NEEDED.includes(role)) return { index, scale: 1 }; // It is checked against the positions.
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
    const [time, id, x, y] = NEEDED.map((role) => this.columnOf(role, given));
    if (!time || !id || !x || !y) return undefined;
    return { time, id, x, y, ...this.velocity(given, [time, id, x, y]) };
  }

  /** The columns of the velocity that the table has. A column "v" may be `taken` already, as the id. */
  velocity(
    given: ColumnNames = {},
    taken: readonly Column[] = [],
  ): Omit<Columns, "time" | "id" | "x" | "y"> {
    const [speed, vx, vy, heading] = (["speed", "vx", "vy", "heading"] as const)
      .map((role) => this.columnOf(role, given))
      .map((column) => (taken.some(({ index }) => index === column?.index) ? undefined : column));
    // Parts that the user names overrule a speed that was only found.
    return { speed: given.vx && !given.speed ? undefined : speed, vx, vy, heading };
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

  private columnOf(role: Role, given: ColumnNames): Column | undefined {
    return withUnit(this.names, role, locate(this.names, role, given[role]));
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
