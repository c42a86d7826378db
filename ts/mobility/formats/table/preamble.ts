// Files that were joined end to end have their header, and any title above it, again in the middle.
import { Misread } from "../../limits.js";
import { decodeCell } from "../../lines.js";

const isNumeric = (cell: string): boolean => /^\s*[-+]?\.?\d/.test(cell);

/** Without letter case, quotes or a byte order mark. */
function wordsOf(cells: readonly string[]): string[] {
  return cells
    .map((cell) =>
      decodeCell(cell)
        .replace(/[\s"\ufeff]/g, "")
        .toLowerCase(),
    )
    .filter(Boolean);
}

/** The lines of a table up to and including its header. */
export class Preamble {
  private readonly lines: ReadonlySet<string>;
  private readonly names: ReadonlySet<string>;

  constructor(rows: readonly (readonly string[])[]) {
    this.lines = new Set(rows.map((cells) => wordsOf(cells).join()));
    this.names = new Set(wordsOf(rows.at(-1) ?? []));
  }

  /** `timeCell` rules out nearly every row at once. */
  isRepeatedBy(cells: readonly string[], timeCell: string): boolean {
    if (isNumeric(timeCell)) return false;
    const words = wordsOf(cells);
    if (this.lines.has(words.join())) return true;
    if (words.filter((word) => this.names.has(word)).length < 3) return false;
    throw new Misread(
      "a second header names other columns than the first, or in another order. Join only parts with the same columns.",
    );
  }
}
