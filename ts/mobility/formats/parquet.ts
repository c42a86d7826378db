// SUMO's Parquet output, or any Parquet table with the columns that a CSV file would have.
import { stat } from "node:fs/promises";
import {
  type AsyncBuffer,
  asyncBufferFromFile,
  type ColumnData,
  type FileMetaData,
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
} from "hyparquet";
import { compressors } from "hyparquet-compressors";
import { breathe, type TaskOptions } from "../../common/task.js";
import type { Input } from "../input.js";
import { LIMITS, Misread } from "../limits.js";
import type { SampleLog } from "../sample-log.js";
import type { TableOptions } from "./table/dialect.js";
import { findDialect } from "./table/dialects.js";
import { Header } from "./table/header.js";
import type { Cells } from "./table/row.js";
import { PREVIEW_ROWS, RowReader } from "./table/rows.js";

/** Parquet's index is at the end, so what cannot be read out of order is held in memory. */
async function randomAccess(input: Input, path: string | undefined): Promise<AsyncBuffer> {
  if (path !== undefined && !input.isConverted && (await stat(path)).isFile())
    return asyncBufferFromFile(path);
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of input) {
    size += chunk.length;
    if (size > LIMITS.streamedParquetBytes) {
      throw new Misread(
        `gzipped or piped Parquet may have ${LIMITS.streamedParquetBytes >> 20} MB. Give it as a plain file.`,
      );
    }
    chunks.push(chunk);
  }
  const bytes = Buffer.concat(chunks);
  return {
    byteLength: size,
    slice: (start, end) => new Uint8Array(bytes.subarray(start, end)).buffer,
  };
}

async function orDamaged<T>(work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    const reason = error instanceof Error ? error.message : error;
    throw new Misread(
      `its Parquet data is cut off or damaged (${reason}). Let the run that writes it finish, or copy it again.`,
    );
  }
}

function toCell(value: unknown): string | number {
  if (typeof value === "number") return value;
  if (value instanceof Date) return value.getTime() / 1000;
  const text = String(value ?? "");
  return /[\u0080-\uffff]/.test(text) ? Buffer.from(text).toString("latin1") : text;
}

async function readGroup(
  file: AsyncBuffer,
  metadata: FileMetaData,
  columns: string[],
  rowStart: number,
  size: number,
): Promise<Map<string, unknown[]>> {
  const data = new Map(columns.map((name): [string, unknown[]] => [name, []]));
  const chunks: ColumnData[] = [];
  await orDamaged(() =>
    parquetRead({
      file,
      metadata,
      compressors,
      columns,
      rowStart,
      rowEnd: rowStart + size,
      onChunk: (chunk) => chunks.push(chunk),
    }),
  );
  for (const { columnName, columnData } of chunks)
    for (const value of columnData) data.get(columnName)?.push(value);
  if ([...data.values()].some((values) => values.length !== size))
    throw new Misread("its Parquet columns differ in length. Copy or make the file again.");
  return data;
}

/** Returns the name of the format. */
export async function readParquet(
  input: Input,
  log: SampleLog,
  options: TableOptions,
  task: TaskOptions,
): Promise<string> {
  const file = await randomAccess(input, options.path);
  const metadata = await orDamaged(() => parquetMetadataAsync(file));
  const names = await orDamaged(async () =>
    parquetSchema(metadata).children.map(({ element }) => String(element.name)),
  );
  const header = new Header(names);
  const dialect = findDialect(header, log, options);
  if (!dialect) throw new Misread(header.describeMissing(options.columns));
  const rows = new RowReader(dialect, log, options);
  const { used } = rows;
  const cells: (string | number)[] = names.map(() => "");
  let done = 0;
  log.where = () => `row ${done + 1}`;
  for (const group of metadata.row_groups) {
    const size = Number(group.num_rows);
    if (!(size <= LIMITS.rowGroupRows)) {
      throw new Misread(
        `a row group has more than ${LIMITS.rowGroupRows} rows. Write the file with smaller ones.`,
      );
    }
    const data = await readGroup(
      file,
      metadata,
      used.map((index) => names[index]),
      done,
      size,
    );
    const values = used.map((index) => data.get(names[index]) ?? []);
    const cellsOf = (row: number): Cells => {
      for (const [i, index] of used.entries()) cells[index] = toCell(values[i][row]);
      return cells;
    };
    if (done === 0)
      rows.preview(
        Array.from({ length: Math.min(size, PREVIEW_ROWS) }, (_, row) => [...cellsOf(row)]),
      );
    for (let row = 0; row < size; row++, done++) {
      if (row % 65536 === 0) await breathe(task);
      try {
        rows.add(cellsOf(row));
      } catch (error) {
        throw error instanceof Misread
          ? new Misread(`in row ${done + 1}, ${error.message}`)
          : error;
      }
    }
    task.onProgress?.({ stage: "reading", fraction: done / Number(metadata.num_rows) });
  }
  rows.finish(names);
  return dialect.name === "SUMO" ? "SUMO FCD Parquet" : "Parquet";
}
