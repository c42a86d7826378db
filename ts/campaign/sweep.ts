// A campaign on this machine: all of it, one shard, or only the merge.
import { stat } from "node:fs/promises";
import { expected, InputError, plural } from "../common/errors.js";
import { prepareFolder } from "../common/files.js";
import { checkOptions, checkPath, checkValue } from "../common/parameter.js";
import { breathe, TASK_KEYS } from "../common/task.js";
import { functionRecord } from "../engine/macs.js";
import {
  checkFigureOptions,
  FIGURE_KEYS,
  FIGURE_SETTINGS,
  type FigureOptions,
  figureOptionsOf,
} from "../figures/options.js";
import { assemble } from "../library/job.js";
import type { SimulationOptions } from "../library/plan.js";
import { type SaveOptions, saveResults } from "../library/save.js";
import type { Result, Results } from "../results/results.js";
import { SETTINGS } from "../scenario/settings.js";
import type { Campaign, CampaignSettings } from "./campaign-file.js";
import type { Point } from "./grid.js";
import type { Planner } from "./planner.js";
import type { Store } from "./store.js";
import type { Shard, Work } from "./work.js";

export interface SweepOptions
  extends SaveOptions,
    Pick<SimulationOptions, "threads" | "rules" | "protocols"> {
  /** Compute nothing, and fail if anything is missing. A list names more folders to take parts from. */
  readonly merge?: boolean | readonly string[] | undefined;
}

/** How many parts were computed now, found from before, and found damaged. */
export interface PartCounts {
  readonly computed: number;
  readonly reused: number;
  readonly damaged: number;
  /** Present if some of those computed replace parts that a correction to the model alters. */
  readonly corrected?: number;
}

export interface SweepResults extends Results {
  readonly timing: Results["timing"] & { readonly parts: PartCounts };
}

export const SWEEP_SETTINGS = { threads: SETTINGS.threads } as const;

export interface Session {
  readonly campaign: Campaign;
  readonly points: readonly Point[];
  readonly planner: Planner;
  readonly store: Store;
  readonly work: Work;
  readonly threads: number | undefined;
}

export async function openSweep(
  campaign: Campaign,
  folder: string,
  options: SweepOptions,
): Promise<Session> {
  const [{ pointsOf, single, targetOf }, { Planner }, { Store }, { Work }] = await Promise.all([
    import("./grid.js"),
    import("./planner.js"),
    import("./store.js"),
    import("./work.js"),
  ]);
  const { merge = false } = options;
  if (typeof merge !== "boolean" && !Array.isArray(merge))
    throw expected("merge", "true, or a list of folders", merge);
  const others = typeof merge === "boolean" ? [] : merge.map((other) => checkPath(other, "merge"));
  for (const other of others) {
    if (!(await stat(other).catch(() => undefined))?.isDirectory())
      throw new InputError(`--merge: ${other} is not a folder. Check the path.`);
  }
  const planner = await Planner.open(campaign, options);
  const points = pointsOf(campaign);
  await prepareFolder(checkPath(folder, "folder"));
  const store = new Store(folder, others);
  await store.tidy();
  const work = new Work(points, targetOf(campaign), planner, store, options);
  return {
    campaign,
    points,
    planner,
    store,
    work,
    threads: options.threads ?? (single(campaign, "threads") as number | undefined),
  };
}

export async function loadCampaign(source: string | CampaignSettings): Promise<Campaign> {
  return (await import("./campaign-file.js")).readCampaign(source);
}

function countsOf({ work, store }: Session): PartCounts {
  const { computed, reused, outdated } = work;
  return {
    computed,
    reused,
    damaged: store.damaged.size,
    ...(outdated.size > 0 && { corrected: outdated.size }),
  };
}

/** Why parts that the folder holds will not do. */
function outdatedNote({ work }: Session): string[] {
  if (work.outdated.size === 0) return [];
  const reasons = [...new Set([...work.outdated.values()].flat())].join("; ");
  return [
    `${plural(work.outdated.size, "part")} from an earlier release had to be computed again, because of corrections to the model: ${reasons}. The old files are kept.`,
  ];
}

/** Joins the kept parts, which must all be there, and writes the folder's results. */
export async function mergeSweep(
  session: Session,
  folder: string,
  options: SaveOptions,
): Promise<SweepResults> {
  const { campaign, points, planner, work } = session;
  const results: Result[] = [];
  let imprecise = 0;
  for (const [done, point] of points.entries()) {
    options.onProgress?.({ stage: "analysing", fraction: done / points.length });
    await breathe(options);
    const own = await work.results(point);
    if (!work.isPrecise(own)) imprecise++;
    results.push(...own);
  }
  // A setting that differs between points is given as the list of its values.
  const resolved = new Map<string, Map<string, unknown>>();
  for (const point of points) {
    const { scenario, macs } = await planner.job(point);
    for (const [key, value] of Object.entries({
      ...point.options,
      layout: scenario.layout.kind,
      ...scenario.settings,
      mac: macs.map(({ name }) => name),
      ...functionRecord(macs),
    })) {
      resolved.set(key, (resolved.get(key) ?? new Map()).set(JSON.stringify(value), value));
    }
  }
  const settings = [...resolved].map(([key, values]) => [
    key,
    values.size === 1 ? [...values.values()][0] : [...values.values()],
  ]);
  const { threads: _, ...written } = campaign.settings;
  const record = {
    command: "sweep",
    campaignFile: campaign.file ?? null,
    campaign: written,
    ...Object.fromEntries(settings),
  };
  const warnings = [...[...planner.warnings].sort(), ...outdatedNote(session)];
  if (imprecise > 0)
    warnings.push(`${plural(imprecise, "point")} did not reach target-ci within max-rounds.`);
  const timing = {
    loadSeconds: planner.loadSeconds,
    engineSeconds: work.engineSeconds,
    parts: countsOf(session),
  };
  const all = { ...assemble(record, warnings, results, timing), timing };
  await saveResults(all, folder, {
    ...figureOptionsOf(options),
    onWarning: options.onWarning,
    signal: options.signal,
    onProgress: options.onProgress,
  });
  return all;
}

/** Computes what the folder does not hold yet, and writes the results, figures and report there. */
export async function sweep(
  campaign: string | CampaignSettings,
  folder: string,
  options: SweepOptions = {},
): Promise<SweepResults> {
  checkOptions(options, { ...SWEEP_SETTINGS, ...FIGURE_SETTINGS }, [
    "merge",
    "rules",
    "protocols",
    ...FIGURE_KEYS,
    ...TASK_KEYS,
  ]);
  await checkFigureOptions(options);
  const session = await openSweep(await loadCampaign(campaign), folder, options);
  if (options.merge) {
    const { length } = await session.work.missing();
    if (length > 0)
      throw new InputError(
        `${folder} lacks ${plural(length, "part")}${session.work.outdated.size > 0 ? `, ${session.work.outdated.size} of them because corrections to the model alter what an earlier release computed` : ""}. Run the shards that did not finish, or sweep without --merge.`,
      );
  } else {
    await session.work.complete(undefined, session.threads);
  }
  return mergeSweep(session, folder, options);
}

/** Computes one of `count` shares of a campaign. `index` may count from 0 or from 1. */
export async function sweepShard(
  campaign: string | CampaignSettings,
  folder: string,
  shard: Shard,
  options: Omit<SweepOptions, "merge" | keyof FigureOptions> = {},
): Promise<PartCounts> {
  checkOptions(options, { threads: SETTINGS.threads }, ["rules", "protocols", ...TASK_KEYS]);
  const count = Number(
    checkValue(
      { name: "", help: "", min: 1, max: 1e6, whole: true },
      shard?.count,
      "--shard, the count",
    ),
  );
  checkValue(
    { name: "", help: "", min: 0, max: count, whole: true },
    shard.index,
    "--shard, the index",
  );
  const session = await openSweep(await loadCampaign(campaign), folder, options);
  await session.work.complete(shard, session.threads);
  return countsOf(session);
}
