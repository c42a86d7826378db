// A link curve from a user's CSV file: the block error rate against the SINR.
import { readFileSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { InputError, printable, show, suggest } from "../../common/errors.js";
import { fileError } from "../../common/files.js";
import { parseDecimal } from "../../common/parameter.js";
import type { ErrorTable } from "../fading.js";

const MOST_BYTES = 1e6;
const MOST_DB = 200;

interface Row {
  readonly line: number;
  readonly cells: readonly string[];
}

/** Without empty lines and comments. */
function readRows(path: string, name: string): Row[] {
  try {
    const facts = statSync(path);
    if (!facts.isFile() || facts.size > MOST_BYTES)
      throw new InputError(`${name} is not a file of up to 1 MB. Give a CSV file.`);
    return readFileSync(path, "utf8")
      .split(/\r\n?|\n/)
      .map((text, i) => ({
        line: i + 1,
        cells: text.split(",").map((cell) => cell.trim().replace(/^"(.*)"$/, "$1")),
      }))
      .filter(({ cells }) => cells.join("") !== "" && !cells[0].startsWith("#"));
  } catch (error) {
    throw fileError("read", name, error);
  }
}

function rowsOfCurve(rows: Row[], column: number, wanted: string | undefined, name: string): Row[] {
  const names = column < 0 ? [] : [...new Set(rows.map(({ cells }) => cells[column] ?? ""))];
  if (wanted === undefined) {
    if (names.length <= 1) return rows;
    throw new InputError(
      `${name} has ${names.length} curves. Name one, as in curve=${name}#${printable(names[0])}.`,
    );
  }
  if (names.includes(wanted)) return rows.filter(({ cells }) => cells[column] === wanted);
  const hint = names.length > 0 ? suggest(wanted, names) : "Leave the name out.";
  throw new InputError(`${name} has no curve ${show(wanted)}. ${hint}`);
}

function readPoints(given: string, folder: string): ErrorTable {
  const [, path, wanted] = /^(.*?)(?:#([^#/\\]*))?$/s.exec(given) ?? [];
  const name = printable(path);
  const [header, ...body] = readRows(resolve(folder, path), name);
  const [sinr, bler, curve] = ["sinrdb", "bler", "curve"].map(
    (column) => header?.cells.findIndex((cell) => cell.toLowerCase() === column) ?? -1,
  );
  if (sinr < 0 || bler < 0 || body.length === 0)
    throw new InputError(
      `${name} holds no link curve. Give it a header with sinrDb and bler, and a row for each point.`,
    );
  const points: [number, number][] = [];
  for (const { line, cells } of rowsOfCurve(body, curve, wanted, name)) {
    const [db, rate] = [sinr, bler].map((column) => parseDecimal(cells[column] ?? ""));
    const [lastDb, lastRate] = points.at(-1) ?? [-Infinity, 1];
    if (!(db > lastDb && Math.abs(db) <= MOST_DB && rate >= 0 && rate <= lastRate))
      throw new InputError(
        `${name}, line ${line}: this is not the next point of a curve. Let sinrDb rise, and bler fall from at most 1 to at least 0.`,
      );
    points.push([db, rate]);
  }
  return points;
}

/** `given` is FILE, or FILE#NAME for the rows with that name in the column `curve`. */
export function readCurve(given: string, folder: string, label: string): ErrorTable {
  try {
    return readPoints(given, folder);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${label}: ${error.message}`) : error;
  }
}
