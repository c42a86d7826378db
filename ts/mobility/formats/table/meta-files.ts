// The files that lie beside NN_tracks.csv in highD and its kin.
import { readFileSync } from "node:fs";
import type { SampleLog } from "../../sample-log.js";
import type { TableOptions } from "./dialect.js";
import { Header } from "./header.js";

const USUAL_FRAME_RATE = 25;

/** NN_<name>.csv, or a table without columns if that cannot be read. */
function readMeta(path: string | undefined, name: string): { header: Header; rows: string[][] } {
  const meta = path?.replace(/_tracks\.\w+(\.gz)?$/, `_${name}.csv`);
  let text = "";
  try {
    if (meta && meta !== path) text = readFileSync(meta, "utf8");
  } catch {
    // The callers do without.
  }
  const [names, ...rows] = text.split("\n").map((line) => line.trim().split(/[,;]/));
  return { header: new Header(names), rows };
}

/** The seconds per frame. */
export function frameS({ path, timeUnitS }: TableOptions, log: SampleLog): number {
  if (timeUnitS !== undefined) return timeUnitS;
  const { header, rows } = readMeta(path, "recordingMeta");
  const rate = Number(rows[0]?.[header.find("framerate")]);
  if (rate > 0) return 1 / rate;
  log.warn(
    `No recordingMeta.csv with a frameRate lies beside the file, so the usual ${USUAL_FRAME_RATE} frames a second are assumed. --time-unit sets a frame's length.`,
  );
  return 1 / USUAL_FRAME_RATE;
}

/** Each track's class, such as "car", by its id. */
export function trackClasses({ path }: TableOptions): ReadonlyMap<string, string> {
  const { header, rows } = readMeta(path, "tracksMeta");
  const [id, name] = [header.find("trackid", "id"), header.find("class")];
  return new Map(rows.map((cells) => [cells[id], cells[name] ?? ""]));
}
