import type { ColumnNames } from "../../columns.js";
import type { SampleLog } from "../../sample-log.js";
import type { Columns, Header } from "./header.js";
import type { Row } from "./row.js";

export interface TableOptions {
  readonly columns: ColumnNames;
  /** For NGSIM files with several sites. */
  readonly location?: string | undefined;
  /** These two overrule the units that the names or the dialect imply. */
  readonly timeUnitS?: number | undefined;
  readonly distanceUnitM?: number | undefined;
  /** Of the file, to find others beside it. */
  readonly path: string | undefined;
}

/** What one source of tables means by its columns. An instance serves one file. */
export interface Dialect {
  readonly name: string;
  readonly columns: Columns;
  /** The indexes of the further columns that it reads, or -1. */
  readonly others: readonly number[];
  /** Sees the first rows before any is read, and may then change `columns`. */
  preview?(rows: readonly Row[]): void;
  /** Whether the row belongs to another scene. */
  skips?(row: Row): boolean;
  /** Where that takes more than the columns x and y. In their unit. */
  place?(row: Row): readonly [x: number, y: number];
  /** The vehicle's number in the log, or undefined for a row that is no vehicle's. */
  vehicleOf(row: Row, id: string, timeS: number): number | undefined;
  /** The type of the row's vehicle, or "". */
  typeOf(row: Row, id: string): string;
  finish?(): void;
}

/** Undefined if the header is not of that dialect. */
export type Recogniser = (
  header: Header,
  log: SampleLog,
  options: TableOptions,
) => Dialect | undefined;
