// A campaign as a Slurm job array of shards, and a merge job that depends on it. What is done is judged
// by the parts on disk, so it needs no accounting, and notices tasks that died in any way.
import { realpath, stat } from "node:fs/promises";
import { basename, dirname, resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { expected, InputError } from "../common/errors.js";
import { fileError } from "../common/files.js";
import { checkOptions, checkPath } from "../common/parameter.js";
import { TASK_KEYS } from "../common/task.js";
import {
  checkFigureOptions,
  FIGURE_KEYS,
  FIGURE_SETTINGS,
  figureOptionsOf,
  isFontFile,
} from "../figures/options.js";
import { loadResults } from "../library/load-results.js";
import type { SaveOptions } from "../library/save.js";
import type { CampaignSettings } from "./campaign-file.js";
import {
  createJobFolder,
  type JobFolder,
  type Order,
  runningJobFolders,
  type Status,
  withJobsLocked,
} from "./slurm/job-folder.js";
import { checkSbatch } from "./slurm/options.js";
import { cancel, isAlive, readQueue, settle } from "./slurm/queue.js";
import { arrayLimit, submit, unfinishedShards } from "./slurm/submit.js";
import { awaitEnd } from "./slurm/wait.js";
import { loadCampaign, mergeSweep, openSweep, type SweepResults } from "./sweep.js";

export interface SlurmOptions extends SaveOptions {
  /** Arguments for sbatch, such as "--partition=short". */
  readonly sbatch?: readonly string[] | undefined;
  readonly tasks?: number | undefined;
  readonly retries?: number | undefined;
  /** Wait for the merge, and give its results. */
  readonly wait?: boolean | undefined;
}

export const SLURM_SETTINGS = {
  tasks: {
    name: "tasks",
    help: "most tasks in the job array",
    fallback: 100,
    min: 1,
    max: 100_000,
    whole: true,
  },
  retries: {
    name: "retries",
    help: "how often failed tasks are submitted again",
    fallback: 2,
    min: 0,
    max: 100,
    whole: true,
  },
} as const;

export interface Submission extends Status {
  /** Holds the scripts, each task's log, and status.json. It is absent if there was nothing to submit. */
  readonly jobFolder?: string;
  readonly results?: SweepResults;
}

function checkSlurmOptions(options: SlurmOptions): void {
  const local = ["rules", "protocols"].find((key) => Object(options)[key] !== undefined);
  if (local)
    throw new InputError(
      `${local}: Slurm's tasks do not run your program, so they cannot have its functions. Put each in a file, and give its path as a mac of the campaign.`,
    );
  checkOptions(options, { ...SLURM_SETTINGS, ...FIGURE_SETTINGS }, [
    "sbatch",
    "wait",
    ...FIGURE_KEYS,
    ...TASK_KEYS,
  ]);
  const { sbatch = [], wait = false } = options;
  if (typeof wait !== "boolean") throw expected("wait", "true or false", wait);
  checkSbatch(sbatch);
}

async function isSamePlace(a: string, b: string): Promise<boolean> {
  const real = (path: string): Promise<string> => realpath(path).catch(() => resolve(path));
  return (await real(a)) === (await real(b));
}

/** Whether the order computes the same parts in the same place. Its options for Slurm may differ. */
async function isFor(order: Order, campaign: Order["campaign"], folder: string): Promise<boolean> {
  return (
    isDeepStrictEqual(order.campaign.settings, JSON.parse(JSON.stringify(campaign.settings))) &&
    (await isSamePlace(order.campaign.folder, campaign.folder)) &&
    (await isSamePlace(order.folder, folder))
  );
}

/** An earlier submission of this campaign that Slurm still has. The jobs must be locked. */
async function findQueued(
  campaign: Order["campaign"],
  folder: string,
): Promise<JobFolder | undefined> {
  for (const job of await runningJobFolders(folder)) {
    if (!(await isFor(job.order, campaign, folder))) continue;
    const queue = await readQueue(job);
    const { status } = await settle(job, queue);
    if (status.state !== "running") continue;
    if (!isAlive(queue.merge) && queue.merge !== "COMPLETED")
      throw new InputError(
        `${job.path}: job ${status.jobs[0]} is still queued or running, but has no merge job. Give this command again when it has ended, or use --cancel first.`,
      );
    const line = `Jobs ${status.jobs.join(" and ")} are still queued or running, so nothing was submitted now. To change their options, use --cancel first.`;
    return { ...job, status: { ...status, log: [...status.log, line] } };
  }
  return undefined;
}

/** Checks a campaign here, and has Slurm compute what the folder lacks. The cluster must share the file system. */
export async function submitSweep(
  source: string | CampaignSettings,
  folder: string,
  options: SlurmOptions = {},
): Promise<Submission> {
  checkSlurmOptions(options);
  await checkFigureOptions(options);
  const {
    sbatch = [],
    tasks = SLURM_SETTINGS.tasks.fallback,
    retries = SLURM_SETTINGS.retries.fallback,
    font,
    signal,
  } = options;
  const session = await openSweep(await loadCampaign(source), folder, options);
  // The nodes may have more memory than this machine, so each task checks its own.
  const missing = await session.work.missing();
  if (missing.length === 0) {
    return {
      state: "done",
      jobs: [],
      cluster: null,
      log: ["Every part was there already."],
      results: await mergeSweep(session, folder, options),
    };
  }
  const pieces = 1 + ((await session.work.pieces()).at(-1)?.number ?? 0);
  const { entries: _, ...campaign } = session.campaign;
  const job = await withJobsLocked(folder, async () => {
    const queued = await findQueued(campaign, folder);
    if (queued) return queued;
    const shards = Math.min(tasks, pieces, await arrayLimit(sbatch));
    const order: Order = {
      format: 1,
      campaign,
      folder: resolve(folder),
      shards,
      sbatch,
      retries,
      ...figureOptionsOf(options),
      ...(font !== undefined && isFontFile(font) && { font: resolve(font) }),
    };
    signal?.throwIfAborted();
    return submit(await createJobFolder(order), unfinishedShards(missing, shards), 0);
  });
  const jobFolder = job.path;
  if (!options.wait) return { ...job.status, jobFolder };
  const { status } = await awaitEnd(job, signal);
  if (status.state !== "done")
    throw new Error(
      `${status.log.join(" ")} The logs are in ${jobFolder}. The same command submits only what is missing.`,
    );
  return { ...status, jobFolder, results: (await loadResults(folder)) as SweepResults };
}

async function isFrom({ campaign }: Order, file: string): Promise<boolean> {
  return (
    basename(campaign.file ?? "") === basename(file) &&
    (await isSamePlace(campaign.folder, dirname(file)))
  );
}

/** Cancels a folder's Slurm jobs, or only those of one campaign file. Finished parts are kept. */
export async function cancelSweep(
  folder: string,
  options: { readonly campaign?: string | undefined } = {},
): Promise<Submission[]> {
  checkOptions(options, {}, ["campaign"]);
  const { campaign } = options;
  if (campaign !== undefined) checkPath(campaign, "campaign");
  await stat(checkPath(folder, "folder")).catch((error: unknown) => {
    throw fileError("read", folder, error);
  });
  if ((await runningJobFolders(folder)).length === 0) return [];
  return withJobsLocked(folder, async () => {
    const cancelled: Submission[] = [];
    for (const job of await runningJobFolders(folder)) {
      if (campaign !== undefined && !(await isFrom(job.order, campaign))) continue;
      const queue = await readQueue(job);
      const jobs = job.status.jobs.join(" and ");
      const line = [...queue.tasks.values(), queue.merge].some(isAlive)
        ? `Cancelled jobs ${jobs}.`
        : `Jobs ${jobs} had already left the queue.`;
      const { status } = await cancel(job, queue, line);
      cancelled.push({ ...status, jobFolder: job.path });
    }
    return cancelled;
  });
}
