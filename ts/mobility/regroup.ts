// From the order of the file to one run of samples per vehicle, in time order and in millimetres.
import { plural } from "../common/errors.js";
import { breathe, type TaskOptions } from "../common/task.js";
import { LIMITS, Misread } from "./limits.js";
import type { SampleLog } from "./sample-log.js";
import type { Page } from "./sample-pages.js";

export interface Samples {
  readonly ids: readonly string[];
  /** How many of the vehicles each type has. */
  readonly types: Readonly<Record<string, number>>;
  /** Vehicle v owns the samples from `first[v]` to `first[v + 1]`. */
  readonly first: Uint32Array;
  /** The part of the window in which there are vehicles, after the log's epoch. */
  readonly beginMs: number;
  readonly endMs: number;
  /** After `beginMs`. */
  readonly timeMs: Int32Array;
  /** From the lower left corner, `originM`. */
  readonly xMm: Int32Array;
  readonly yMm: Int32Array;
  /** Both as velocity/packing.ts has them. */
  readonly speed: Uint16Array;
  readonly heading: Uint16Array;
  readonly originM: readonly [number, number];
  /** Of the box around all samples. */
  readonly sizeM: readonly [number, number];
}

type Span = Pick<Samples, "beginMs" | "endMs">;

interface SampleCounts {
  readonly counts: Uint32Array;
  /** For each vehicle: the time, x and y of its first sample, and the time of its last. */
  readonly marks: Float64Array;
}

function countSamples(log: SampleLog): SampleCounts {
  const counts = new Uint32Array(log.ids.length);
  const marks = new Float64Array(4 * log.ids.length);
  for (const { vehicle: vehicles, timeMs, x, y, size, perUnit } of log.pages.all) {
    for (let i = 0; i < size; i++) {
      const time = log.pages.originMs + timeMs[i];
      if (time >= log.cutMs) continue;
      const vehicle = vehicles[i];
      const at = 4 * vehicle;
      const isNew = counts[vehicle]++ === 0;
      if (isNew || time > marks[at + 3]) marks[at + 3] = time;
      if (isNew || time < marks[at]) marks.set([time, x[i] / perUnit, y[i] / perUnit], at);
    }
  }
  return { counts, marks };
}

/** The least and the greatest of one coordinate, among a page's wanted samples. */
function spanOf(page: Page, axis: "x" | "y", wanted: Int32Array, cutMs: number): [number, number] {
  const { vehicle, timeMs, size, perUnit, [axis]: values } = page;
  let low = Infinity;
  let high = -Infinity;
  for (let i = 0; i < size; i++) {
    const value = values[i];
    if ((value >= low && value <= high) || wanted[vehicle[i]] < 0 || timeMs[i] >= cutMs) continue;
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  return [low / perUnit, high / perUnit];
}

function boxOf(log: SampleLog, wanted: Int32Array): Pick<Samples, "originM" | "sizeM"> {
  const [[lowX, highX], [lowY, highY]] = (["x", "y"] as const).map((axis) =>
    log.pages.all
      .map((page) => spanOf(page, axis, wanted, log.cutMs - log.pages.originMs))
      .reduce((a, b) => [Math.min(a[0], b[0]), Math.max(a[1], b[1])]),
  );
  const extentKm = Math.max(highX - lowX, highY - lowY) / 1000;
  if (extentKm > LIMITS.extentKm || Math.max(Math.abs(lowX), Math.abs(lowY)) > 1e9) {
    throw new Misread(
      `its positions run from (${lowX}, ${lowY}) to (${highX}, ${highY}), and the limit is ` +
        `${LIMITS.extentKm} km across. Remove placeholder values, or give a table's unit with --distance-unit.`,
    );
  }
  return { originM: [Math.floor(lowX), Math.floor(lowY)], sizeM: [highX - lowX, highY - lowY] };
}

/** Copies each sample to its vehicle's `next` place, unless that is negative. */
function scatter(page: Page, to: Samples, next: Int32Array, beginMs: number, cutMs: number): void {
  const { vehicle: vehicles, timeMs, x, y, speed, heading, size, perUnit } = page;
  const { timeMs: toTimeMs, xMm, yMm, speed: toSpeed, heading: toHeading } = to;
  const [originX, originY] = to.originM;
  for (let i = 0; i < size; i++) {
    const vehicle = vehicles[i];
    if (next[vehicle] < 0 || timeMs[i] >= cutMs) continue;
    const at = next[vehicle]++;
    toTimeMs[at] = timeMs[i] - beginMs;
    xMm[at] = (x[i] / perUnit - originX) * 1000 + 0.5;
    yMm[at] = (y[i] / perUnit - originY) * 1000 + 0.5;
    toSpeed[at] = speed[i];
    toHeading[at] = heading[i];
  }
}

function sortRun(samples: Samples, start: number, end: number): void {
  const { timeMs, xMm, yMm, speed, heading } = samples;
  let sorted = true;
  for (let i = start + 1; sorted && i < end; i++) sorted = timeMs[i - 1] <= timeMs[i];
  if (sorted) return;
  const order = Uint32Array.from({ length: end - start }, (_, i) => start + i);
  order.sort((a, b) => timeMs[a] - timeMs[b] || a - b);
  for (const column of [timeMs, xMm, yMm, speed, heading]) {
    column.set(
      Int32Array.from(order, (from) => column[from]),
      start,
    );
  }
}

function noVehicles(log: SampleLog, { beginMs, endMs }: Span): Misread {
  const span = `from ${log.toSeconds(beginMs)} s to ${log.toSeconds(endMs)} s`;
  if (log.types.leftOut > 0)
    return new Misread(
      `it holds no vehicles of these --types ${span}. Give others, or another time window.`,
    );
  return new Misread(
    log.nonVehicles > 0
      ? `it holds no vehicles ${span}: all ${plural(log.nonVehicles, "record")} were left out as persons or containers. ` +
          "Give a trace with vehicles, or remove the column that marks them as persons."
      : `it holds no vehicles ${span}. Give a trace, or a time window, with traffic.`,
  );
}

/**
 * Without the empty steps before the first vehicle and after the last, which only some forms of a
 * run have. A file of waypoints sets its own span.
 */
function trimmed(
  log: SampleLog,
  window: Span,
  vehicles: readonly number[],
  { marks }: SampleCounts,
): Span {
  if (log.isContinuous) return window;
  const lastMs = vehicles.reduce((latest, v) => Math.max(latest, marks[4 * v + 3]), -Infinity);
  return {
    beginMs: Math.max(window.beginMs, marks[4 * vehicles[0]]),
    endMs: Math.min(window.endMs, lastMs),
  };
}

/**
 * Vehicles are numbered by when and where they first appear. Random draws go by that number, so
 * every form of one trace gives the same results, whatever its ids and the order of its rows.
 */
export async function regroup(log: SampleLog, window: Span, task: TaskOptions): Promise<Samples> {
  const sampleCounts = countSamples(log);
  const { counts, marks } = sampleCounts;
  for (const vehicle of log.excluded) log.nonVehicles += counts[vehicle];
  const order = [...log.ids.keys()]
    .filter(
      (v) =>
        counts[v] > 0 &&
        !log.excluded.has(v) &&
        marks[4 * v] <= window.endMs &&
        marks[4 * v + 3] >= window.beginMs,
    )
    .sort(
      (a, b) =>
        marks[4 * a] - marks[4 * b] ||
        marks[4 * a + 1] - marks[4 * b + 1] ||
        marks[4 * a + 2] - marks[4 * b + 2],
    );
  if (order.length === 0) throw noVehicles(log, window);
  const first = new Uint32Array(order.length + 1);
  const next = new Int32Array(log.ids.length).fill(-1);
  for (const [place, vehicle] of order.entries()) {
    next[vehicle] = first[place];
    first[place + 1] = first[place] + counts[vehicle];
  }
  const size = first[order.length];
  const samples: Samples = {
    ids: order.map((vehicle) => log.ids[vehicle]),
    types: log.types.count(order),
    first,
    ...trimmed(log, window, order, sampleCounts),
    timeMs: new Int32Array(size),
    xMm: new Int32Array(size),
    yMm: new Int32Array(size),
    speed: new Uint16Array(size),
    heading: new Uint16Array(size),
    ...boxOf(log, next),
  };
  const { all, originMs } = log.pages;
  for (const page of all) {
    scatter(page, samples, next, samples.beginMs - originMs, log.cutMs - originMs);
    page.free();
    await breathe(task);
  }
  for (let v = 0; v < order.length; v++) sortRun(samples, first[v], first[v + 1]);
  return samples;
}
