// One MAC at one point of a campaign: its job, and its kept parts.
import type { TaskOptions } from "../common/task.js";
import type { Job } from "../engine/job.js";
import { splitFor } from "../engine/macs.js";
import type { Tallies } from "../engine/sums.js";
import { settle } from "../library/job.js";
import { correctionsTo, keyOf, MODEL_VERSION } from "./keys.js";
import type { Part, Store } from "./store.js";

export type Rounds = Omit<Part, "key">;

/** Kept parts go by it, so it must not change. */
const REGIONS_PER_PART = 16;

/** Releases up to this model ran every scene whole. */
const LAST_WHOLE_MODEL = 3;
const NOW_SPLIT = "very large scenes are split into regions, unless the campaign has split: off";

export class Cell {
  readonly key: string;
  /** Each has parts of its own. A scene that runs whole has one group, with no number. */
  readonly groups: readonly Part["group"][];
  private settling: Promise<Job> | undefined;

  /** The job has one MAC. */
  constructor(
    readonly job: Job,
    private readonly store: Store,
    private readonly task: TaskOptions,
  ) {
    this.key = keyOf(job);
    const split = splitFor(job.scenario, job.macs[0]);
    this.groups = split
      ? Array.from({ length: Math.ceil(split.regions.length / REGIONS_PER_PART) }, (_, i) => i)
      : [undefined];
  }

  /** As the engine runs it. */
  settled(): Promise<Job> {
    this.settling ??= settle(this.job, this.task).then(([job]) => job);
    return this.settling;
  }

  /** The job that computes the part. */
  async jobOf({ firstRound, rounds, group }: Rounds): Promise<Job> {
    const job = { ...(await this.settled()), firstRound, rounds };
    const { split } = job.scenario;
    if (!split || group === undefined) return job;
    const regions = split.regions.slice(group * REGIONS_PER_PART, (group + 1) * REGIONS_PER_PART);
    return { ...job, scenario: { ...job.scenario, split: { ...split, regions } } };
  }

  /** The part as this model or an earlier one computed it. Otherwise the corrections that rule one out. */
  async find({ firstRound, rounds, group }: Rounds): Promise<Tallies | string[]> {
    for (let version = MODEL_VERSION; version >= 1; version--) {
      const key = version === MODEL_VERSION ? this.key : keyOf(this.job, version);
      const tallies = await this.store.load({ key, firstRound, rounds, group });
      if (!tallies) continue;
      if (version === MODEL_VERSION) return tallies;
      const hasLeadIn = (await this.settled()).scenario !== this.job.scenario;
      const corrections = correctionsTo({ job: this.job, tallies, hasLeadIn }, version);
      return corrections.length > 0 ? corrections : tallies;
    }
    return group !== undefined && (await this.wasRunWhole(firstRound, rounds)) ? [NOW_SPLIT] : [];
  }

  private async wasRunWhole(firstRound: number, rounds: number): Promise<boolean> {
    const { split: _, ...scenario } = this.job.scenario;
    for (let version = LAST_WHOLE_MODEL; version >= 1; version--) {
      const key = keyOf({ ...this.job, scenario }, version);
      if (await this.store.load({ key, firstRound, rounds })) return true;
    }
    return false;
  }
}
