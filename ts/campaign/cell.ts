// One MAC at one point of a campaign: its job, and its kept parts.
import type { TaskOptions } from "../common/task.js";
import type { Job } from "../engine/job.js";
import type { Tallies } from "../engine/sums.js";
import { settle } from "../library/job.js";
import { correctionsTo, keyOf, MODEL_VERSION } from "./keys.js";
import type { Part, Store } from "./store.js";

export type Rounds = Omit<Part, "key">;

export class Cell {
  readonly key: string;
  private settling: Promise<Job> | undefined;

  /** The job has one MAC. */
  constructor(
    readonly job: Job,
    private readonly store: Store,
    private readonly task: TaskOptions,
  ) {
    this.key = keyOf(job);
  }

  /** As the engine runs it. */
  settled(): Promise<Job> {
    this.settling ??= settle(this.job, this.task).then(([job]) => job);
    return this.settling;
  }

  /** The part as this model or an earlier one computed it. Otherwise the corrections that rule one out. */
  async find({ firstRound, rounds }: Rounds): Promise<Tallies | string[]> {
    for (let version = MODEL_VERSION; version >= 1; version--) {
      const key = version === MODEL_VERSION ? this.key : keyOf(this.job, version);
      const tallies = await this.store.load({ key, firstRound, rounds });
      if (!tallies) continue;
      if (version === MODEL_VERSION) return tallies;
      const hasLeadIn = (await this.settled()).scenario !== this.job.scenario;
      const corrections = correctionsTo({ job: this.job, tallies, hasLeadIn }, version);
      return corrections.length > 0 ? corrections : tallies;
    }
    return [];
  }
}
