// Events as plain CSV. The first row carries the header as JSON in the column `info`, and the last
// marks the end, so that a cut-off file is known.
import Papa from "papaparse";
import { show } from "../common/errors.js";
import { EVENT_KINDS, LOSS_CAUSES } from "../engine/names.js";
import type { Input } from "../mobility/input.js";
import { Misread } from "../mobility/limits.js";
import { decodeCell, readBlocks } from "../mobility/lines.js";
import { inertCell } from "../results/format.js";
import {
  COLUMN_NAMES,
  ColumnBuilder,
  type Encoder,
  type Event,
  type EventBatch,
  type EventHeader,
  type EventSource,
  FIRST_COLUMNS,
} from "./batch.js";
import { parseHeader } from "./header.js";

const FIRST_NAMES: readonly string[] = ["run", "mac", "round", ...FIRST_COLUMNS, "info"];
const NAMES: readonly string[] = [...FIRST_NAMES, ...COLUMN_NAMES.slice(FIRST_COLUMNS.length)];
const INFO = NAMES.indexOf("info");
export const CSV_HEAD: string = FIRST_NAMES.join(",");
const BATCH_ROWS = 16384;

const quoted = (text: string): string => Papa.unparse([[inertCell(text)]]);
const cell = (value: number): number | string => (value === -1 ? "" : value);

function infoRow(kind: string, info: string): string {
  return `${NAMES.map((name) => (name === "kind" ? kind : name === "info" ? quoted(info) : "")).join(",")}\n`;
}

export class CsvEncoder implements Encoder {
  private readonly names: string[];
  private rows = 0;

  constructor(
    private readonly header: EventHeader,
    ids: readonly string[],
  ) {
    this.names = ids.map(quoted);
  }

  begin(): string {
    return `${NAMES.join()}\n${infoRow("header", JSON.stringify(this.header))}`;
  }

  encode(b: EventBatch): string {
    const start = `${b.run},${quoted(b.mac)},${b.round}`;
    const lines: string[] = [];
    for (let i = 0; i < b.kind.length; i++) {
      lines.push(
        `${start},${EVENT_KINDS[b.kind[i]]},${b.timeNs[i]},${this.names[b.vehicle[i]]},${cell(b.generatedNs[i])},` +
          `${this.names[b.receiver[i]] ?? ""},${cell(b.distanceMm[i])},${LOSS_CAUSES[b.reason[i]] ?? ""},${b.sensed[i]},` +
          `${cell(b.counter[i])},${cell(b.estimate[i])},${cell(b.intensity[i])},${cell(b.xMm[i])},${cell(b.yMm[i])},,${cell(b.airtimeNs[i])},${cell(b.bytes[i])},${cell(b.group[i])},${cell(b.xMmPerS[i])},${cell(b.yMmPerS[i])},${cell(b.aifsNs[i])},` +
          `${cell(b.subchannel[i])},${cell(b.subchannels[i])},${cell(b.copy[i])}\n`,
      );
    }
    this.rows += lines.length;
    return lines.join("");
  }

  end(): string {
    return infoRow("end", String(this.rows));
  }
}

async function* readRows(
  input: Input,
): AsyncGenerator<{ rows: string[][]; firstLine: number }, void> {
  for await (const { text, firstLine, unterminated } of readBlocks(input)) {
    const rows = Papa.parse<string[]>(text, { delimiter: ",", newline: "\n" }).data;
    if (!unterminated) yield { rows, firstLine };
  }
}

class RowParser {
  readonly ids: string[] = [];
  private readonly numbers = new Map<string, number>();

  constructor(private readonly width: number) {}

  parse(cells: readonly string[]): Event {
    if (cells.length !== this.width)
      throw new Misread(
        `the row has ${cells.length} cells, not ${this.width}. Give the file as cidc-sim wrote it.`,
      );
    const event: Event = {};
    for (const [i, name] of COLUMN_NAMES.entries()) {
      const text = cells[i < FIRST_COLUMNS.length ? 3 + i : 4 + i] ?? "";
      const words: readonly string[] | undefined =
        name === "kind" ? EVENT_KINDS : name === "reason" ? LOSS_CAUSES : undefined;
      const value =
        text === ""
          ? -1
          : name === "vehicle" || name === "receiver"
            ? this.vehicle(text)
            : (words?.indexOf(text) ?? Number(text));
      if (text !== "" && !((value >= 0 || name.endsWith("PerS")) && Number.isInteger(value))) {
        throw new Misread(`${name} is ${show(text)}. Give the file as cidc-sim wrote it.`);
      }
      event[name] = value;
    }
    return event;
  }

  private vehicle(text: string): number {
    let number = this.numbers.get(text);
    if (number === undefined) {
      number = this.ids.push(structuredClone(decodeCell(text).replace(/^'/, ""))) - 1;
      this.numbers.set(structuredClone(text), number);
    }
    return number;
  }
}

export async function openCsv(input: Input): Promise<EventSource> {
  const blocks = readRows(input);
  const first = { rows: [] as string[][], firstLine: 1 };
  while (first.rows.length < 2) {
    const next = await blocks.next();
    if (next.done)
      throw new Misread("it is cut off before its end. Copy it again, or repeat the run.");
    first.rows.push(...next.value.rows);
  }
  const header = parseHeader(decodeCell(first.rows[1][INFO] ?? ""));

  const batches = async function* (): AsyncGenerator<EventBatch> {
    const parser = new RowParser(first.rows[0].length);
    const builder = new ColumnBuilder();
    let [run, round, count, announced] = [0, 0, 0, Number.NaN];
    const take = (): EventBatch => ({
      ...builder.take(),
      run,
      round,
      mac: header.runs[run]?.mac,
      ids: parser.ids,
    });
    for (
      let block: typeof first | undefined = first;
      block;
      block = (await blocks.next()).value ?? undefined
    ) {
      for (const [i, cells] of block.rows.entries()) {
        if (block.firstLine + i <= 2 || cells.length === 1) continue;
        if (cells[3] === "end") {
          announced = Number(cells[INFO]);
          continue;
        }
        const isNew = Number(cells[0]) !== run || Number(cells[2]) !== round;
        if (builder.size >= (isNew ? 1 : BATCH_ROWS)) yield take();
        [run, round] = [Number(cells[0]), Number(cells[2])];
        try {
          builder.add(parser.parse(cells));
        } catch (error) {
          throw error instanceof Misread ? input.error(block.firstLine + i, error.message) : error;
        }
        count++;
      }
    }
    if (Number.isNaN(announced))
      throw new Misread("it is cut off before its end. Copy it again, or repeat the run.");
    if (count !== announced)
      throw new Misread(
        `it has ${count} events, and its last row says ${announced}. Give the file as cidc-sim wrote it.`,
      );
    if (builder.size > 0) yield take();
  };
  return { header, batches: batches(), hasGeneration: true, close: () => input.close() };
}
