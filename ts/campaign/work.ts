// Finds which parts of a campaign are missing, and computes them.
import { availableParallelism } from "node:os";
import { breathe, type TaskOptions } from "../common/task.js";
import { fitInMemory, runJob } from "../engine/engine.js";
import { byTechnology } from "../engine/sidelink.js";
import type { Tallies } from "../engine/sums.js";
import { addRegion, joinRounds } from "../engine/tallies.js";
import type { Result } from "../results/results.js";
import { sum, widerMargin } from "../results/statistics.js";
import { subjectOf, summarise } from "../results/summary.js";
import { Cell, type Rounds } from "./cell.js";
import type { Point, Target } from "./grid.js";
import type { Planner } from "./planner.js";
import type { Part, Store } from "./store.js";

/** Small enough that little is lost to an interruption, and fixed, so that more rounds reuse the old. */
const ROUNDS_PER_PART = 10;

/** Part of a campaign: its pieces whose number is `index` modulo `count`. */
export interface Shard {
  readonly index: number;
  readonly count: number;
}

export interface Piece {
  readonly point: Point;
  readonly mac: number;
  readonly firstRound: number;
  readonly rounds: number;
  /** One group of the regions of a split scene. Without it, the whole scene. */
  readonly group?: number | undefined;
  /** Decides its shard. */
  readonly number: number;
}

interface Missing extends Piece {
  readonly part: Part;
  /** About how many packets it has. */
  readonly weight: number;
  readonly threadsThatFit: number;
}

/** The rounds in blocks, each of which has parts of its own. */
function blocksOf(rounds: number): Rounds[] {
  return Array.from({ length: Math.ceil(rounds / ROUNDS_PER_PART) }, (_, block) => {
    const firstRound = block * ROUNDS_PER_PART;
    return { firstRound, rounds: Math.min(ROUNDS_PER_PART, rounds - firstRound) };
  });
}

/** The sums of these rounds over the whole scene. Their parts must all be kept. */
async function keptSums(cell: Cell, block: Rounds): Promise<Tallies> {
  const kept = async (group: Rounds["group"]): Promise<Tallies> => {
    const tallies = await cell.find({ ...block, group });
    if (Array.isArray(tallies))
      throw new Error(
        "A part of the campaign vanished while it was being merged. Run the sweep again.",
      );
    return tallies;
  };
  let sums = await kept(cell.groups[0]);
  for (const group of cell.groups.slice(1)) sums = addRegion(sums, await kept(group));
  return sums;
}

export class Work {
  computed = 0;
  reused = 0;
  engineSeconds = 0;
  /** For each part that an earlier release computed in vain, the corrections that alter it. */
  readonly outdated = new Map<string, readonly string[]>();
  /** For each point, how many rounds it has or is about to have. */
  private readonly rounds: Map<Point, number>;
  private readonly found = new Set<string>();
  private recent: { point: Point; cells: Promise<Cell[]> } | undefined;

  constructor(
    private readonly points: readonly Point[],
    private readonly target: Target | undefined,
    private readonly planner: Planner,
    private readonly store: Store,
    private readonly task: TaskOptions,
  ) {
    this.rounds = new Map(points.map((point) => [point, point.rounds]));
  }

  /** With a target, a point decides on its own rounds, so all its pieces go to one shard. */
  async pieces(): Promise<Piece[]> {
    const pieces: Piece[] = [];
    for (const [index, point] of this.points.entries()) {
      const isShared = !this.target && (await this.planner.mayShareRegions(point));
      for (let mac = 0; mac < point.macs; mac++) {
        const groups = isShared ? (await this.cellsOf(point))[mac].groups : [undefined];
        for (const block of blocksOf(this.rounds.get(point) ?? 0)) {
          for (const group of groups)
            pieces.push({
              point,
              mac,
              ...block,
              group,
              number: this.target ? index : pieces.length,
            });
        }
      }
    }
    return pieces;
  }

  /** Checks every point of the shard, and lists the parts that it lacks. With no threads, memory goes unchecked. */
  async missing(shard: Shard = { index: 0, count: 1 }, threads = 0): Promise<Missing[]> {
    const missing = new Map<string, Missing>();
    const mine = (await this.pieces()).filter(
      ({ number }) => number % shard.count === shard.index % shard.count,
    );
    let current: { point: Point; threadsThatFit: number; weight: number } | undefined;
    for (const piece of mine) {
      const cells = await this.cellsOf(piece.point);
      if (current?.point !== piece.point) {
        const job = await this.planner.job(piece.point);
        const { layout, settings } = job.scenario;
        current = {
          point: piece.point,
          threadsThatFit: threads && fitInMemory({ ...job, rounds: threads, threads }).threads,
          weight: layout.vehicles * settings.cycles,
        };
        await breathe(this.task);
      }
      const cell = cells[piece.mac];
      for (const group of piece.group === undefined ? cell.groups : [piece.group]) {
        const part = { key: cell.key, firstRound: piece.firstRound, rounds: piece.rounds, group };
        const name = JSON.stringify(part);
        if (this.found.has(name)) continue;
        const kept = await cell.find(part);
        if (!Array.isArray(kept)) {
          this.found.add(name);
          this.reused++;
          continue;
        }
        if (kept.length > 0) this.outdated.set(name, kept);
        missing.set(name, {
          ...piece,
          part,
          weight: (current.weight * piece.rounds) / cell.groups.length,
          threadsThatFit: current.threadsThatFit,
        });
      }
    }
    // A point whose parts are all there may turn out to need more.
    const waiting = new Set([...missing.values()].map(({ part }) => part.key));
    let grew = false;
    for (const point of this.target ? new Set(mine.map((piece) => piece.point)) : []) {
      if (!(await this.cellsOf(point)).some(({ key }) => waiting.has(key)))
        grew = (await this.grow(point)) || grew;
    }
    return grew ? this.missing(shard, threads) : [...missing.values()];
  }

  async complete(
    shard: Shard | undefined,
    threads: number = availableParallelism(),
  ): Promise<void> {
    for (
      let todo = await this.missing(shard, threads);
      todo.length > 0;
      todo = await this.missing(shard, threads)
    ) {
      await this.compute(todo, threads);
    }
  }

  /** All of the point's parts must be kept. */
  async results(point: Point): Promise<Result[]> {
    const results: Result[] = [];
    for (const cell of await this.cellsOf(point)) {
      const { scenario, macs } = await cell.settled();
      const parts: Tallies[] = [];
      for (const block of blocksOf(this.rounds.get(point) ?? 0)) {
        if (parts.push(await keptSums(cell, block)) > 100)
          parts.splice(0, Infinity, joinRounds(parts));
      }
      results.push({
        ...summarise(subjectOf(scenario, macs[0]), joinRounds(parts)),
        point: point.labels,
      });
    }
    return results;
  }

  isPrecise(results: readonly Result[]): boolean {
    const { target } = this;
    return (
      !target ||
      results.every(({ metrics, rounds }) => {
        return (widerMargin(metrics[target.metric]) ?? (rounds > 1 ? 0 : Infinity)) <= target.ci95;
      })
    );
  }

  /** The steps depend on the results alone, so every way of running ends with the same rounds. */
  private async grow(point: Point): Promise<boolean> {
    const rounds = this.rounds.get(point) ?? 0;
    const most = this.target?.maxRounds ?? 0;
    if (rounds >= most || this.isPrecise(await this.results(point))) return false;
    this.rounds.set(
      point,
      Math.min(most, Math.ceil((1.5 * rounds) / ROUNDS_PER_PART) * ROUNDS_PER_PART),
    );
    return true;
  }

  private cellsOf(point: Point): Promise<Cell[]> {
    if (this.recent?.point !== point) {
      const cells = this.planner
        .job(point)
        .then((job) =>
          job.macs
            .flatMap((mac) => byTechnology({ ...job, macs: [mac] }))
            .map((one) => new Cell(one, this.store, this.task)),
        );
      this.recent = { point, cells };
    }
    return this.recent.cells;
  }

  private async compute(todo: readonly Missing[], threads: number): Promise<void> {
    const fit = todo.reduce(
      (least, { threadsThatFit }) => Math.min(least, threadsThatFit),
      threads,
    );
    const workers = Math.min(fit, todo.length);
    const total = sum(todo.map(({ weight }) => weight));
    const failed = new AbortController();
    const signal = AbortSignal.any([
      failed.signal,
      ...(this.task.signal ? [this.task.signal] : []),
    ]);
    const queue = todo.values();
    let done = 0;
    const work = async (): Promise<void> => {
      for (const { point, mac, part, weight } of queue) {
        const job = await (await this.cellsOf(point))[mac].jobOf(part);
        let counted = 0;
        const onProgress = ({ fraction }: { fraction: number }): void => {
          done += weight * (fraction - counted);
          counted = fraction;
          this.task.onProgress?.({ stage: "simulating", fraction: Math.min(1, done / total) });
        };
        const { tallies, seconds } = await runJob(
          { ...job, threads: Math.floor(fit / workers) },
          { signal, onProgress },
        );
        await this.store.save(part, tallies[0]);
        this.found.add(JSON.stringify(part));
        this.computed++;
        this.engineSeconds += seconds;
      }
    };
    await Promise.all(
      Array.from({ length: workers }, () => work().catch((error: unknown) => failed.abort(error))),
    );
    signal.throwIfAborted();
  }
}
