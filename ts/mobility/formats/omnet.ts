// OMNeT++'s output vectors (.vec), in which Veins records each vehicle's posx, posy and speed.
//   vector ID MODULE NAME [COLUMNS]    declares a vector. E is the event, T the time and V the value.
//   ID NUMBER NUMBER ...               is one entry of it, in those columns.
import { show } from "../../common/errors.js";
import { parseDecimal } from "../../common/parameter.js";
import type { Input } from "../input.js";
import { LIMITS, Misread } from "../limits.js";
import { decodeCell, readLines } from "../lines.js";
import { Numbers } from "../numbers.js";
import { Oddity } from "../oddity.js";
import type { SampleLog, Window } from "../sample-log.js";

const RUN = /^run\s+\S+\s*$/i;
const DECLARATION = /^vector\s+\d+\s+\S+\s+\S/i;
const WORD = /"(?:[^"\\]|\\.)*"|(?:[^\s\\]|\\.)+/g;
const QUANTITY = /^(posx|posy|speed)(?::vector)?$/i;

export function isOmnet(lines: readonly string[]): boolean {
  const has = (pattern: RegExp): boolean => lines.some((line) => pattern.test(line.trim()));
  // The run's parameters may fill the head of the file before any vector is declared.
  return has(DECLARATION) || (has(/^version\s+\d+$/i) && has(RUN));
}

/** The entries in the time window, and the nearest on either side. */
class Vector {
  readonly timesS: number[] = [];
  readonly values: number[] = [];
  private lastS = -Infinity;

  constructor(readonly columns: string) {}

  /** Returns whether the vector grew. */
  add(timeS: number, value: number, { beginS = -Infinity, endS = Infinity }: Window): boolean {
    if (timeS < this.lastS)
      throw new Misread(
        `time goes back from ${this.lastS} s to ${timeS} s. Give the file as OMNeT++ wrote it.`,
      );
    const isBeyond = this.lastS > endS;
    this.lastS = timeS;
    if (isBeyond) return false;
    const { length } = this.timesS;
    const at = timeS < beginS ? 0 : length;
    this.timesS[at] = timeS;
    this.values[at] = value;
    return at === length;
  }

  byTime(): Map<number, number> {
    return new Map(this.timesS.map((timeS, i) => [timeS, this.values[i]]));
  }
}

class VectorReader {
  /** By module, and then by the quantity's name. */
  readonly modules = new Map<string, Map<string, Vector>>();
  readonly numbers = new Numbers();
  /** Null for a vector of anything else. */
  private readonly vectors = new Map<string, Vector | null>();
  private runs = 0;
  private held = 0;

  constructor(private readonly window: Window) {}

  take(text: string): void {
    if (DECLARATION.test(text)) this.declare(text);
    else if (/^\d/.test(text) && this.vectors.size > 0) this.add(text.split(/\s+/));
    else if (RUN.test(text) && this.runs++ > 0 && this.vectors.size > 0)
      throw new Misread("a second run follows the first. Give one run's file.");
  }

  /** For a last line without its line break. A number that lost digits before its point is far too small. */
  looksCut(text: string): boolean {
    if (!/^\d/.test(text)) return false;
    const [id, ...cells] = text.split(/\s+/);
    const vector = this.vectors.get(id);
    if (vector?.columns.length !== cells.length) return true;
    const value = parseDecimal(cells[vector.columns.indexOf("V")].replace(",", "."));
    return !(Math.abs(value) >= Math.abs(vector.values.at(-1) ?? 0) / 2);
  }

  private declare(text: string): void {
    const [, id, module, name, columns = "TV"] = (text.match(WORD) ?? []).map((word) =>
      decodeCell(word.replace(/^"|"$/g, "")),
    );
    if (this.vectors.has(id))
      throw new Misread(`vector ${id} is declared twice. Give one run's file.`);
    const quantity = QUANTITY.exec(name)?.[1].toLowerCase();
    this.vectors.set(id, null);
    if (quantity === undefined) return;
    if (!/^(E?TV|TE?V|TVE)$/i.test(columns))
      throw new Misread(`the columns of vector ${id} are ${show(columns)}. Write ETV or TV.`);
    const own = this.modules.get(module) ?? new Map<string, Vector>();
    if (own.has(quantity))
      throw new Misread(
        `${show(module)} has two vectors ${quantity}. Give each vehicle its own module.`,
      );
    const vector = new Vector(columns.toUpperCase());
    this.vectors.set(id, vector);
    this.modules.set(module, own.set(quantity, vector));
  }

  private add([id, ...cells]: readonly string[]): void {
    const vector = this.vectors.get(id);
    if (vector === null) return;
    if (vector?.columns.length !== cells.length) {
      const fault = vector
        ? `an entry of vector ${id} has ${cells.length} numbers, and its columns are ${vector.columns}`
        : `no vector ${show(id)} is declared`;
      throw new Misread(`${fault}. Give the .vec file as OMNeT++ wrote it.`);
    }
    const timeS = this.numbers.fromText(cells[vector.columns.indexOf("T")], "the time");
    const value = this.numbers.fromText(cells[vector.columns.indexOf("V")], "the value");
    if (vector.add(timeS, value, this.window) && ++this.held > LIMITS.vectorEntries) {
      throw new Misread(
        `there are more than ${LIMITS.vectorEntries} entries of position and speed. Choose a part with --begin and --end.`,
      );
    }
  }
}

/** "Road.node[7].veinsmobility" is the vehicle "node[7]". */
function idOf(module: string): string {
  return module.replace(/\.[^.]*mobility[^.]*$/i, "").replace(/^[^.]*\./, "");
}

/** OMNeT++ writes each vector in blocks of its own, so all are held until the end. Returns the name of the format. */
export async function readOmnet(input: Input, log: SampleLog, window: Window): Promise<string> {
  const reader = new VectorReader(window);
  let isCut = false;
  await readLines(input, (text, _, unterminated) => {
    isCut = unterminated && (input.cutOff || reader.looksCut(text));
    if (!isCut) reader.take(text);
  });
  reader.numbers.checkMarks();
  const halves = new Oddity();
  for (const [module, vectors] of reader.modules) {
    const [xs, ys, speeds] = ["posx", "posy", "speed"].map((name) => vectors.get(name)?.byTime());
    for (const timeS of new Set([...(xs?.keys() ?? []), ...(ys?.keys() ?? [])])) {
      const [x, y] = [xs?.get(timeS), ys?.get(timeS)];
      if (x === undefined || y === undefined) halves.note(() => `${show(module)} at ${timeS} s`);
      else
        log.add(log.vehicle(idOf(module), module), timeS, x, y, speeds?.get(timeS) ?? Number.NaN);
    }
    reader.modules.delete(module);
  }
  if (log.ids.length === 0) {
    throw new Misread(
      "it is a result file of OMNeT++, but no module has both vectors posx and posy. " +
        "Give the .vec file of a Veins run with **.vector-recording = true.",
    );
  }
  if (isCut || input.cutOff)
    log.warn("The file is cut off, so vehicles may be missing at any time.");
  halves.report(
    log,
    "incomplete position",
    "A posx without its posy, or the reverse, is left out.",
  );
  return "OMNeT++ vectors";
}
