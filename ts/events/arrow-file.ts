// Events in Arrow's IPC file format, a record batch at a time.
import { type FileHandle, open } from "node:fs/promises";
import * as arrow from "@uwdata/flechette";
import { InputError } from "../common/errors.js";
import type { TaskOptions } from "../common/task.js";
import { EVENT_KINDS, LOSS_CAUSES } from "../engine/names.js";
import { Misread } from "../mobility/limits.js";
import {
  type Block,
  blocksOf,
  ending,
  footerOf,
  MAGIC,
  sizeOf,
  TAIL_BYTES,
  withBlocks,
} from "./arrow-footer.js";
import {
  COLUMN_NAMES,
  COLUMN_TYPES,
  type ColumnName,
  type Encoder,
  type EventBatch,
  type EventHeader,
  type EventSource,
  FIRST_COLUMNS,
} from "./batch.js";
import { parseHeader } from "./header.js";

const HEADER_KEY = "cidc-sim";
const NEVER_NULL: readonly string[] = [
  "run",
  "mac",
  "round",
  "kind",
  "timeNs",
  "vehicle",
  "sensed",
];

type Column = Uint8Array | Int8Array | Int32Array | Float64Array;

function validity(values: Column): { validity: Uint8Array; nullCount: number } {
  const nullBitmap = new Uint8Array(8 * Math.ceil(values.length / 64));
  let nullCount = values.length;
  for (let i = 0; i < values.length; i++) {
    const valid = Number(values[i] !== -1);
    nullBitmap[i >> 3] |= valid << (i & 7);
    nullCount -= valid;
  }
  return { validity: nullBitmap, nullCount };
}

/** Polars checks a dictionary's indices even under nulls. This is a copy, as listeners get the batch too. */
function withoutNegatives(indices: Column): Column {
  const copy = indices.slice();
  for (let i = 0; i < copy.length; i++) if (copy[i] < 0) copy[i] = 0;
  return copy;
}

const ALL_TYPES: Readonly<Record<string, { readonly BYTES_PER_ELEMENT: number }>> = {
  run: Int32Array,
  mac: Int8Array,
  round: Int32Array,
  ...COLUMN_TYPES,
};
const ALL_NAMES: readonly string[] = Object.keys(ALL_TYPES);

function plainType(name: string): arrow.DataType {
  const { BYTES_PER_ELEMENT: bytes } = ALL_TYPES[name];
  return bytes === 8 ? arrow.float64() : bytes === 4 ? arrow.int32() : arrow.int8();
}

type Words = Readonly<Record<string, readonly string[] | undefined>>;

/** A whole file of one batch. The columns that have words are indices into them. */
function fileOf(columns: (name: string) => Column, words: Words, header?: EventHeader): Buffer {
  const fields: arrow.Field[] = [];
  const children = ALL_NAMES.map((name) => {
    const list = words[name];
    const dictionary = list && arrow.columnFromArray([...list], arrow.utf8());
    const type = dictionary
      ? arrow.dictionary(dictionary.type, plainType(name) as arrow.IntType)
      : plainType(name);
    const isNullable = !NEVER_NULL.includes(name);
    fields.push(arrow.field(name, type, isNullable));
    const values = columns(name);
    const Batch = arrow.batchType(type) as typeof arrow.Batch;
    const batch = new Batch({
      type,
      length: values.length,
      values: dictionary && isNullable ? withoutNegatives(values) : values,
      ...(isNullable ? validity(values) : { validity: new Uint8Array(0), nullCount: 0 }),
    });
    return new arrow.Column([Object.assign(batch, { dictionary })]);
  });
  const metadata = header && new Map([[HEADER_KEY, JSON.stringify(header)]]);
  const table = new arrow.Table({ fields, metadata: metadata ?? null }, children);
  const bytes = arrow.tableToIPC(table, { format: "file" }) as Uint8Array;
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export class ArrowEncoder implements Encoder {
  private readonly macs: string[];
  /** A file with the schema and the dictionaries, whose batch is left out. */
  private readonly model: Buffer;
  /** For the batches, which are the same whatever the words. */
  private readonly noWords: Words;
  private readonly blocks: Block[] = [];
  private size: number;

  constructor(header: EventHeader, ids: readonly string[]) {
    this.macs = [...new Set(header.runs.map(({ mac }) => mac))];
    const words = {
      mac: this.macs,
      kind: EVENT_KINDS,
      vehicle: ids,
      receiver: ids,
      reason: LOSS_CAUSES,
    };
    this.noWords = Object.fromEntries(Object.keys(words).map((name) => [name, [""]]));
    this.model = fileOf(() => new Float64Array(1), words, header);
    this.size = blocksOf(footerOf(this.model), "batches")[0].offset;
  }

  begin(): Uint8Array {
    return this.model.subarray(0, this.size);
  }

  encode(batch: EventBatch): Uint8Array {
    const { length } = batch.kind;
    const constants: Record<string, Column> = {
      run: new Int32Array(length).fill(batch.run),
      mac: new Int8Array(length).fill(this.macs.indexOf(batch.mac)),
      round: new Int32Array(length).fill(batch.round),
    };
    const file = fileOf((name) => constants[name] ?? batch[name as ColumnName], this.noWords);
    const [block] = blocksOf(footerOf(file), "batches");
    this.blocks.push({ ...block, offset: this.size });
    this.size += sizeOf(block);
    return file.subarray(block.offset, block.offset + sizeOf(block));
  }

  end(): Uint8Array {
    return ending(withBlocks(footerOf(this.model), "batches", this.blocks));
  }
}

function damaged(error: unknown): unknown {
  if (error instanceof Misread || error instanceof InputError) return error;
  return new Misread(
    `its Arrow data is damaged (${error instanceof Error ? error.message : error}). Copy or make the file again.`,
  );
}

function columnOf(batch: arrow.Table, name: string, Type: new (length: number) => Column): Column {
  const data = batch.getChild(name)?.data[0];
  if (
    !data ||
    data.values?.BYTES_PER_ELEMENT !== new Type(0).BYTES_PER_ELEMENT ||
    data.values.length < data.length
  ) {
    throw new Misread(
      `its column ${name} is missing or changed. Give the file as cidc-sim wrote it.`,
    );
  }
  const values = data.values.subarray(0, data.length) as Column;
  const nullBitmap = data.validity;
  // What lies under a null is the writer's choice.
  if (data.nullCount > 0) {
    for (let i = 0; i < values.length; i++)
      if (((nullBitmap[i >> 3] >> (i & 7)) & 1) === 0) values[i] = -1;
  }
  return values;
}

/** One batch for each stretch of the same run and round. */
function* toBatches(
  batch: arrow.Table,
  header: EventHeader,
  ids: readonly string[],
): Generator<EventBatch> {
  const [runs, rounds] = ["run", "round"].map((name) => columnOf(batch, name, Int32Array));
  const columns = COLUMN_NAMES.map((name) =>
    FIRST_COLUMNS.includes(name) || batch.getChild(name)
      ? columnOf(batch, name, COLUMN_TYPES[name])
      : new COLUMN_TYPES[name](runs.length).fill(-1),
  );
  for (let from = 0, to = 0; from < runs.length; from = to) {
    while (to < runs.length && runs[to] === runs[from] && rounds[to] === rounds[from]) to++;
    const part = Object.fromEntries(
      COLUMN_NAMES.map((name, i) => [name, columns[i].subarray(from, to)]),
    );
    yield {
      ...part,
      run: runs[from],
      round: rounds[from],
      mac: header.runs[runs[from]]?.mac,
      ids,
    } as EventBatch;
  }
}

/** Reads a stretch of the file. */
type Read = (offset: number, length: number) => Promise<Buffer>;

function readerOf(file: FileHandle, size: number): Read {
  return async (offset, length) => {
    if (!(offset >= 0 && length >= 0 && offset + length <= size))
      throw new Error("a part lies outside the file");
    return (await file.read(Buffer.allocUnsafeSlow(length), 0, length, offset)).buffer;
  };
}

/** The file as if it ended after its first batch. That has the schema and the dictionaries. */
async function readOpening(read: Read, footer: Buffer): Promise<arrow.Table> {
  const parts = [MAGIC, Buffer.alloc(2)];
  let [shorter, offset] = [footer, 8];
  for (const list of ["dictionaries", "batches"] as const) {
    const moved: Block[] = [];
    for (const block of blocksOf(footer, list).slice(0, list === "batches" ? 1 : undefined)) {
      parts.push(await read(block.offset, sizeOf(block)));
      moved.push({ ...block, offset });
      offset += sizeOf(block);
    }
    shorter = withBlocks(shorter, list, moved);
  }
  return arrow.tableFromIPC(new Uint8Array(Buffer.concat([...parts, ending(shorter)])));
}

/** Read with this schema before it, a batch gives indices and needs no dictionary. */
function indexSchema({ schema }: arrow.Table): Uint8Array {
  const fields = schema.fields.map((field) => ({
    ...field,
    type: "indices" in field.type ? field.type.indices : field.type,
  }));
  const columns = fields.map(({ type }) => new arrow.Column([], type));
  return arrow.tableToIPC(new arrow.Table({ fields }, columns), { format: "stream" }) as Uint8Array;
}

export async function openArrow(path: string, task: TaskOptions): Promise<EventSource> {
  const file = await open(path);
  try {
    const { size } = await file.stat();
    const read = readerOf(file, size);
    const tail = size < 20 ? undefined : await read(size - TAIL_BYTES, TAIL_BYTES);
    if (!tail?.subarray(4).equals(MAGIC))
      throw new Misread("it is cut off before its end. Copy it again, or repeat the run.");
    const footer = await read(size - TAIL_BYTES - tail.readInt32LE(0), tail.readInt32LE(0));
    const opening = await readOpening(read, footer);
    const header = parseHeader(opening.schema.metadata?.get(HEADER_KEY));
    const blocks = blocksOf(footer, "batches");
    const schema = indexSchema(opening);
    const words = Reflect.get(opening.getChild("vehicle")?.data[0] ?? {}, "dictionary");
    const ids = [...(words ?? [])].map(String);
    const batches = async function* (): AsyncGenerator<EventBatch> {
      for (const [i, block] of blocks.entries()) {
        task.signal?.throwIfAborted();
        task.onProgress?.({ stage: "analysing", fraction: i / blocks.length });
        try {
          yield* toBatches(
            arrow.tableFromIPC([schema, await read(block.offset, sizeOf(block))]),
            header,
            ids,
          );
        } catch (error) {
          throw damaged(error);
        }
      }
    };
    return { header, batches: batches(), hasGeneration: true, close: () => file.close() };
  } catch (error) {
    await file.close();
    throw damaged(error);
  }
}
