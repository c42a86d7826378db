// Tables as text: any of the usual separators, and anything above the header.
import { type ColumnNames, NEEDED } from "../columns.js";
import type { Input } from "../input.js";
import { LIMITS, Misread } from "../limits.js";
import { decodeCell, headLines } from "../lines.js";
import type { SampleLog } from "../sample-log.js";
import { ngsimNames } from "./ngsim.js";
import { MAKE_A_TRACE } from "./sumo-files.js";
import type { TableOptions } from "./table/dialect.js";
import { findDialect } from "./table/dialects.js";
import { Header } from "./table/header.js";
import { readRows, split, type TextTable } from "./table/text.js";

const SEPARATORS: readonly string[] = [";", "\t", ",", "|", " "];
const MOST_TITLE_LINES = 200;

/** One way to split one of the first lines. */
interface Candidate {
  readonly cells: readonly string[];
  readonly separator: string;
  /** From 0. */
  readonly line: number;
  readonly isData: boolean;
}

const isNumeric = (cell: string): boolean => /^\s*[-+]?\.?\d[\d.,:e+-]*\s*$/i.test(cell);

function candidatesOf(input: Input): Candidate[] {
  return headLines(input)
    .slice(0, MOST_TITLE_LINES)
    .flatMap((text, line) =>
      SEPARATORS.map((separator) => {
        // NumPy writes its header as a comment.
        const bare = separator === " " ? text.replace(/^#\s+(?=\D*$)/, "") : text;
        const cells = (split(bare, separator).rows[0] ?? []).map(decodeCell);
        return { cells, separator, line, isData: cells.filter(isNumeric).length >= 3 };
      }),
    )
    .filter(({ cells }) => cells.length >= 3 && cells.length <= LIMITS.attributes);
}

/** Numbers fit any line, so the first record shows which of those above it can be its header. */
function fittingRecords(all: readonly Candidate[], given: ColumnNames): readonly Candidate[] {
  const record = all.find(
    ({ cells }) =>
      !cells[0].startsWith("#") &&
      [given.x, given.y].every((number) => isNumeric(cells[Number(number) - 1] ?? "")) &&
      /^\s*[-+]?\.?\d/.test(cells[Number(given.time) - 1] ?? ""),
  );
  if (!record) return all;
  const filled = record.cells.findLastIndex((cell) => cell.trim() !== "") + 1;
  const headers = all.filter(
    ({ cells, separator, line, isData }) =>
      line < record.line &&
      !isData &&
      separator === record.separator &&
      cells.length >= filled &&
      // xml2csv leaves off the columns that it meets only later in the file.
      (cells.length <= record.cells.length || cells.includes("timestep_time")),
  );
  return [headers.at(-1) ?? { ...record, isData: true }];
}

function refusal(input: Input, candidates: readonly Candidate[], given: ColumnNames): Error {
  const [best] = candidates
    .map((candidate) => {
      const { cells, isData, separator } = candidate;
      // Any prose splits at its spaces.
      const doubt = isData ? 0 : separator === " " ? 0.5 : -0.5;
      return { ...candidate, missing: new Header(cells).missing(given).length + doubt };
    })
    .sort((a, b) => a.missing - b.missing);
  if (!best || best.missing > 4)
    return new Misread(
      `this is not a mobility trace in a known format. Save it as CSV with the columns time, id, x and y. ${MAKE_A_TRACE}`,
    );
  return input.error(
    best.line + 1,
    best.isData
      ? "the table has no header that names its columns. Give the columns' numbers, as in --columns time=1,id=2,x=3,y=4."
      : new Header(best.cells).describeMissing(given),
  );
}

function findTable(input: Input, log: SampleLog, options: TableOptions): TextTable {
  const all = candidatesOf(input);
  const isByNumber = NEEDED.every((role) => /^\d+$/.test(options.columns[role] ?? ""));
  const candidates = isByNumber ? fittingRecords(all, options.columns) : all;
  for (const { cells, separator, line, isData } of candidates) {
    const names = isData ? (ngsimNames(cells) ?? (isByNumber && cells.map(() => ""))) : cells;
    const dialect = names && findDialect(new Header(names), log, options);
    if (dialect) return { dialect, names, separator, lines: isData ? line : line + 1 };
  }
  throw refusal(input, all, options.columns);
}

/** Returns the name of the format. */
export async function readCsv(
  input: Input,
  log: SampleLog,
  options: TableOptions,
): Promise<string> {
  const table = findTable(input, log, options);
  await readRows(input, table, log, options);
  const { name } = table.dialect;
  return name === "plain" ? "CSV" : name === "SUMO" ? "SUMO FCD CSV" : name;
}
