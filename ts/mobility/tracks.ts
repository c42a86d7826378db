// Cuts each vehicle's samples into tracks: stretches along which interpolation is true.
import { show } from "../common/errors.js";
import { Misread } from "./limits.js";
import { Oddity } from "./oddity.js";
import type { Samples } from "./regroup.js";
import type { SampleLog } from "./sample-log.js";
import { NOT_STATED } from "./velocity/packing.js";
import { type Stated, settleStated } from "./velocity/stated.js";

export interface Tracks {
  /** For each track, the id of its vehicle. */
  readonly ids: readonly string[];
  /** Track t owns the samples from `firstSample[t]` to `firstSample[t + 1]`. */
  readonly firstSample: Uint32Array;
  /** After the trace's begin, and rising within a track. */
  readonly timeMs: Int32Array;
  /** From `originM`, and never negative. */
  readonly xMm: Int32Array;
  readonly yMm: Int32Array;
  /** The file's, where it agrees with the positions. A sample without one has NOT_STATED. */
  readonly speedCmPerS?: Uint16Array;
  /** The same for the heading, in hundredths of a degree clockwise from the y axis. */
  readonly headingCentiDeg?: Uint16Array;
  readonly originM: readonly [number, number];
}

export const FASTEST_M_PER_S = 90;
/** Room for an instant lane change, or a hop into a parking place. */
export const SLACK_M = 15;
/** A missed sample doubles the interval. Rounded times can stretch it by half. */
const GAP_PERIODS = 1.75;
/** A recording may miss one sample, or any number for a few seconds, if the velocity changes little. */
const DROPOUT = { periods: 2.5, ms: 3000, changeMPerS: 5 } as const;
/** A GPS logger may pause while its car stands. After a longer time the car was parked, and silent. */
const PAUSE = { ms: 3_600_000, driftM: 10, drivingMPerS: 5 } as const;

function median(counts: ReadonlyMap<number, number>): number {
  let rest = [...counts.values()].reduce((sum, count) => sum + count, 0) / 2;
  for (const [value, count] of [...counts].sort(([a], [b]) => a - b)) {
    rest -= count;
    if (rest <= 0) return value;
  }
  return Infinity;
}

function tally(counts: Map<number, number>, intervalMs: number): void {
  if (intervalMs > 0) counts.set(intervalMs, (counts.get(intervalMs) ?? 0) + 1);
}

function distanceM({ xMm, yMm }: Samples, a: number, b: number): number {
  return Math.sqrt((xMm[a] - xMm[b]) ** 2 + (yMm[a] - yMm[b]) ** 2) / 1000;
}

/** The higher of two samples' speeds, rounded up to whole m/s. Infinite if either has none. */
function higherSpeed({ speed }: Samples, a: number, b: number): number {
  const cmPerS = Math.max(speed[a], speed[b]);
  return cmPerS === NOT_STATED ? Infinity : Math.ceil(cmPerS / 100);
}

/** The usual time between samples, and whether the speed column agrees with the positions. */
function survey(samples: Samples, log: SampleLog): { periodMs: number; speedsFit: boolean } {
  const { first, timeMs } = samples;
  const intervals = new Map<number, number>();
  let fitting = 0;
  let pairs = 0;
  for (let v = 0; v + 1 < first.length; v++) {
    for (let i = first[v] + 1; i < first[v + 1]; i++, pairs++) {
      if (!log.listsAllSteps) tally(intervals, timeMs[i] - timeMs[i - 1]);
      const drivenM = (higherSpeed(samples, i - 1, i) * (timeMs[i] - timeMs[i - 1])) / 1000;
      if (!(distanceM(samples, i - 1, i) > 1.25 * drivenM + 1)) fitting++;
    }
  }
  for (let i = 1; log.listsAllSteps && i < log.stepsMs.length; i++) {
    tally(intervals, log.stepsMs[i] - log.stepsMs[i - 1]);
  }
  return { periodMs: median(intervals), speedsFit: fitting > 0.6 * pairs };
}

class Cutter {
  readonly periodMs: number;
  private readonly speedsFit: boolean;
  /** A longer interval is a gap. */
  private readonly longestMs: number;
  private readonly stepNumbers = new Map<number, number>();
  private readonly gaps = new Oddity();
  private readonly dropouts = new Oddity();
  private readonly pauses = new Oddity();
  private readonly jumps = new Oddity();
  private readonly repeats = new Oddity();

  constructor(
    private readonly samples: Samples,
    private readonly log: SampleLog,
    private readonly beginMs: number,
    private readonly maxGapS: number | undefined,
  ) {
    ({ periodMs: this.periodMs, speedsFit: this.speedsFit } = survey(samples, log));
    this.longestMs =
      maxGapS === undefined ? GAP_PERIODS * this.periodMs : Math.round(maxGapS * 1000);
    const { stepsMs } = log;
    // With even steps, a missed one shows in the interval alone.
    const uneven = stepsMs.some((ms, i) => i > 0 && ms - stepsMs[i - 1] < 0.9 * this.periodMs);
    if (log.listsAllSteps && uneven) {
      for (const [number, ms] of stepsMs.entries()) this.stepNumbers.set(ms - beginMs, number);
    }
  }

  /** Works in place. Of samples that share a time, the last stays: rounding moved the others there. */
  cut({ usesSpeeds, usesHeadings }: Stated): Tracks {
    const { first, timeMs, xMm, yMm, speed, heading, originM } = this.samples;
    const ids: string[] = [];
    const starts: number[] = [];
    let size = 0;
    let start = 0;
    for (const [v, id] of this.samples.ids.entries()) {
      for (let i = first[v]; i < first[v + 1]; i++) {
        const isFirst = i === first[v];
        if (!isFirst && timeMs[i] === timeMs[size - 1]) {
          this.repeat(id, --size, i);
        } else if (isFirst || this.breaks(id, size - 1, i, start, first[v + 1])) {
          start = size;
          ids.push(id);
          starts.push(size);
        }
        timeMs[size] = timeMs[i];
        xMm[size] = xMm[i];
        yMm[size] = yMm[i];
        speed[size] = speed[i];
        heading[size++] = heading[i];
        const last = this.lastPlain(i, first[v + 1]);
        if (size <= i && last > i) {
          for (const column of [timeMs, xMm, yMm, speed, heading])
            column.copyWithin(size, i + 1, last + 1);
        }
        size += last - i;
        i = last;
      }
    }
    const { log } = this;
    this.gaps.report(
      log,
      "gap",
      "A vehicle is off the road in a gap, and new when it returns. --max-gap bridges short ones.",
    );
    this.dropouts.report(
      log,
      "short dropout",
      "The vehicle drives on as before, so its place is interpolated. --max-gap sets the longest to bridge.",
    );
    this.pauses.report(
      log,
      "pause",
      "The vehicle is at the same place afterwards, so it stands there meanwhile. --max-gap sets the longest to bridge.",
    );
    this.jumps.report(
      log,
      "jump",
      log.isMesoscopic
        ? "The run is mesoscopic, so positions are coarse. Jumps are interpolated."
        : "As in a teleport, a vehicle is off the road during a jump, and new after it.",
    );
    this.repeats.report(
      log,
      "repeated time",
      "The last record of each is used. In SUMO, a higher --precision avoids this.",
    );
    return {
      ids,
      firstSample: Uint32Array.from([...starts, size]),
      timeMs: timeMs.subarray(0, size),
      xMm: xMm.subarray(0, size),
      yMm: yMm.subarray(0, size),
      ...(usesSpeeds && { speedCmPerS: speed.subarray(0, size) }),
      ...(usesHeadings && { headingCentiDeg: heading.subarray(0, size) }),
      originM,
    };
  }

  /** The last sample that follows on from `from` by steps too short to be a gap or a jump. Most do. */
  private lastPlain(from: number, end: number): number {
    const { timeMs, xMm, yMm } = this.samples;
    const longestMs = this.stepNumbers.size === 0 ? this.longestMs : 0;
    let i = from + 1;
    for (; i < end; i++) {
      const ms = timeMs[i] - timeMs[i - 1];
      const mm = Math.abs(xMm[i] - xMm[i - 1]) + Math.abs(yMm[i] - yMm[i - 1]);
      if (ms === 0 || ms > longestMs || mm > 1000 * SLACK_M) break;
    }
    return i - 1;
  }

  private at(id: string, sample: number): string {
    return `${show(id)} at ${this.log.toSeconds(this.beginMs + this.samples.timeMs[sample])} s`;
  }

  // A closure in the callers would cost an allocation for every sample, odd or not.
  private note(oddity: Oddity, id: string, sample: number): void {
    oddity.note(() => this.at(id, sample));
  }

  private repeat(id: string, a: number, b: number): void {
    if (distanceM(this.samples, a, b) > 2 * SLACK_M) {
      throw new Misread(
        `vehicle ${this.at(id, a)} is in two places. Give one run, with a different id for each vehicle.`,
      );
    }
    this.note(this.repeats, id, a);
  }

  /** Between samples a and b. The track began at `start`, and the vehicle's samples stop before `end`. */
  private breaks(id: string, a: number, b: number, start: number, end: number): boolean {
    const { timeMs } = this.samples;
    if (this.log.isContinuous) return false;
    if (!this.isGap(timeMs[a], timeMs[b])) return this.jumpsAway(id, a, b);
    const kind = this.kindOfGap(a, b, a > start ? a - 1 : a, b + 1 < end ? b + 1 : b);
    this.note(kind, id, a);
    return kind === this.gaps;
  }

  /** `before` and `after` are the samples around a and b, or a and b themselves where there are none. */
  private kindOfGap(a: number, b: number, before: number, after: number): Oddity {
    if (!this.log.missesSamples || this.maxGapS !== undefined) return this.gaps;
    const intervalMs = this.samples.timeMs[b] - this.samples.timeMs[a];
    const isDropout =
      intervalMs <= Math.max(DROPOUT.periods * this.periodMs, DROPOUT.ms) &&
      ((before < a && this.keepsCourse(a, b, before, a)) ||
        (after > b && this.keepsCourse(a, b, b, after)));
    if (isDropout) return this.dropouts;
    return intervalMs <= PAUSE.ms && this.staysPut(a, b, before, after) ? this.pauses : this.gaps;
  }

  /** In m/s. Zero across a gap, or from a sample to itself. */
  private velocity(from: number, to: number): [number, number] {
    const { timeMs, xMm, yMm } = this.samples;
    const ms = timeMs[to] - timeMs[from];
    if (ms === 0 || ms > this.longestMs) return [0, 0];
    return [(xMm[to] - xMm[from]) / ms, (yMm[to] - yMm[from]) / ms];
  }

  private staysPut(a: number, b: number, before: number, after: number): boolean {
    const { xMm, yMm } = this.samples;
    const [[inX, inY], [outX, outY]] = [this.velocity(before, a), this.velocity(b, after)];
    // One that leaves at the road's end may pass its id on to one that enters there.
    if (inX * outX + inY * outY < -(PAUSE.drivingMPerS ** 2)) return false;
    // The logger may sleep through a step of arriving, and one of leaving.
    return [0, 1, 2].some((steps) => {
      const ms = (steps * this.periodMs) / 2;
      const dxMm = xMm[b] - xMm[a] - (inX + outX) * ms;
      const dyMm = yMm[b] - yMm[a] - (inY + outY) * ms;
      return Math.hypot(dxMm, dyMm) <= 1000 * PAUSE.driftM;
    });
  }

  /** Whether the move from a to b has about the velocity of that from c to d. A reused id has not. */
  private keepsCourse(a: number, b: number, c: number, d: number): boolean {
    const { timeMs, xMm, yMm } = this.samples;
    const seconds = (timeMs[b] - timeMs[a]) / 1000;
    const share = (timeMs[b] - timeMs[a]) / (timeMs[d] - timeMs[c]);
    const [dx, dy] = [xMm, yMm].map((mm) => (mm[b] - mm[a] - share * (mm[d] - mm[c])) / 1000);
    return Math.hypot(dx, dy) <= SLACK_M + DROPOUT.changeMPerS * seconds;
  }

  private jumpsAway(id: string, a: number, b: number): boolean {
    const { timeMs } = this.samples;
    const seconds = (timeMs[b] - timeMs[a]) / 1000;
    const speed = higherSpeed(this.samples, a, b);
    // Between two samples a vehicle can be faster than at either.
    const topSpeed =
      this.speedsFit && speed < Infinity ? 1.25 * speed + 3 + 2 * seconds : FASTEST_M_PER_S;
    if (distanceM(this.samples, a, b) <= SLACK_M + topSpeed * seconds) return false;
    this.note(this.jumps, id, a);
    return !this.log.isMesoscopic;
  }

  private isGap(fromMs: number, toMs: number): boolean {
    if (toMs - fromMs > this.longestMs) return true;
    if (this.maxGapS !== undefined || this.stepNumbers.size === 0) return false;
    return (this.stepNumbers.get(toMs) ?? 0) - (this.stepNumbers.get(fromMs) ?? 0) > 1;
  }
}

/** Uses up the samples. */
export function cutTracks(
  samples: Samples,
  log: SampleLog,
  beginMs: number,
  maxGapS: number | undefined,
): { tracks: Tracks; periodS: number | null; stated: Stated } {
  const cutter = new Cutter(samples, log, beginMs, maxGapS);
  const regular = Number.isFinite(cutter.periodMs) && !log.isContinuous;
  const gapMs = regular ? GAP_PERIODS * cutter.periodMs : Infinity;
  const stated = settleStated(samples, log, cutter.periodMs, gapMs);
  return { tracks: cutter.cut(stated), periodS: regular ? cutter.periodMs / 1000 : null, stated };
}
