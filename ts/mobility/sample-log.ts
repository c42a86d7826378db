// Where every reader puts its records, in the order of the file. It keeps those in the time window,
// and each vehicle's nearest one on either side, which interpolation needs.
import { show } from "../common/errors.js";
import { LIMITS, Misread } from "./limits.js";
import { Movement } from "./movement.js";
import { type Sample, SamplePages } from "./sample-pages.js";
import type { VehicleTypes } from "./vehicle-types.js";
import { packAngle, packSpeed } from "./velocity/packing.js";

export interface Window {
  readonly beginS?: number | undefined;
  readonly endS?: number | undefined;
}

/** A shorter time without any vehicle is no sign of a stray record. */
export const LEAP_MS = 60_000;
const MOST_LEAPS = 1000;
const DAY_MS = 86_400_000;
const MOST_MS = LIMITS.spanDays * DAY_MS;

function outOfBounds(timeS: number): Misread {
  return new Misread(
    `the time ${timeS} is out of bounds: a trace may span ${LIMITS.spanDays} days. Mend a stray time, ` +
      "choose a part with --begin and --end, or give a table's unit, as in --time-unit 0.001.",
  );
}

export class SampleLog {
  readonly ids: string[] = [];
  readonly pages = new SamplePages(() => !this.movement.fitsDegrees);
  readonly movement = new Movement();
  readonly warnings: string[] = [];
  /** Says which lines the reader passed over. They may be why a file is then refused. */
  skipped: string | undefined;
  /** Times are kept as milliseconds after this, the first that the file names. */
  epochS = Number.NaN;
  /** The times of the file's steps, for formats that list them. */
  readonly stepsMs: number[] = [];
  /** Whether a vehicle that a step does not list is known to be absent. */
  listsAllSteps = false;
  /** Whether a vehicle moves straight from each sample to the next, however far apart they are. */
  isContinuous = false;
  /** A header's hint, which can be wrong. */
  saysDegrees = false;
  /** Vehicles then hop from one stretch of road to the next, which is no teleport. */
  isMesoscopic = false;
  /** The columns are named as degrees. */
  isInDegrees = false;
  /** Of the origin, once degrees have been projected. */
  latitude: number | undefined;
  /** The names of a table's columns that gave the speed. */
  speedColumns: readonly string[] = [];
  /** A recording can lose a vehicle for a moment. In a simulator's output, it is then really gone. */
  missesSamples = false;
  /** Nothing in the file tells persons from vehicles. */
  mayHoldPersons = false;
  /** What a table's numbers were taken for. Other formats have fixed units. */
  tableUnits: { readonly timeS: number; readonly distanceM: number } | undefined;
  /** Names the record that is being read, as in "line 7". */
  where: (() => string) | undefined;
  /** The first record, and those that lie far from all before them. */
  readonly leaps: { readonly timeMs: number; readonly where: string }[] = [];
  /** Those that turned out not to be vehicles. */
  readonly excluded = new Set<number>();
  lastStepS = -Infinity;
  nonVehicles = 0;
  /** Samples from this time on are void, because the file was cut off there. */
  cutMs = Infinity;

  private firstMs = Infinity;
  private lastMs = -Infinity;
  /** The span of the times in the window. Only that is limited. */
  private keptFromMs = Infinity;
  private keptToMs = -Infinity;
  private windowMs: readonly [number, number] = [-Infinity, Infinity];
  private recentS = Number.NaN;
  private recentMs = 0;
  private wasCut = false;
  private readonly numbers = new Map<string, number>();
  private readonly before: (Sample | undefined)[] = [];
  private readonly after: (Sample | undefined)[] = [];
  private readonly isInWindow: boolean[] = [];

  constructor(
    private readonly window: Window,
    readonly types: VehicleTypes,
  ) {}

  /** The number of the vehicle with this id. `key` tells apart vehicles that share an id. */
  vehicle(id: string, key: string = id): number {
    const known = this.numbers.get(key);
    if (known !== undefined) return known;
    if (id === "" || id.length > LIMITS.idBytes) {
      throw new Misread(
        `a vehicle's id is ${show(id)}. Give each an id of 1 to ${LIMITS.idBytes} characters.`,
      );
    }
    if (this.ids.length === LIMITS.vehicles) {
      throw new Misread(`there are more than ${LIMITS.vehicles} vehicles. Split the trace.`);
    }
    // A slice of a string keeps all of that string alive, so take a copy.
    const copy = structuredClone(id);
    this.numbers.set(key === id ? copy : structuredClone(key), this.ids.length);
    this.before.push(undefined);
    this.after.push(undefined);
    this.isInWindow.push(false);
    return this.ids.push(copy) - 1;
  }

  /** The file has a step at this time, with or without vehicles. */
  step(timeS: number): void {
    const timeMs = this.toMs(timeS);
    this.lastStepS = timeS;
    if (timeMs === this.stepsMs.at(-1)) return;
    // Far from the window only the last few steps matter.
    if (timeMs < this.windowMs[0] && this.stepsMs.length > 2000) this.stepsMs.splice(0, 1000);
    if (this.stepsMs.push(timeMs) > LIMITS.steps) {
      throw new Misread(
        `there are more than ${LIMITS.steps} steps. Choose a part with --begin and --end.`,
      );
    }
  }

  /** `angle` is the heading, in whatever convention the file has. Either it or the speed may be NaN. */
  add(
    vehicle: number,
    timeS: number,
    x: number,
    y: number,
    mPerS: number,
    angle: number = Number.NaN,
  ): void {
    const timeMs = this.toMs(timeS);
    this.movement.note(vehicle, timeS, x, y, mPerS);
    const speed = packSpeed(mPerS);
    const heading = packAngle(angle);
    if (timeMs >= this.windowMs[0] && timeMs <= this.windowMs[1]) {
      this.isInWindow[vehicle] = true;
      this.pages.add(vehicle, timeMs, x, y, speed, heading);
      return;
    }
    const isBefore = timeMs < this.windowMs[0];
    const nearest = isBefore ? this.before : this.after;
    const old = nearest[vehicle];
    if (!old) nearest[vehicle] = { timeMs, x, y, speed, heading };
    else if (isBefore ? timeMs >= old.timeMs : timeMs <= old.timeMs) {
      old.timeMs = timeMs;
      old.x = x;
      old.y = y;
      old.speed = speed;
      old.heading = heading;
    }
  }

  /** A reader of a file in time order may stop after a step for which this holds. */
  isPastWindow(timeS: number): boolean {
    return timeS > (this.window.endS ?? Infinity);
  }

  /** The file stops short. Its step at `timeS`, if finite, is not whole. */
  cutOff(timeS: number): void {
    this.wasCut = true;
    if (Number.isFinite(timeS)) this.cutMs = this.toMs(timeS);
  }

  warn(warning: string): void {
    if (!this.warnings.includes(warning)) this.warnings.push(warning);
  }

  /** Ends the reading, and returns the part of the window that the file covers. */
  finish(): { beginMs: number; endMs: number } {
    let lastMs = this.lastMs;
    if (this.cutMs <= lastMs) {
      lastMs = this.stepsMs.findLast((timeMs) => timeMs < this.cutMs) ?? -Infinity;
    }
    if (this.firstMs > lastMs) {
      const cause = this.wasCut
        ? "it is cut off before its first step ends"
        : "it holds no vehicles";
      throw new Misread(
        `${cause}. Check that the run that wrote it had traffic and came to its end.`,
      );
    }
    if (this.wasCut) {
      this.warn(
        `The file is cut off. Its whole steps, up to ${this.toSeconds(lastMs)} s, are used.`,
      );
    }
    const beginMs = Math.max(this.firstMs, this.windowMs[0]);
    const endMs = Math.min(lastMs, this.windowMs[1]);
    if (beginMs > endMs) {
      const edge =
        beginMs > lastMs
          ? `ends at ${this.toSeconds(lastMs)}`
          : `begins at ${this.toSeconds(this.firstMs)}`;
      throw new Misread(
        `it ${edge} s, outside --begin and --end. They are in the trace's own time.`,
      );
    }
    for (const vehicle of this.ids.keys()) this.addNearest(vehicle, beginMs, endMs);
    return { beginMs, endMs };
  }

  toSeconds(timeMs: number): number {
    return Math.round(this.epochS * 1000 + timeMs) / 1000;
  }

  /** Adds a vehicle's samples beside the window, if it can be in the window on its way from or to them. */
  private addNearest(vehicle: number, beginMs: number, endMs: number): void {
    // No longer gap than a day is bridged.
    const reachMs = this.isContinuous ? Infinity : DAY_MS;
    const near = [this.before[vehicle], this.after[vehicle]].filter(
      (s): s is Sample =>
        s !== undefined && s.timeMs >= beginMs - reachMs && s.timeMs <= endMs + reachMs,
    );
    if (near.length < 2 && !this.isInWindow[vehicle]) return;
    for (const { timeMs, x, y, speed, heading } of near) {
      this.keep(timeMs);
      this.pages.add(vehicle, timeMs, x, y, speed, heading);
    }
  }

  private keep(timeMs: number): void {
    this.keptFromMs = Math.min(this.keptFromMs, timeMs);
    this.keptToMs = Math.max(this.keptToMs, timeMs);
    if (this.keptToMs - this.keptFromMs > MOST_MS) throw outOfBounds(this.toSeconds(timeMs));
  }

  private toMs(timeS: number): number {
    if (timeS === this.recentS) return this.recentMs;
    if (!(Math.abs(timeS) < 1e11)) throw outOfBounds(timeS);
    if (Number.isNaN(this.epochS)) {
      const { beginS = -Infinity, endS = Infinity } = this.window;
      this.epochS = timeS;
      this.windowMs = [Math.round((beginS - timeS) * 1000), Math.round((endS - timeS) * 1000)];
    }
    const timeMs = Math.round((timeS - this.epochS) * 1000);
    const leaps = timeMs < this.firstMs - LEAP_MS || timeMs > this.lastMs + LEAP_MS;
    if (leaps && this.where && this.leaps.length < MOST_LEAPS)
      this.leaps.push({ timeMs, where: this.where() });
    this.firstMs = Math.min(this.firstMs, timeMs);
    this.lastMs = Math.max(this.lastMs, timeMs);
    if (timeMs >= this.windowMs[0] && timeMs <= this.windowMs[1]) this.keep(timeMs);
    this.recentS = timeS;
    this.recentMs = timeMs;
    return timeMs;
  }
}
