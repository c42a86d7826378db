// What Slurm runs: `JOB_FOLDER task`, or `JOB_FOLDER merge ATTEMPT`.
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { checkCampaign } from "./campaign-file.js";
import {
  indexList,
  type Order,
  readStatus,
  submit,
  unfinishedShards,
  writeStatus,
} from "./slurm.js";
import { mergeSweep, openSweep, type Session } from "./sweep.js";

const [jobFolder, role, attemptText] = process.argv.slice(2);
const order: Order = JSON.parse(await readFile(join(jobFolder, "order.json"), "utf8"));

function open(): Promise<Session> {
  const { settings, file, folder } = order.campaign;
  return openSweep(
    checkCampaign(settings, file, folder, () => "campaign"),
    order.folder,
    {},
  );
}

async function runTask(): Promise<void> {
  const { work } = await open();
  const shard = { index: Number(process.env.SLURM_ARRAY_TASK_ID), count: order.shards };
  await work.complete(shard, Number(process.env.SLURM_CPUS_PER_TASK ?? 1));
  console.log(`Computed ${work.computed} parts, and found ${work.reused}.`);
}

async function runMerge(attempt: number): Promise<void> {
  const status = await readStatus(jobFolder);
  const log = [...status.log];
  try {
    const session = await open();
    const failed = unfinishedShards(await session.work.missing(), order.shards);
    if (failed.length === 0) {
      await mergeSweep(session, order.folder, { size: order.size });
      await writeStatus(jobFolder, { ...status, state: "done" });
      return;
    }
    const line = `Tasks ${indexList(failed)} did not finish in try ${attempt}.`;
    console.log(line);
    log.push(line);
    if (attempt >= order.retries) throw new Error("No retries are left.");
    // Slurm would take this job's own allocation, in these variables, as part of the new request.
    for (const name of Object.keys(process.env))
      if (/^SLURM_(?!CONF|JWT|CLUSTERS)/.test(name)) delete process.env[name];
    await submit(order, jobFolder, failed, attempt + 1, log);
  } catch (error) {
    await writeStatus(jobFolder, {
      ...status,
      state: "failed",
      log: [...log, error instanceof Error ? error.message : String(error)],
    });
    throw error;
  }
}

try {
  await (role === "task" ? runTask() : runMerge(Number(attemptText)));
} catch (error) {
  console.error(`error: ${error instanceof Error ? error.message : error}`);
  process.exitCode = 1;
}
