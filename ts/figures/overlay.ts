// Reads someone else's curves from a table with the columns x and y, and perhaps series and metric.
import { basename } from "node:path";
import Papa from "papaparse";
import { InputError, printable, show, suggest } from "../common/errors.js";
import { groupBy } from "../common/group-by.js";
import { parseDecimal } from "../common/parameter.js";
import { readSmallText } from "../common/small-file.js";
import { METRIC_NAMES } from "../results/metrics/index.js";
import { pluginNames } from "../results/metrics/plug-ins.js";
import type { Result } from "../results/results.js";
import type { Overlay } from "./adjust.js";
import { MOST_SERIES } from "./series.js";

const MOST_MB = 1;
const LONGEST_LABEL = 100;
const SEPARATORS: readonly string[] = [",", ";", "\t", " "];

const namesIn = (cells: readonly string[]): string[] =>
  cells.map((cell) => cell.trim().toLowerCase());

/** The rows by the first separator under which one of them is a header. Any before that are a title. */
function tableIn(
  text: string,
  name: string,
): { rows: string[][]; header: number; separator: string } {
  for (const separator of SEPARATORS) {
    const spaced = separator === " " ? text.replace(/^ +| +$/gm, "").replace(/ +/g, " ") : text;
    const { data: rows, errors } = Papa.parse<string[]>(spaced, {
      delimiter: separator,
      newline: "\n",
    });
    const header = rows.findIndex((cells) =>
      ["x", "y"].every((column) => namesIn(cells).includes(column)),
    );
    if (header < 0) continue;
    if (errors.length === 0) return { rows, header, separator };
    throw new InputError(
      `${name}, line ${(errors[0].row ?? 0) + 1}: a quote is not closed. Mend it there.`,
    );
  }
  throw new InputError(`${name} has no columns x and y. Begin it with the line x,y or x,y,series.`);
}

export async function readOverlay(path: string): Promise<Overlay[]> {
  const name = printable(path);
  const { rows, header, separator } = tableIn(
    await readSmallText(path, "a CSV file", MOST_MB),
    name,
  );
  const columns = namesIn(rows[header]);
  const twice = ["x", "y", "series", "metric"].find(
    (one) => columns.indexOf(one) !== columns.lastIndexOf(one),
  );
  if (twice)
    throw new InputError(
      `${name} has two columns ${twice}. Put the curves below each other, and name them in a column "series".`,
    );
  const points = rows.slice(header + 1).flatMap((cells, i) => {
    const where = `${name}, line ${header + i + 2}`;
    if (cells.every((cell) => cell.trim() === "") || cells[0].startsWith("#")) return [];
    if (cells.slice(columns.length).some((cell) => cell.trim() !== ""))
      throw new InputError(
        `${where}: there are more cells than the header has. Write numbers with a decimal point, and put quotes around a name with a comma.`,
      );
    const cell = (column: string): string =>
      (cells[columns.indexOf(column)] ?? "").trim().normalize();
    const [x, y] = ["x", "y"].map((column) => {
      const text = cell(column).replace("−", "-");
      const value = parseDecimal(separator === "," ? text : text.replace(",", "."));
      if (Math.abs(value) < 1e15) return value;
      throw new InputError(
        `${where}: ${column} is ${show(cell(column))}. Write a plain number, such as 0.95.`,
      );
    });
    const metric = cell("metric") || undefined;
    if (columns.includes("series") && cell("series") === "")
      throw new InputError(`${where}: the series has no name. Give it in every row.`);
    const label = printable(cell("series") || basename(path).replace(/\.\w+$/, "")).slice(
      0,
      LONGEST_LABEL,
    );
    return { x, y, label, metric, where };
  });
  const curves = [
    ...groupBy(points, ({ label, metric }) => JSON.stringify([label, metric])).values(),
  ];
  if (curves.length === 0 || curves.length > MOST_SERIES)
    throw new InputError(`${name} has ${curves.length} curves. Give from 1 to ${MOST_SERIES}.`);
  return curves.map((own) => ({
    label: own[0].label,
    metric: own[0].metric,
    where: own[0].where,
    points: own.map(({ x, y }) => ({ x, y })).sort((a, b) => a.x - b.x),
  }));
}

/** The results may have metrics of their protocols, so this must wait for them. */
export function checkOverlayMetrics(
  overlays: readonly Overlay[],
  results: readonly Result[],
): void {
  const known = [...pluginNames(results), ...METRIC_NAMES];
  for (const { metric, where } of overlays) {
    if (metric && !known.includes(metric) && !known.includes(metric.replace(/_p\d\d$/, "")))
      throw new InputError(
        `${where}: there is no metric ${show(metric)}. ${suggest(metric, known)}`,
      );
  }
}
