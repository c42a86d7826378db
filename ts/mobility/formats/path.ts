// For formats that give only the points at which a node changes its course.
import { Misread } from "../limits.js";
import type { SampleLog } from "../sample-log.js";

type Knot = readonly [timeS: number, x: number, y: number, mPerS: number];

/** One node's way, straight from knot to knot. After `cut` it goes on as a new vehicle of the same id. */
export class Path {
  private last: Knot | undefined;
  private vehicle: number | undefined;
  private pieces = 0;

  constructor(
    private readonly log: SampleLog,
    private readonly id: string,
  ) {}

  /** Times are kept to the millisecond. Of two knots in one, the later stays. */
  mark(timeS: number, x: number, y: number, mPerS: number = Number.NaN): void {
    const roundedS = Math.round(timeS * 1000) / 1000;
    if (this.last && this.last[0] !== roundedS) {
      this.vehicle ??= this.log.vehicle(this.id, `${this.id}\n${this.pieces++}`);
      this.log.add(this.vehicle, ...this.last);
    }
    this.last = [roundedS, x, y, mPerS];
  }

  /** Call at the end too. A piece that took no time is dropped. */
  cut(): void {
    if (this.last && this.vehicle !== undefined) this.log.add(this.vehicle, ...this.last);
    this.last = undefined;
    this.vehicle = undefined;
  }
}

/** Such a file has no end of its own, so --end may lie after its last time. Returns the end. */
export function endOfPaths(log: SampleLog, lastS: number, givenEndS: number | undefined): number {
  const endS = Math.max(lastS, givenEndS ?? 0);
  if (!endS)
    throw new Misread("nothing comes after time 0, so it has no duration. Give one with --end.");
  log.isContinuous = true;
  return endS;
}
