// Files that were joined end to end have their header, and any title above it, again in the middle.
import { Misread } from "../../limits.js";
import { decodeCell } from "../../lines.js";
import { Header } from "./header.js";

const isNumeric = (cell: string): boolean => /^\s*[-+]?\.?\d/.test(cell);

/** Without letter case, quotes or a byte order mark. */
const keysOf = (cells: readonly string[]): readonly string[] =>
  new Header(cells.map(decodeCell)).keys;

/** The lines of a table up to and including its header. */
export class Preamble {
  private readonly lines: ReadonlySet<string>;
  private readonly keys: readonly string[];

  /** `used` are the indexes of the columns that are read. The others may differ from part to part. */
  constructor(
    rows: readonly (readonly string[])[],
    private readonly used: readonly number[],
  ) {
    this.lines = new Set(rows.map((cells) => keysOf(cells).join("")));
    this.keys = keysOf(rows.at(-1) ?? []);
  }

  /** `timeCell` rules out nearly every row at once. */
  isRepeatedBy(cells: readonly string[], timeCell: string): boolean {
    if (isNumeric(timeCell)) return false;
    const keys = keysOf(cells);
    if (keys.filter((key) => key !== "" && this.keys.includes(key)).length < 3)
      return this.lines.has(keys.join(""));
    if (this.used.every((index) => keys[index] === this.keys[index])) return true;
    throw new Misread(
      "a second header names other columns than the first, or in another order. Join only parts with the same columns.",
    );
  }
}
