import { memoryBytes } from "../common/memory.js";
import { LIMITS, Misread } from "./limits.js";

export interface Sample {
  timeMs: number;
  x: number;
  y: number;
  /** Both as velocity/packing.ts has them. */
  speed: number;
  heading: number;
}

const PAGE_SAMPLES = 1 << 16;
const SAMPLE_BYTES = 28;

export class Page {
  size = 0;
  /** In units of 1 / `perUnit` of the file's unit. */
  readonly x: Float64Array | Int32Array;
  readonly y: Float64Array | Int32Array;
  /** After the `originMs` of all pages. */
  readonly timeMs: Int32Array;
  readonly vehicle: Int32Array;
  readonly speed: Uint16Array;
  readonly heading: Uint16Array;
  // Resizable, because shrinking such a buffer is the one way to free memory without waiting for
  // the garbage collector.
  private readonly buffer: ArrayBuffer;

  constructor(readonly perUnit: 1 | 1000) {
    const Coordinates = perUnit === 1 ? Float64Array : Int32Array;
    const columnBytes = PAGE_SAMPLES * Coordinates.BYTES_PER_ELEMENT;
    const bytes = 2 * columnBytes + 12 * PAGE_SAMPLES;
    this.buffer = new ArrayBuffer(bytes, { maxByteLength: bytes });
    this.x = new Coordinates(this.buffer, 0, PAGE_SAMPLES);
    this.y = new Coordinates(this.buffer, columnBytes, PAGE_SAMPLES);
    this.timeMs = new Int32Array(this.buffer, 2 * columnBytes, PAGE_SAMPLES);
    this.vehicle = new Int32Array(this.buffer, 2 * columnBytes + 4 * PAGE_SAMPLES, PAGE_SAMPLES);
    this.speed = new Uint16Array(this.buffer, 2 * columnBytes + 8 * PAGE_SAMPLES, PAGE_SAMPLES);
    this.heading = new Uint16Array(this.buffer, 2 * columnBytes + 10 * PAGE_SAMPLES, PAGE_SAMPLES);
  }

  free(): void {
    this.buffer.resize(0);
    this.size = 0;
  }
}

/** A growing list of samples, at 20 or 28 bytes each, that never copies itself whole. */
export class SamplePages {
  private page = new Page(1);
  readonly all: Page[] = [this.page];
  /** The time of the first sample. A window may lie further from the file's start than 32 bits reach. */
  originMs = Number.NaN;

  /** `inMetres` says whether projection is ruled out by now. */
  constructor(private readonly inMetres: () => boolean) {}

  add(vehicle: number, timeMs: number, x: number, y: number, speed: number, heading: number): void {
    if (this.page.size === PAGE_SAMPLES) this.turnPage();
    const { page } = this;
    const at = page.size++;
    page.x[at] = x;
    page.y[at] = y;
    if (Number.isNaN(this.originMs)) this.originMs = timeMs;
    page.timeMs[at] = timeMs - this.originMs;
    page.vehicle[at] = vehicle;
    page.speed[at] = speed;
    page.heading[at] = heading;
  }

  private turnPage(): void {
    const most = Math.floor(Math.min(LIMITS.records, memoryBytes() / (2 * SAMPLE_BYTES)));
    if (this.all.length * PAGE_SAMPLES >= most) {
      throw new Misread(
        `there are more than ${most} records. Choose a part with --begin and --end.`,
      );
    }
    const packed = this.inMetres() ? pack(this.page) : undefined;
    if (packed) {
      this.all.splice(-1, 0, packed);
      this.page.size = 0;
    } else {
      this.page = new Page(1);
      this.all.push(this.page);
    }
  }
}

/** The same samples in whole millimetres, if that loses nothing. */
function pack({ x, y, timeMs, vehicle, speed, heading, size }: Page): Page | undefined {
  const packed = new Page(1000);
  for (let i = 0; i < size; i++) {
    const xMm = Math.floor(x[i] * 1000 + 0.5) | 0;
    const yMm = Math.floor(y[i] * 1000 + 0.5) | 0;
    if (xMm / 1000 !== x[i] || yMm / 1000 !== y[i]) {
      packed.free();
      return undefined;
    }
    packed.x[i] = xMm;
    packed.y[i] = yMm;
  }
  packed.timeMs.set(timeMs);
  packed.vehicle.set(vehicle);
  packed.speed.set(speed);
  packed.heading.set(heading);
  packed.size = size;
  return packed;
}
