// What a protocol sees, read from the arrays that the engine fills.
import { InputError } from "../../common/errors.js";
import type { Interval, Reception, Receptions, View } from "./protocol.js";
import type { HostScenario } from "./wire.js";
import * as wire from "./wire.js";

// V8 folds a module's own constants into its code, and not imported ones.
const { CELL, FIELD } = wire;

/** The engine's log of frames. A vehicle may see only those that `items` lists for it. */
export class FrameLog {
  readonly rows: Float64Array;
  readonly contents: Uint8Array;
  readonly items: Int32Array;
  readonly powersMw: Float32Array;

  constructor(
    frames: number,
    readonly contentBytes: number,
  ) {
    this.rows = new Float64Array(frames * FIELD.count);
    this.contents = new Uint8Array(frames * contentBytes);
    this.items = new Int32Array(2 * frames);
    this.powersMw = new Float32Array(frames);
  }
}

// A worker runs one round at a time. As variables of the module these are out of a protocol's reach,
// and quicker to read than fields.
let io: Float64Array;
let scenario: HostScenario;
let addresses: Int32Array;
let frameLog: FrameLog;
let count = 0;

export function beginRound(cells: Float64Array, of: HostScenario, byTrack: Int32Array): void {
  [io, scenario, addresses] = [cells, of, byTrack];
  resize(0, 0);
}

export function resize(frames: number, contentBytes: number): FrameLog {
  frameLog = new FrameLog(frames, contentBytes);
  return frameLog;
}

function outOfRange(what: string, index: number, among: number): never {
  throw new RangeError(`there is no ${what} ${index} among ${among}`);
}

function frameOf(index: number): number {
  if (index >>> 0 !== index || index >= count) outOfRange("reception", index, count);
  return frameLog.items[index];
}

const read = (frame: number, field: number): number => frameLog.rows[frame * FIELD.count + field];
const localUs = (frame: number, field: number): number =>
  (read(frame, field) + io[CELL.skewNs]) / 1000;

class Heard implements Receptions {
  get length(): number {
    return count;
  }

  sender(index: number): number {
    return addresses[read(frameOf(index), FIELD.sender) | 0];
  }

  startUs(index: number): number {
    return localUs(frameOf(index), FIELD.startNs);
  }

  endUs(index: number): number {
    return localUs(frameOf(index), FIELD.endNs);
  }

  generatedUs(index: number): number {
    return read(frameOf(index), FIELD.stampNs) / 1000;
  }

  distanceM(index: number): number {
    const frame = frameOf(index);
    const along = Math.abs(read(frame, FIELD.xMm) - io[CELL.xMm]);
    const dx = scenario.ringMm > 0 ? Math.min(along, scenario.ringMm - along) : along;
    const dy = read(frame, FIELD.yMm) - io[CELL.yMm];
    return Math.sqrt(dx * dx + dy * dy) / 1000;
  }

  contentBytes(index: number): number {
    return read(frameOf(index), FIELD.contentBytes);
  }

  byte(index: number, position: number): number {
    const frame = frameOf(index);
    const bytes = read(frame, FIELD.contentBytes);
    if (position >>> 0 !== position || position >= bytes) outOfRange("byte", position, bytes);
    return frameLog.contents[frame * frameLog.contentBytes + position];
  }

  *[Symbol.iterator](): Iterator<Reception> {
    const { originM, powerDbm } = scenario;
    for (let i = 0; i < count; i++) {
      const frame = frameOf(i);
      const at = frame * frameLog.contentBytes;
      yield {
        sender: this.sender(i),
        startUs: this.startUs(i),
        endUs: this.endUs(i),
        generatedUs: this.generatedUs(i),
        xM: originM[0] + read(frame, FIELD.xMm) / 1000,
        yM: originM[1] + read(frame, FIELD.yMm) / 1000,
        bytes: read(frame, FIELD.bytes) || null,
        powerDbm: powerDbm === null ? null : 10 * Math.log10(frameLog.powersMw[i]),
        contents: frameLog.contents.slice(at, at + this.contentBytes(i)),
      };
    }
  }
}

/** A radio cannot tell apart the signals that it does not decode, so those that overlap are one. */
function garbled(): Interval[] {
  const { items } = frameLog;
  const all = Array.from(items.subarray(items.length - io[CELL.garbled]), (frame) => ({
    startUs: localUs(frame, FIELD.startNs),
    endUs: localUs(frame, FIELD.endNs),
  })).sort((a, b) => a.startUs - b.startUs);
  const merged: typeof all = [];
  for (const next of all) {
    const last = merged.at(-1);
    if (last && next.startUs <= last.endUs) last.endUs = Math.max(last.endUs, next.endUs);
    else merged.push(next);
  }
  return merged;
}

class LiveView implements View {
  readonly received = new Heard();

  get nowUs(): number {
    return io[CELL.nowNs] / 1000;
  }

  get xM(): number {
    return scenario.originM[0] + io[CELL.xMm] / 1000;
  }

  get yM(): number {
    return scenario.originM[1] + io[CELL.yMm] / 1000;
  }

  get xMps(): number {
    return io[CELL.xMmPerS] / 1000;
  }

  get yMps(): number {
    return io[CELL.yMmPerS] / 1000;
  }

  get isBusy(): boolean {
    return io[CELL.isBusy] === 1;
  }

  get intensity(): number {
    if (io[CELL.estimate] > 0) return io[CELL.estimate];
    throw new InputError(
      "read intensity, and has no estimator. Add: export const usesEstimator = true;",
    );
  }

  get garbled(): Interval[] {
    return garbled();
  }
}

const view = new LiveView();

/** Of the message that the engine has just described. */
export function currentView(): View {
  count = io[CELL.received] | 0;
  return view;
}
