// The types of a trace's vehicles, and the --types option that chooses among them.
import { expected, plural, show } from "../common/errors.js";
import { LIMITS, Misread } from "./limits.js";

/** A list of names, or one text with commas between them. Vissim's types are numbers. */
export function checkTypes(given: unknown, label: string): string[] {
  const names = (Array.isArray(given) ? given : [given]).flatMap((item: unknown) =>
    typeof item === "string" || typeof item === "number" ? String(item).split(",") : [""],
  );
  if (names.length === 0 || names.some((name) => name.trim() === ""))
    throw expected(label, "types of vehicle, such as car,truck", given);
  return [...new Set(names.map((name) => name.trim()))];
}

const MOST_LISTED = 20;

export function listTypes(names: readonly string[]): string {
  const listed = names.slice(0, MOST_LISTED).map((name) => show(name, 40));
  return `${listed.join(", ")}${names.length > MOST_LISTED ? " and more" : ""}`;
}

interface Type {
  /** As it was first spelt. */
  readonly name: string;
  readonly key: string;
  readonly isWanted: boolean;
  /** Whether any record has it. */
  isSeen: boolean;
}

/** The number of the type of a record that names none. */
export const NO_TYPE = 0;

export class VehicleTypes {
  /** The records that were of other types than those asked for. */
  leftOut = 0;
  private readonly types: Type[] = [];
  private readonly numbers = new Map<string, number>();
  /** By vehicle: the type of its first record that was read. */
  private readonly ofVehicle: (Type | undefined)[] = [];

  /** Undefined for all. */
  constructor(private readonly wanted: readonly string[] | undefined) {
    this.number("");
  }

  /** The number by which `admits` takes this type. */
  number(name: string): number {
    const known = this.numbers.get(name);
    if (known !== undefined) return known;
    const key = keyOf(name);
    const isWanted = this.wanted?.some((other) => keyOf(other) === key) ?? true;
    // A column of labels may have a new one in every row.
    if (this.numbers.size > LIMITS.types && !(this.wanted && isWanted)) return NO_TYPE;
    // A slice of a string keeps all of that string alive, so take a copy.
    const copy = structuredClone(name);
    let number = this.types.findIndex((type) => type.key === key);
    if (number < 0)
      number = this.types.push({ name: copy, key: keyOf(copy), isWanted, isSeen: false }) - 1;
    this.numbers.set(copy, number);
    return number;
  }

  /** Whether to read this record of the vehicle. */
  admits(vehicle: number, typeNumber: number): boolean {
    const type = this.types[typeNumber];
    type.isSeen = true;
    if (type.isWanted) this.ofVehicle[vehicle] ??= type;
    else this.leftOut++;
    return type.isWanted;
  }

  /** Throws if a type was asked for that no record has. A reader may have stopped at `endS`. */
  check(endS: number | undefined): void {
    const found = this.namesOf(() => true);
    const unknown = this.wanted?.filter(
      (name) => !found.some((other) => keyOf(other) === keyOf(name)),
    );
    if (!unknown?.length) return;
    throw new Misread(
      found.length === 0
        ? "it gives its vehicles no types. Leave out --types, or name a table's column, as in --columns type=NAME."
        : `it has no vehicle of the type ${listTypes(unknown)}${endS === undefined ? "" : " up to --end"}. Choose --types from ${listTypes(found)}.`,
    );
  }

  /** How many of these vehicles each type has. */
  count(vehicles: readonly number[]): Record<string, number> {
    const counts = new Map<string, number>();
    for (const vehicle of vehicles) {
      const name = this.ofVehicle[vehicle]?.name;
      if (name) counts.set(name, (counts.get(name) ?? 0) + 1);
    }
    return Object.fromEntries([...counts].sort(([a], [b]) => (a < b ? -1 : 1)));
  }

  /** What --types did, if it was given. */
  describeChoice(): string | undefined {
    if (!this.wanted) return undefined;
    const others = this.namesOf(({ isWanted }) => !isWanted);
    return (
      `Read only vehicles of the type ${listTypes(this.namesOf(({ isWanted }) => isWanted))}, ` +
      `and left out ${plural(this.leftOut, "record")}${others.length > 0 ? ` of ${listTypes(others)}` : ""}.`
    );
  }

  private namesOf(test: (type: Type) => boolean): string[] {
    const types = this.types.filter((type) => type.isSeen && type.name !== "" && test(type));
    return types.map(({ name }) => name).sort();
  }
}

/** Spellings of one type differ in letter case, in the form of their characters, or by a full stop. */
function keyOf(name: string): string {
  return name
    .normalize("NFKC")
    .toLowerCase()
    .replace(/\p{Cc}|\.$/gu, "");
}
