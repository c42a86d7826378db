// A campaign as a Slurm job array of shards, and a merge job that depends on it. What is done is judged
// by the parts on disk, so it needs no accounting, and notices tasks that died in any way.
import { execFile } from "node:child_process";
import { mkdtemp, readFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { shellQuote } from "../../analysis/command.js";
import { errorCode, expected, InputError, printable } from "../../common/errors.js";
import { prepareFolder, writeFiles } from "../../common/files.js";
import { toJson } from "../../common/json.js";
import { checkOptions } from "../../common/parameter.js";
import { TASK_KEYS } from "../../common/task.js";
import { loadResults } from "../plot.js";
import { SAVE_SETTINGS, type SaveOptions } from "../save.js";
import type { Campaign, CampaignSettings } from "./campaign-file.js";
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

export interface Status {
  readonly state: "running" | "done" | "failed";
  /** Slurm's ids of the latest array and merge. */
  readonly jobs: readonly string[];
  /** What has happened so far, a sentence each. */
  readonly log: readonly string[];
}

export interface Submission extends Status {
  /** Holds the scripts, each task's log, and status.json. It is absent if there was nothing to submit. */
  readonly jobFolder?: string;
  readonly results?: SweepResults;
}

/** All that the jobs need. A copy, so that editing the campaign file does not change queued jobs. */
export interface Order {
  readonly format: 1;
  readonly campaign: Omit<Campaign, "entries">;
  readonly folder: string;
  readonly shards: number;
  readonly sbatch: readonly string[];
  readonly retries: number;
  readonly size: SaveOptions["size"];
}

const POLL_MS = 2000;
const OURS = /^(-[adD]|--(array|dependency|chdir|wrap|parsable|wait|test-only)(=|$))/;

async function slurm(command: string, ...args: string[]): Promise<string> {
  try {
    return (await promisify(execFile)(command, args, { timeout: 120_000 })).stdout.trim();
  } catch (error) {
    if (errorCode(error) === "ENOENT")
      throw new InputError(
        `${command} was not found. Run this on a Slurm login node, or use --shard.`,
      );
    const reason = printable(
      String(Object(error).stderr || Object(error).message)
        .trim()
        .replaceAll("\n", " "),
    );
    throw new InputError(
      `${command} failed: ${reason}. Check the cluster and the --sbatch options.`,
    );
  }
}

/** Indexes run from 0, so MaxArraySize is also the most tasks. */
async function arrayLimit(): Promise<number> {
  const config = await slurm("scontrol", "show", "config");
  const limits = [/^MaxArraySize\s*=\s*(\d+)/m, /max_array_tasks=(\d+)/].map((pattern) =>
    Number(pattern.exec(config)?.[1] ?? Infinity),
  );
  if (limits.includes(0))
    throw new InputError("This cluster allows no job arrays. Submit --shard I/N as separate jobs.");
  return Math.min(...limits);
}

export async function writeStatus(jobFolder: string, status: Status): Promise<Status> {
  await writeFiles(jobFolder, new Map([["status.json", toJson(status)]]));
  return status;
}

export async function readStatus(jobFolder: string): Promise<Status> {
  return JSON.parse(await readFile(join(jobFolder, "status.json"), "utf8"));
}

export function unfinishedShards(missing: readonly { number: number }[], shards: number): number[] {
  return [...new Set(missing.map(({ number }) => number % shards))].sort((a, b) => a - b);
}

/** As Slurm writes them: 0-3,7. */
export function indexList(indexes: readonly number[]): string {
  return indexes
    .map((index, i) =>
      indexes[i - 1] !== index - 1 ? `,${index}` : indexes[i + 1] !== index + 1 ? `-${index}` : "",
    )
    .join("")
    .slice(1);
}

export async function submit(
  order: Order,
  jobFolder: string,
  shards: readonly number[],
  attempt: number,
  log: readonly string[],
): Promise<Status> {
  // Slurm expands % anywhere in a log's path, and has no way to keep a backslash in one.
  const logPath = (name: string): string =>
    jobFolder.includes("\\") ? "/dev/null" : join(jobFolder.replaceAll("%", "%%"), name);
  // The name and the log come first, so that the site's options can replace them.
  const sbatch = async (
    name: string,
    logName: string,
    own: string[],
    ...args: string[]
  ): Promise<string> => {
    const all = [
      `--job-name=${name}`,
      `--output=${logPath(logName)}`,
      ...order.sbatch,
      "--parsable",
      `--chdir=${jobFolder}`,
      ...own,
    ];
    return (
      (await slurm("sbatch", ...all, join(jobFolder, "job.sh"), ...args))
        .split("\n")
        .at(-1)
        ?.split(";")[0] ?? ""
    );
  };
  // Held until the status is written, so that the merge cannot end before that and be overwritten.
  const array = await sbatch(
    "cidc",
    `task-%a-try-${attempt}.log`,
    [`--array=${indexList(shards)}`, "--hold"],
    "task",
  );
  try {
    const merge = await sbatch(
      "cidc-merge",
      `merge-try-${attempt}.log`,
      [`--dependency=afterany:${array}`],
      "merge",
      String(attempt),
    );
    const line = `Submitted tasks ${indexList(shards)} as job ${array}, and their merge as job ${merge}.`;
    const status = await writeStatus(jobFolder, {
      state: "running",
      jobs: [array, merge],
      log: [...log, line],
    });
    await slurm("scontrol", "release", array);
    return status;
  } catch (error) {
    await slurm("scancel", array).catch(() => undefined);
    throw error;
  }
}

async function awaitMerge(jobFolder: string, signal: AbortSignal | undefined): Promise<Status> {
  for (;;) {
    const { jobs } = await readStatus(jobFolder);
    // A controller that is busy for a moment must not end the wait.
    const queued = await slurm(
      "squeue",
      "--noheader",
      "--format=%F",
      `--jobs=${jobs.join(",")}`,
    ).catch((error: Error) => (/Invalid job id/.test(error.message) ? "" : "unknown"));
    const status = await readStatus(jobFolder);
    if (status.state !== "running") return status;
    if (queued === "" && status.jobs.join() === jobs.join())
      return {
        ...status,
        state: "failed",
        log: [...status.log, "The merge job ended without finishing."],
      };
    await setTimeout(POLL_MS, undefined, { signal });
  }
}

function checkSlurmOptions(options: SlurmOptions): void {
  checkOptions(options, { ...SLURM_SETTINGS, ...SAVE_SETTINGS }, ["sbatch", "wait", ...TASK_KEYS]);
  const { sbatch = [], wait = false } = options;
  if (typeof wait !== "boolean") throw expected("wait", "true or false", wait);
  if (!Array.isArray(sbatch)) throw expected("sbatch", "a list of arguments", sbatch);
  for (const argument of sbatch) {
    if (typeof argument !== "string" || !argument.startsWith("-") || OURS.test(argument)) {
      throw expected(
        "--sbatch",
        "one option such as --sbatch=--time=30, and none that sets the array, dependency or folder",
        argument,
      );
    }
  }
}

/** Checks a campaign here, and has Slurm compute what the folder lacks. The cluster must share the file system. */
export async function submitSweep(
  source: string | CampaignSettings,
  folder: string,
  options: SlurmOptions = {},
): Promise<Submission> {
  checkSlurmOptions(options);
  const {
    sbatch = [],
    tasks = SLURM_SETTINGS.tasks.fallback,
    retries = SLURM_SETTINGS.retries.fallback,
    size,
    signal,
  } = options;
  const session = await openSweep(await loadCampaign(source), folder, options);
  // The nodes may have more memory than this machine, so each task checks its own.
  const missing = await session.work.missing();
  if (missing.length === 0) {
    return {
      state: "done",
      jobs: [],
      log: ["Every part was there already."],
      results: await mergeSweep(session, folder, options),
    };
  }
  const pieces = 1 + (session.work.pieces().at(-1)?.number ?? 0);
  const { entries: _, ...campaign } = session.campaign;
  const order: Order = {
    format: 1,
    campaign,
    folder: resolve(folder),
    shards: Math.min(tasks, pieces, await arrayLimit()),
    sbatch,
    retries,
    size,
  };

  await prepareFolder(join(order.folder, "slurm"));
  const jobFolder = await mkdtemp(join(order.folder, "slurm", "job-"));
  const worker = fileURLToPath(
    new URL("../../../dist/campaign/sweep/slurm-worker.js", import.meta.url),
  );
  const script = `#!/bin/sh\nexec ${[process.execPath, worker, jobFolder].map(shellQuote).join(" ")} "$@"\n`;
  await writeFiles(
    jobFolder,
    new Map([
      ["order.json", toJson(order)],
      ["job.sh", script],
    ]),
  );
  const submitted = await submit(order, jobFolder, unfinishedShards(missing, order.shards), 0, []);
  if (!options.wait) return { ...submitted, jobFolder };
  const status = await awaitMerge(jobFolder, signal);
  if (status.state === "failed")
    throw new Error(
      `${status.log.join(" ")} The logs are in ${jobFolder}. The same command submits only what is missing.`,
    );
  return { ...status, jobFolder, results: (await loadResults(folder)) as SweepResults };
}
