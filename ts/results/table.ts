// Results as one tidy table: a row for each scenario point and MAC.
import { float64, int64 } from "@uwdata/flechette";
import { type ColumnTable, from } from "arquero";
import { recordOf } from "../common/record-of.js";
import { inertCell } from "./format.js";
import { METRIC_NAMES, METRICS, type MetricName, PERCENTILES } from "./metrics/index.js";
import { estimateIn, pluginNames } from "./metrics/plug-ins.js";
import type { Metrics, Result } from "./results.js";

export type Cell = string | number | boolean | null;
export type Row = Readonly<Record<string, Cell>>;

/** The columns that count something. A sweep's axes go by their flags' names. */
const COUNTS: readonly string[] = [
  ...["vehicles", "rounds", "packets", "receptionAttempts", "receptions"],
  ...["cycles", "bytes", "seed"],
];

const GROUP_PREFIXES: readonly string[] = ["users_", "others_"];

/** The columns of the revisions up to this one are mixed, as scripts know them. Later ones follow. */
const LAST_MIXED_REVISION = 2;

/** The revision of the stored results that added a column, or LAST_MIXED_REVISION if that is later. */
function revisionOf(column: string): number {
  const prefix = GROUP_PREFIXES.find((one) => column.startsWith(one)) ?? "";
  const [name, part] = column.slice(prefix.length).split("_");
  const metric = Object.hasOwn(METRICS, name) ? METRICS[name as MetricName] : undefined;
  const distribution = part in PERCENTILES ? metric?.distribution : undefined;
  return Math.max(LAST_MIXED_REVISION, metric?.addedIn ?? 0, distribution?.addedIn ?? 0);
}

const columnOf = (name: string, part: string): string =>
  part === "mean" ? name : `${name}_${part}`;
const columnsIn = (rows: readonly Row[]): string[] => [...new Set(rows.flatMap(Object.keys))];

function resultRow(result: Result): Row {
  const { mac, vehicles, point, rounds, packets, receptionAttempts, receptions, meanNeighbours } =
    result;
  const row: Record<string, Cell> = {
    mac,
    vehicles,
    ...point,
    rounds,
    packets,
    receptionAttempts,
    receptions,
    meanNeighbours,
  };
  const add = (metrics: Metrics, isEnd: boolean, prefix = ""): void => {
    for (const name of METRIC_NAMES) {
      for (const [part, value] of Object.entries(metrics[name])) {
        if (part !== "unreliable" && isEnd === (part === "low" || part === "high"))
          row[prefix + columnOf(name, part)] = value;
      }
    }
  };
  const addGroups = (isEnd: boolean): void => {
    for (const [i, { metrics }] of result.groups?.entries() ?? [])
      add(metrics, isEnd, GROUP_PREFIXES[i]);
  };
  add(result.metrics, false);
  row.unreliable = METRIC_NAMES.filter((name) => result.metrics[name].unreliable).join(" ");
  row.densityPerKm = result.densityPerKm ?? null;
  addGroups(false);
  // The ends come last, so that the other columns are where scripts expect them.
  add(result.metrics, true);
  addGroups(true);
  return row;
}

/** A protocol's metric may have the name of another column, such as a setting's. Its own then gets a prefix. */
export function freeColumn(name: string, isTaken: (column: string) => boolean): string {
  return isTaken(name) ? freeColumn(`plugin_${name}`, isTaken) : name;
}

/** The cells of a protocol's metric, for the whole fleet and for each group. */
function pluginCells(result: Result, name: string, column: string): Row {
  const cells = [result, ...(result.groups ?? [])].flatMap((group, i) => {
    const estimate = estimateIn(group, name);
    return (["mean", "ci95", "low", "high"] as const).map((part) => [
      (GROUP_PREFIXES[i - 1] ?? "") + columnOf(column, part),
      estimate[part],
    ]);
  });
  return Object.fromEntries(cells);
}

/**
 * Every row has every column. Those of a later revision come last, and then those of protocols' metrics, so
 * that the others never move.
 */
export function resultRows(results: readonly Result[]): Row[] {
  const rows = results.map(resultRow);
  const columns = columnsIn(rows).sort((a, b) => revisionOf(a) - revisionOf(b));
  for (const name of pluginNames(results)) {
    const cellsAs = (column: string): Row[] => results.map((one) => pluginCells(one, name, column));
    const cells = cellsAs(
      freeColumn(name, (column) => columnsIn(cellsAs(column)).some((one) => columns.includes(one))),
    );
    columns.push(...columnsIn(cells));
    for (const [i, row] of rows.entries()) Object.assign(row, cells[i]);
  }
  return rows.map((row) => recordOf(columns, (column) => [column, row[column] ?? null]));
}

export function toTable(rows: readonly Row[]): ColumnTable {
  return from([...rows], columnsIn(rows));
}

export function toCsv(rows: readonly Row[], { header } = { header: true }): string {
  const inert = rows.map((row) =>
    Object.fromEntries(
      Object.entries(row).map(([key, cell]) => [
        key,
        typeof cell === "string" ? inertCell(cell) : cell,
      ]),
    ),
  );
  return rows.length === 0 ? "" : toTable(inert).toCSV({ header });
}

/** A column with any text, such as a list of sizes among single ones, is all text. */
function withOneType(rows: readonly Row[]): (row: Row) => Row {
  const texts = new Set(
    rows.flatMap((row) => Object.keys(row).filter((key) => typeof row[key] === "string")),
  );
  return (row) =>
    Object.fromEntries(
      Object.entries(row).map(([key, cell]) => [
        key,
        texts.has(key) && cell !== null ? String(cell) : cell,
      ]),
    );
}

/** In Arrow's IPC file format. Counts are integers, and other numbers doubles even when whole. */
export function toArrow(rows: readonly Row[]): Uint8Array {
  const table = toTable(rows.map(withOneType(rows)));
  const numeric = table
    .columnNames()
    .filter((name) => rows.every((row) => typeof row[name] !== "string"));
  const isCount = (name: string): boolean =>
    COUNTS.includes(name) && rows.every((row) => Number.isSafeInteger(row[name] ?? 0));
  return table.toArrowIPC({
    format: "file",
    types: Object.fromEntries(numeric.map((name) => [name, isCount(name) ? int64() : float64()])),
  });
}
