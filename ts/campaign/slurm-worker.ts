// What Slurm runs: `JOB_FOLDER task`, or `JOB_FOLDER merge ATTEMPT`. Queued scripts name this file, so
// it must keep its path.

import { removeLeftoversOnSignal } from "../common/leftovers.js";
import { figureOptionsOf } from "../figures/options.js";
import { checkCampaign } from "./campaign-file.js";
import {
  type JobFolder,
  readJobFolder,
  readOrder,
  record,
  withJobsLocked,
} from "./slurm/job-folder.js";
import { retry } from "./slurm/retry.js";
import { unfinishedShards } from "./slurm/submit.js";
import { mergeSweep, openSweep, type Session } from "./sweep.js";

const [jobFolder, role, attemptText] = process.argv.slice(2);
const order = await readOrder(jobFolder);

function open(): Promise<Session> {
  const { settings, file, folder } = order.campaign;
  return openSweep(
    checkCampaign(settings, file, folder, () => "campaign"),
    order.folder,
    {},
  );
}

async function runTask(): Promise<void> {
  const { SLURM_ARRAY_TASK_ID, SLURM_CPUS_ON_NODE, SLURM_CPUS_PER_TASK } = process.env;
  // All that the job was given here, which with --exclusive is more than it asked for.
  const threads = Number(SLURM_CPUS_ON_NODE) || Number(SLURM_CPUS_PER_TASK) || 1;
  const { work } = await open();
  await work.complete({ index: Number(SLURM_ARRAY_TASK_ID), count: order.shards }, threads);
  console.log(`Computed ${work.computed} parts, and found ${work.reused}. Threads: ${threads}.`);
}

function update(change: (job: JobFolder) => Promise<JobFolder>): Promise<JobFolder> {
  return withJobsLocked(order.folder, async () => change(await readJobFolder(jobFolder)));
}

async function runMerge(attempt: number): Promise<void> {
  try {
    const session = await open();
    const failed = unfinishedShards(await session.work.missing(), order.shards);
    if (failed.length === 0) await mergeSweep(session, order.folder, figureOptionsOf(order));
    const { status } = await update((job) =>
      failed.length === 0 ? record(job, { state: "done" }) : retry(job, failed, attempt),
    );
    console.log(status.log.join("\n"));
    if (status.state === "failed") process.exitCode = 1;
  } catch (error) {
    await update(async (job) =>
      job.status.state === "running"
        ? record(job, { state: "failed" }, error instanceof Error ? error.message : String(error))
        : job,
    );
    throw error;
  }
}

removeLeftoversOnSignal();
try {
  await (role === "task" ? runTask() : runMerge(Number(attemptText)));
} catch (error) {
  console.error(`error: ${error instanceof Error ? error.message : error}`);
  process.exitCode = 1;
}
