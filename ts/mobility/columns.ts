// The --columns option.
import { expected, InputError, show, suggest } from "../common/errors.js";

/** Names of columns, or their numbers from 1 in a file without a header. */
export interface ColumnNames {
  readonly time?: string | undefined;
  readonly id?: string | undefined;
  readonly x?: string | undefined;
  readonly y?: string | undefined;
  readonly speed?: string | undefined;
  /** The parts of the velocity along x and y. */
  readonly vx?: string | undefined;
  readonly vy?: string | undefined;
  readonly heading?: string | undefined;
  /** The vehicle's type, for the option `types`. */
  readonly type?: string | undefined;
}

export type Role = keyof ColumnNames;
export const NEEDED: readonly Role[] = ["time", "id", "x", "y"];
export const ROLES: readonly Role[] = [...NEEDED, "speed", "vx", "vy", "heading", "type"];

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
