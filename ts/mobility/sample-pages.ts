import { totalmem } from "node:os";
import { LIMITS, Misread } from "./limits.js";

/** In place of a speed in whole m/s. */
export const NO_SPEED = 255;

export interface Sample {
  timeMs: number;
  x: number;
  y: number;
  speedClass: number;
}

const PAGE_SAMPLES = 1 << 16;
const SAMPLE_BYTES = 24;

export class Page {
  size = 0;
  // Resizable, because shrinking such a buffer is the one way to free memory without waiting for
  // the garbage collector.
  private readonly buffer = new ArrayBuffer(PAGE_SAMPLES * SAMPLE_BYTES, {
    maxByteLength: PAGE_SAMPLES * SAMPLE_BYTES,
  });
  readonly x = new Float64Array(this.buffer, 0, PAGE_SAMPLES);
  readonly y = new Float64Array(this.buffer, 8 * PAGE_SAMPLES, PAGE_SAMPLES);
  readonly timeMs = new Int32Array(this.buffer, 16 * PAGE_SAMPLES, PAGE_SAMPLES);
  /** The vehicle's number times 256, plus its speed class. */
  readonly tag = new Int32Array(this.buffer, 20 * PAGE_SAMPLES, PAGE_SAMPLES);

  free(): void {
    this.buffer.resize(0);
    this.size = 0;
  }
}

/** A growing list of samples, at 24 bytes each, that never copies itself. */
export class SamplePages {
  private page = new Page();
  readonly all: Page[] = [this.page];

  add(vehicle: number, timeMs: number, x: number, y: number, speedClass: number): void {
    if (this.page.size === PAGE_SAMPLES) this.turnPage();
    const { page } = this;
    const at = page.size++;
    page.x[at] = x;
    page.y[at] = y;
    page.timeMs[at] = timeMs;
    page.tag[at] = (vehicle << 8) | speedClass;
  }

  private turnPage(): void {
    const most = Math.floor(Math.min(LIMITS.records, totalmem() / (2 * SAMPLE_BYTES)));
    if (this.all.length * PAGE_SAMPLES >= most) {
      throw new Misread(
        `there are more than ${most} records. Choose a part with --begin and --end.`,
      );
    }
    this.page = new Page();
    this.all.push(this.page);
  }
}
