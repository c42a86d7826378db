// Watches a plug-in's thread from outside, for a call that does not return and for memory that runs out.
import { freemem } from "node:os";
import { show } from "../../common/errors.js";
import { gigabytes, memoryBytes } from "../../common/memory.js";
import { CELL } from "./wire.js";

/** Short, since a plug-in can fill a few megabytes in each millisecond. */
export const CHECK_MS = 4;
/** A longer pause between checks counts as this, so that a process that was suspended is not blamed. */
const LONGEST_PAUSE_MS = 250;
/** Above the share that the engine plans with, and below that at which the system ends the process. */
const MOST_SHARE = 0.9;

/** For loading a file, and for any other call into it. */
export interface TimeLimits {
  readonly loadS: number;
  readonly callS: number;
}

let resident = { bytes: 0, atMs: -Infinity };

/** All threads' watchdogs share one reading. */
function residentBytes(nowMs: number): number {
  if (nowMs - resident.atMs >= CHECK_MS / 2)
    resident = { bytes: process.memoryUsage.rss(), atMs: nowMs };
  return resident.bytes;
}

/** Other programs may hold much of the machine. Only Linux says how much of it could be had. */
function mostBytes(nowMs: number): number {
  const freeBytes = process.platform === "linux" ? Math.max(1e9, freemem()) : Infinity;
  return MOST_SHARE * Math.min(memoryBytes(), residentBytes(nowMs) + freeBytes);
}

export const stillRunning = (seconds: number): string =>
  `was still running after ${seconds} s. Look for an endless loop.`;

const watching = new Set<Watchdog>();

export class Watchdog {
  private checkedMs = performance.now();
  private readonly mostBytes = mostBytes(this.checkedMs);
  private calls = -1;
  private inCallMs = 0;

  /** `files` are those that the thread runs. */
  constructor(
    private readonly io: Float64Array,
    private readonly files: readonly string[],
    private readonly limits: TimeLimits,
  ) {
    watching.add(this);
  }

  /** What is wrong, if anything, in words that follow "it". */
  check(): string | undefined {
    const { io, limits } = this;
    const nowMs = performance.now();
    const isSameCall = io[CELL.isInside] && io[CELL.calls] === this.calls;
    this.inCallMs = isSameCall
      ? this.inCallMs + Math.min(nowMs - this.checkedMs, LONGEST_PAUSE_MS)
      : 0;
    [this.calls, this.checkedMs] = [io[CELL.calls], nowMs];
    if (residentBytes(nowMs) > this.mostBytes) return this.outOfMemory();
    const limitS = io[CELL.hasStarted] ? limits.callS : limits.loadS;
    return this.inCallMs >= 1000 * limitS ? stillRunning(limitS) : undefined;
  }

  /** Memory is known only for the whole process, so any plug-in that is running may have taken it. */
  outOfMemory(): string {
    const files = new Set([...watching].flatMap((watchdog) => watchdog.files));
    const suspects = [...files].map((file) => show(file, 500)).join(" or ");
    return `ran out of memory, of which the run may take ${gigabytes(this.mostBytes)}. Look for a list or a map that keeps growing${files.size > 1 ? ` in ${suspects}` : ""}, or use fewer --threads.`;
  }

  stop(): void {
    watching.delete(this);
  }
}
