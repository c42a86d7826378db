// The rows of a table as text, with or without quotes.
import Papa from "papaparse";
import type { Input } from "../../input.js";
import { LIMITS, Misread } from "../../limits.js";
import { type Block, countLines, headLines, readBlocks } from "../../lines.js";
import type { SampleLog } from "../../sample-log.js";
import type { Dialect, TableOptions } from "./dialect.js";
import { Preamble } from "./preamble.js";
import { RowReader } from "./rows.js";

export interface TextTable {
  readonly dialect: Dialect;
  /** Of the columns. Empty ones where there is no header. */
  readonly names: readonly string[];
  readonly separator: string;
  /** The lines up to and including the header. */
  readonly lines: number;
}

export function split(text: string, separator: string): { rows: string[][]; openQuote: boolean } {
  if (separator === " ")
    return { rows: text.split("\n").map((line) => line.trim().split(/[ \t]+/)), openQuote: false };
  const { data, errors } = Papa.parse<string[]>(text, { delimiter: separator, newline: "\n" });
  return { rows: data, openQuote: errors.some(({ code }) => code === "MissingQuotes") };
}

class CsvReader {
  line = 0;
  /** Set if the file ends in the middle of a row. */
  endsShort = false;
  private readonly width: number;
  private started = false;
  private held: Block | undefined;
  private previous: readonly string[] = [];

  constructor(
    private readonly table: TextTable,
    private readonly preamble: Preamble,
    private readonly rows: RowReader,
  ) {
    this.width = table.names.length;
  }

  read(next: Block, streamIsCut: boolean): void {
    const block = this.held
      ? { ...next, text: `${this.held.text}\n${next.text}`, firstLine: this.held.firstLine }
      : next;
    const skipped = Math.max(0, this.table.lines - block.firstLine + 1);
    const text = skipped > 0 ? block.text.split("\n").slice(skipped).join("\n") : block.text;
    const { rows, openQuote } = split(text, this.table.separator);
    const hasQuotes = text.includes('"');
    const linesOf = (cells: readonly string[]): number =>
      hasQuotes ? countLines(cells.join("")) : 1;
    this.line = block.firstLine + skipped;
    // A quoted cell may hold line breaks, and so go on in the next block.
    this.held = openQuote ? block : undefined;
    if (openQuote) {
      for (const cells of rows.slice(0, -1)) this.line += linesOf(cells);
      if (text.length > LIMITS.itemBytes) this.finish();
      return;
    }
    if (!this.started && text.trim() !== "") {
      this.rows.preview(rows);
      this.started = true;
    }
    for (const cells of rows) {
      if (block.unterminated && cells === rows.at(-1) && (streamIsCut || this.looksCut(cells)))
        this.endsShort = true;
      else this.add(cells);
      this.line += linesOf(cells);
    }
  }

  finish(): void {
    if (this.held) throw new Misread("a quote is never closed. Close it, or remove it.");
  }

  private isEmpty(cells: readonly string[]): boolean {
    const isComment = /^[#*]/.test(cells[0]) && cells.length < this.width;
    return isComment || cells.every((cell) => cell.trim() === "");
  }

  // SUMO writes a fixed number of decimals, so fewer in the last cell show a cut.
  private looksCut(cells: readonly string[]): boolean {
    const { dialect } = this.table;
    const { width } = this;
    if (this.isEmpty(cells)) return false;
    if (cells.length < Math.min(width, this.previous.length)) return true;
    const decimals = (row: readonly string[]): number =>
      /^-?\d+[.,](\d*)$/.exec(row[width - 1] ?? "")?.[1].length ?? 0;
    return dialect.name === "SUMO" && decimals(cells) < decimals(this.previous);
  }

  private add(cells: readonly string[]): void {
    if (this.isEmpty(cells)) return;
    const { dialect } = this.table;
    const { width } = this;
    const { time, id, x, y } = dialect.columns;
    if (this.preamble.isRepeatedBy(cells, cells[time.index] ?? "")) return;
    const isBareTime = cells.length === 1 && time.index === 0;
    // xml2csv leaves off the columns that it meets only later in the file.
    const least =
      dialect.name === "SUMO" ? 1 + Math.max(time.index, id.index, x.index, y.index) : width;
    if (
      (cells.length < least && !isBareTime) ||
      cells.slice(width).some((cell) => cell.trim() !== "")
    ) {
      throw new Misread(
        `the row has ${cells.length} cells and the header ${width}. Mend the row, and quote any cell that holds the separator.`,
      );
    }
    this.rows.add(cells);
    if (!isBareTime) this.previous = cells;
  }
}

export async function readRows(
  input: Input,
  table: TextTable,
  log: SampleLog,
  options: TableOptions,
): Promise<void> {
  const rows = new RowReader(table.dialect, log, options);
  const above = headLines(input).slice(0, table.lines);
  const preamble = new Preamble(
    above.map((line) => split(line, table.separator).rows[0] ?? []),
    rows.used,
  );
  const reader = new CsvReader(table, preamble, rows);
  log.where = () => `line ${reader.line}`;
  try {
    for await (const block of readBlocks(input)) reader.read(block, input.cutOff);
    reader.finish();
  } catch (error) {
    throw error instanceof Misread ? input.error(reader.line, error.message) : error;
  }
  rows.finish(table.names);
  const byStep = rows.ordered && log.stepsMs.length > 1;
  if (reader.endsShort || input.cutOff) {
    // Nothing marks the end of a step, so the last one cannot be trusted.
    if (byStep) log.cutOff(rows.lastS);
    else
      log.warn(
        "The file is cut off, and its rows are not in order of time, so vehicles may be missing at any time.",
      );
  } else if (
    byStep &&
    rows.rowsInStepBefore >= 20 &&
    rows.rowsInStep < 0.8 * rows.rowsInStepBefore
  ) {
    log.warn(
      `The last step has ${rows.rowsInStep} rows and the one before ${rows.rowsInStepBefore}. If the file is cut off, leave that step out with --end.`,
    );
  }
}
