// Neighbours, and δ, measured cycle by cycle from the movement alone.
import { breathe, type TaskOptions } from "../common/task.js";
import type { Tracks } from "./tracks.js";

export interface Watch {
  readonly rangeM: number;
  readonly cycleNs: number;
  readonly cycles: number;
  /** Sums only over the tracks of this vehicle. */
  readonly vehicle?: string | undefined;
}

/** Sums over vehicles, one for each cycle. */
export interface Neighbourhood {
  /** Present for the whole of the cycle's first tick. */
  readonly present: Float64Array;
  /** The same, whichever vehicle is watched. */
  readonly everyone: Float64Array;
  readonly neighbours: Float64Array;
  /** These two cover the vehicles that were also present in the cycle before. */
  readonly changed: Float64Array;
  readonly neighboursOfStayers: Float64Array;
}

const LONGEST_TICK_NS = 1e8;

/** The tracks that are present in each cycle, and their places. Cycles must come in order. */
class Scene {
  active: number[] = [];
  readonly x: Float64Array;
  readonly y: Float64Array;
  private readonly sample: Uint32Array;
  private readonly waiting: number[];

  constructor(private readonly tracks: Tracks) {
    const { firstSample, timeMs, ids } = tracks;
    this.x = new Float64Array(ids.length);
    this.y = new Float64Array(ids.length);
    this.sample = firstSample.slice();
    this.waiting = [...ids.keys()].sort((a, b) => timeMs[firstSample[b]] - timeMs[firstSample[a]]);
  }

  moveTo(nowMs: number, untilMs: number): void {
    const { firstSample, timeMs, xMm, yMm } = this.tracks;
    while (
      this.waiting.length > 0 &&
      timeMs[firstSample[this.waiting[this.waiting.length - 1]]] <= nowMs
    ) {
      this.active.push(this.waiting.pop() ?? 0);
    }
    this.active = this.active.filter((track) => timeMs[firstSample[track + 1] - 1] >= untilMs);
    for (const track of this.active) {
      while (timeMs[this.sample[track] + 1] <= nowMs) this.sample[track]++;
      const s = this.sample[track];
      const share = (nowMs - timeMs[s]) / (timeMs[s + 1] - timeMs[s]);
      this.x[track] = Math.round(xMm[s] + (xMm[s + 1] - xMm[s]) * share);
      this.y[track] = Math.round(yMm[s] + (yMm[s + 1] - yMm[s]) * share);
    }
  }
}

/** For places sorted by x: how many are in range of each now, and how many of those were before too. */
function countPairs(
  x: Float64Array,
  y: Float64Array,
  oldX: Float64Array,
  oldY: Float64Array,
  rangeMm: number,
): { now: Int32Array; kept: Int32Array } {
  const now = new Int32Array(x.length);
  const kept = new Int32Array(x.length);
  const limit = rangeMm * rangeMm;
  for (let i = 0; i < x.length; i++) {
    for (let j = i + 1; j < x.length && x[j] - x[i] <= rangeMm; j++) {
      const dx = x[j] - x[i];
      const dy = y[j] - y[i];
      if (dx * dx + dy * dy > limit) continue;
      now[i]++;
      now[j]++;
      const oldDx = oldX[j] - oldX[i]; // NaN if either was absent
      const oldDy = oldY[j] - oldY[i];
      if (oldDx * oldDx + oldDy * oldDy <= limit) {
        kept[i]++;
        kept[j]++;
      }
    }
  }
  return { now, kept };
}

export function extentMm({
  xMm,
  yMm,
}: Readonly<Record<"xMm" | "yMm", ArrayLike<number>>>): [number, number] {
  let [width, height] = [0, 0];
  for (let i = 0; i < xMm.length; i++) {
    if (xMm[i] > width) width = xMm[i];
    if (yMm[i] > height) height = yMm[i];
  }
  return [width, height];
}

export async function watchNeighbours(
  tracks: Tracks,
  watch: Watch,
  task: TaskOptions,
): Promise<Neighbourhood> {
  const { cycles, cycleNs, vehicle } = watch;
  const [present, everyone, neighbours, changed, neighboursOfStayers] = [0, 0, 0, 0, 0].map(
    () => new Float64Array(cycles),
  );
  const [width, height] = extentMm(tracks);
  const scene = new Scene(
    height > width ? { ...tracks, xMm: tracks.yMm, yMm: tracks.xMm } : tracks,
  );
  const [oldX, oldY, oldCount] = [0, 0, 0].map(() =>
    new Float64Array(tracks.ids.length).fill(Number.NaN),
  );
  let rested = performance.now();
  for (let cycle = 0; cycle < cycles; cycle++) {
    scene.moveTo(
      (cycle * cycleNs) / 1e6,
      (cycle * cycleNs + Math.min(cycleNs, LONGEST_TICK_NS)) / 1e6,
    );
    const active = scene.active.sort((a, b) => scene.x[a] - scene.x[b]);
    const [x, y, wasX, wasY] = [scene.x, scene.y, oldX, oldY].map((all) =>
      new Float64Array(active.length).map((_, i) => all[active[i]]),
    );
    const { now, kept } = countPairs(x, y, wasX, wasY, Math.round(watch.rangeM * 1000));
    everyone[cycle] = active.length;
    for (const [i, track] of active.entries()) {
      if (vehicle === undefined || tracks.ids[track] === vehicle) {
        present[cycle]++;
        neighbours[cycle] += now[i];
        if (!Number.isNaN(oldCount[track])) {
          changed[cycle] += now[i] - kept[i] + (oldCount[track] - kept[i]);
          neighboursOfStayers[cycle] += now[i];
        }
      }
      oldX[track] = x[i];
      oldY[track] = y[i];
      oldCount[track] = now[i];
    }
    if (performance.now() - rested > 50) {
      task.onProgress?.({ stage: "analysing", fraction: cycle / cycles });
      await breathe(task);
      rested = performance.now();
    }
  }
  return { present, everyone, neighbours, changed, neighboursOfStayers };
}

function quotient(
  top: Float64Array,
  bottom: Float64Array,
  from: number,
  to: number,
): number | null {
  const [above, below] = [top, bottom].map((values) =>
    values.subarray(from, to).reduce((a, b) => a + b, 0),
  );
  return below > 0 ? above / below : null;
}

/** Over the cycles from `from` up to `to`. */
export function meanNeighbours(seen: Neighbourhood, from = 0, to = Infinity): number | null {
  return quotient(seen.neighbours, seen.present, from, to);
}

/** δ = 100 × (neighbours gained + neighbours lost in a cycle) / neighbours now. */
export function deltaPercent(seen: Neighbourhood, from = 0, to = Infinity): number | null {
  const share = quotient(seen.changed, seen.neighboursOfStayers, from, to);
  return share === null ? null : 100 * share;
}
