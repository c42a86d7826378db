// pNEUMA: a row for each vehicle, of four cells about it and then six for each of its samples.
import type { Input } from "../input.js";
import { Misread } from "../limits.js";
import { decodeCell, headText, readLines } from "../lines.js";
import { Numbers } from "../numbers.js";
import type { SampleLog } from "../sample-log.js";

const HEADER =
  /^"?track_id"?([;,\t|])\W*type\W+traveled_d\W+avg_speed\W+lat\W+lon\W+speed\W+lon_acc\W+lat_acc\W+time\W*$/i;
const LEADING = 4;
const PER_SAMPLE = 6;

function cellsOf(line: string, separator: string): string[] {
  const cells = line.replaceAll('"', "").split(separator);
  return cells.slice(0, cells.findLastIndex((cell) => cell.trim() !== "") + 1);
}

/** With one sample to a row, the same header is that of a plain table. */
export function isPneuma(input: Input): boolean {
  const lines = headText(input).text.split(/\r\n?|\n/);
  const separator = lines.map((line) => HEADER.exec(line.trim())?.[1]).find(Boolean);
  return (
    separator !== undefined &&
    lines.some((line) => cellsOf(line, separator).length > LEADING + PER_SAMPLE)
  );
}

/** Returns the name of the format. */
export async function readPneuma(input: Input, log: SampleLog): Promise<string> {
  const numbers = new Numbers();
  let separator: string | undefined;
  let isCut = false;
  log.isInDegrees = true;
  log.missesSamples = true;
  await readLines(input, (text, line, unterminated) => {
    if (separator === undefined) {
      separator = HEADER.exec(text)?.[1];
      return;
    }
    const cells = cellsOf(text, separator);
    if (cells.length === 0 || HEADER.test(text)) return;
    const samples = (cells.length - LEADING) / PER_SAMPLE;
    const isWhole = Number.isInteger(samples);
    isCut = unterminated && (input.cutOff || !isWhole);
    if (isCut) return;
    if (!isWhole)
      throw new Misread(
        `the row has ${cells.length} cells, where pNEUMA has ${LEADING} and then ${PER_SAMPLE} for each sample. A spreadsheet cuts such long rows: give the original file.`,
      );
    if (/pedestrian/i.test(cells[1])) {
      log.nonVehicles += samples;
      return;
    }
    log.where = () => `line ${line}`;
    const vehicle = log.vehicle(decodeCell(cells[0]).trim());
    const type = log.types.number(decodeCell(cells[1]).trim());
    for (let at = LEADING; at < cells.length; at += PER_SAMPLE) {
      if (!log.types.admits(vehicle, type)) continue;
      log.add(
        vehicle,
        numbers.fromText(cells[at + 5], "the time"),
        numbers.fromText(cells[at + 1], "the longitude"),
        numbers.fromText(cells[at], "the latitude"),
        numbers.fromText(cells[at + 2], "the speed") / 3.6,
      );
    }
  });
  numbers.checkMarks();
  if (isCut || input.cutOff) log.warn("The file is cut off, so vehicles are missing.");
  return "pNEUMA";
}
