// Finds which parts of a campaign are missing, and computes them.
import { availableParallelism } from "node:os";
import type { Result } from "../../analysis/results.js";
import { sum } from "../../analysis/statistics.js";
import { summarise } from "../../analysis/summary.js";
import { breathe, type TaskOptions } from "../../common/task.js";
import type { Tallies } from "../../engine/addon.js";
import { fitInMemory, type Job, runJob } from "../../engine/engine.js";
import type { Point, Target } from "./grid.js";
import { keyOf, type Planner } from "./planner.js";
import { joinParts, type Part, type Store } from "./store.js";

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
  /** Decides its shard. */
  readonly number: number;
}

interface Missing extends Piece {
  readonly part: Part;
  /** About how many packets it has. */
  readonly weight: number;
  readonly threadsThatFit: number;
}

function piecesOf(point: Point, rounds: number, numberOf: () => number): Piece[] {
  return Array.from({ length: point.macs }, (_, mac) =>
    Array.from({ length: Math.ceil(rounds / ROUNDS_PER_PART) }, (_, block) => {
      const firstRound = block * ROUNDS_PER_PART;
      return {
        point,
        mac,
        firstRound,
        rounds: Math.min(ROUNDS_PER_PART, rounds - firstRound),
        number: numberOf(),
      };
    }),
  ).flat();
}

export class Work {
  computed = 0;
  reused = 0;
  engineSeconds = 0;
  /** For each point, how many rounds it has or is about to have. */
  private readonly rounds: Map<Point, number>;
  private readonly numbers: Map<Point, number>;
  private readonly found = new Set<string>();
  private recent: { point: Point; job: Promise<Job> } | undefined;

  constructor(
    private readonly points: readonly Point[],
    private readonly target: Target | undefined,
    private readonly planner: Planner,
    private readonly store: Store,
    private readonly task: TaskOptions,
  ) {
    this.rounds = new Map(points.map((point) => [point, point.rounds]));
    this.numbers = new Map(points.map((point, i) => [point, i]));
  }

  /** With a target, a point decides on its own rounds, so all its pieces go to one shard. */
  pieces(): Piece[] {
    let next = 0;
    return this.points.flatMap((point) =>
      piecesOf(point, this.rounds.get(point) ?? 0, () =>
        this.target ? (this.numbers.get(point) ?? 0) : next++,
      ),
    );
  }

  /** Checks every point of the shard, and lists the parts that it lacks. With no threads, memory goes unchecked. */
  async missing(shard: Shard = { index: 0, count: 1 }, threads = 0): Promise<Missing[]> {
    const missing = new Map<string, Missing>();
    const mine = this.pieces().filter(
      ({ number }) => number % shard.count === shard.index % shard.count,
    );
    let current:
      | { point: Point; keys: string[]; threadsThatFit: number; weight: number }
      | undefined;
    for (const piece of mine) {
      if (current?.point !== piece.point) {
        const job = await this.jobOf(piece.point);
        const { layout, settings } = job.scenario;
        const keys = job.macs.map((_, mac) => keyOf(job, mac));
        current = {
          point: piece.point,
          keys,
          threadsThatFit: threads && fitInMemory({ ...job, rounds: threads, threads }).threads,
          weight: layout.vehicles * settings.cycles,
        };
        await breathe(this.task);
      }
      const part = {
        key: current.keys[piece.mac],
        firstRound: piece.firstRound,
        rounds: piece.rounds,
      };
      const name = JSON.stringify(part);
      if (this.found.has(name)) continue;
      if (await this.store.load(part)) {
        this.found.add(name);
        this.reused++;
      } else {
        missing.set(name, {
          ...piece,
          part,
          weight: current.weight * piece.rounds,
          threadsThatFit: current.threadsThatFit,
        });
      }
    }
    // A point whose parts are all there may turn out to need more.
    const waiting = new Set([...missing.values()].map(({ part }) => part.key));
    let grew = false;
    for (const point of this.target ? new Set(mine.map((piece) => piece.point)) : []) {
      const job = await this.jobOf(point);
      if (!job.macs.some((_, mac) => waiting.has(keyOf(job, mac))))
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
    const job = await this.jobOf(point);
    const { layout, grid } = job.scenario;
    const pieces = piecesOf(point, this.rounds.get(point) ?? 0, () => 0);
    const results: Result[] = [];
    for (const [mac, { name }] of job.macs.entries()) {
      const key = keyOf(job, mac);
      const parts: Tallies[] = [];
      for (const { firstRound, rounds } of pieces.filter((piece) => piece.mac === mac)) {
        const tallies = await this.store.load({ key, firstRound, rounds });
        if (!tallies)
          throw new Error(
            "A part of the campaign vanished while it was being merged. Run the sweep again.",
          );
        if (parts.push(tallies) > 100) parts.splice(0, Infinity, joinParts(parts));
      }
      results.push({
        ...summarise(name, layout.vehicles, joinParts(parts), grid),
        point: point.labels,
      });
    }
    return results;
  }

  isPrecise(results: readonly Result[]): boolean {
    const { target } = this;
    return (
      !target ||
      results.every(
        ({ metrics, rounds }) =>
          (metrics[target.metric].ci95 ?? (rounds > 1 ? 0 : Infinity)) <= target.ci95,
      )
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

  private jobOf(point: Point): Promise<Job> {
    if (this.recent?.point !== point) this.recent = { point, job: this.planner.job(point) };
    return this.recent.job;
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
        const job = await this.jobOf(point);
        let counted = 0;
        const onProgress = ({ fraction }: { fraction: number }): void => {
          done += weight * (fraction - counted);
          counted = fraction;
          this.task.onProgress?.({ stage: "simulating", fraction: Math.min(1, done / total) });
        };
        const { tallies, seconds } = await runJob(
          { ...job, ...part, macs: [job.macs[mac]], threads: Math.floor(fit / workers) },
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
