// DIR/slurm/job-*/: what one submission was asked to do, and what has become of it.
import { mkdtemp, readdir, readFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { errorCode, InputError } from "../../common/errors.js";
import { fileError, inTurn, prepareFolder, writeFiles } from "../../common/files.js";
import { toJson } from "../../common/json.js";
import type { FigureOptions } from "../../figures/options.js";
import { shellQuote } from "../../results/command.js";
import type { Campaign } from "../campaign-file.js";
import { namedClusters } from "./options.js";

/** All that the jobs need. A copy, so that editing the campaign file does not change queued jobs. */
export interface Order extends FigureOptions {
  readonly format: 1;
  readonly campaign: Omit<Campaign, "entries">;
  readonly folder: string;
  readonly shards: number;
  readonly sbatch: readonly string[];
  readonly retries: number;
}

export interface Status {
  readonly state: "running" | "done" | "failed" | "cancelled";
  /** Slurm's ids of the latest array and merge. */
  readonly jobs: readonly string[];
  /** Where those ids hold. Null is the cluster that they were submitted from. */
  readonly cluster: string | null;
  /** What has happened so far, a sentence each. */
  readonly log: readonly string[];
}

export interface JobFolder {
  readonly path: string;
  readonly order: Order;
  readonly status: Status;
}

export const SCRIPT = "job.sh";
const WORKER = new URL("../../../dist/campaign/slurm-worker.js", import.meta.url);

/** `task` may be Slurm's pattern for the index. */
export function taskLog(task: number | "%a", attempt: number): string {
  return `task-${task}-try-${attempt}.log`;
}

/** Slurm has no way to keep a backslash in a log's path. */
export function canHoldLogs(path: string): boolean {
  return !path.includes("\\");
}

/** Whoever submits, cancels or changes a status does so in here, so that none acts on old news. */
export async function withJobsLocked<T>(folder: string, work: () => Promise<T>): Promise<T> {
  await prepareFolder(join(folder, "slurm"));
  return inTurn(join(folder, "slurm"), work);
}

export async function createJobFolder(order: Order): Promise<JobFolder> {
  const path = await mkdtemp(join(order.folder, "slurm", "job-"));
  const words = [process.execPath, fileURLToPath(WORKER), path];
  await writeFiles(
    path,
    new Map([
      ["order.json", toJson(order)],
      [SCRIPT, `#!/bin/sh\nexec ${words.map(shellQuote).join(" ")} "$@"\n`],
    ]),
  );
  return { path, order, status: { state: "running", jobs: [], cluster: null, log: [] } };
}

/** Writes the changes to status.json, and adds the lines to its log. */
export async function record(
  job: JobFolder,
  changes: Partial<Omit<Status, "log">>,
  ...lines: string[]
): Promise<JobFolder> {
  const status = { ...job.status, ...changes, log: [...job.status.log, ...lines] };
  await writeFiles(job.path, new Map([["status.json", toJson(status)]]));
  return { ...job, status };
}

async function readJson<T>(path: string, isSound: (value: T) => boolean): Promise<T> {
  const text = await readFile(path, "utf8").catch((error: unknown) => {
    throw Object.assign(Object(fileError("read", path, error)), { code: errorCode(error) });
  });
  try {
    const value: T = JSON.parse(text);
    if (isSound(value)) return value;
  } catch {
    // Told below, as for JSON of another shape.
  }
  throw new InputError(`${path} is damaged. Cancel its jobs with scancel, and remove its folder.`);
}

export function readOrder(path: string): Promise<Order> {
  return readJson<Order>(join(path, "order.json"), ({ campaign, folder, sbatch }) =>
    [campaign.folder, folder, ...sbatch].every((text) => typeof text === "string"),
  );
}

export async function readJobFolder(path: string): Promise<JobFolder> {
  const order = await readOrder(path);
  const status = await readJson<Status>(join(path, "status.json"), ({ state, jobs, log }) =>
    [state, ...jobs, ...log].every((text) => typeof text === "string"),
  );
  // Version 0.1 did not record the cluster.
  const { cluster = namedClusters(order.sbatch).at(0) ?? null } = status;
  return { path, order, status: { ...status, cluster } };
}

/** Those whose status says so. Slurm may know better. */
export async function runningJobFolders(folder: string): Promise<JobFolder[]> {
  // A folder may be another user's, or be left by a submission that Slurm refused.
  const passOver = (error: unknown): undefined => {
    if (!["ENOENT", "ENOTDIR", "EACCES"].includes(errorCode(error) ?? "")) throw error;
  };
  const running: JobFolder[] = [];
  for (const name of (await readdir(join(folder, "slurm")).catch(passOver)) ?? []) {
    if (!name.startsWith("job-")) continue;
    const job = await readJobFolder(resolve(folder, "slurm", name)).catch(passOver);
    if (job?.status.state === "running") running.push(job);
  }
  return running;
}
