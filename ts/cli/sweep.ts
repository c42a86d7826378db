import type { Command } from "commander";
import { cancelSweep, SLURM_SETTINGS, type SlurmOptions, submitSweep } from "../campaign/slurm.js";
import {
  type PartCounts,
  SWEEP_SETTINGS,
  type SweepOptions,
  type SweepResults,
  sweep,
  sweepShard,
} from "../campaign/sweep.js";
import { expected, InputError, plural, printable } from "../common/errors.js";
import { figureOptionsOf } from "../figures/options.js";
import { scenarioNote } from "../results/filters.js";
import { overview } from "../results/overview.js";
import { addFigureFlags } from "./figure-flags.js";
import { collect, Flags } from "./flags.js";
import { formatTable, printedJson, printWarnings, savedNote, withProgress } from "./output.js";
import { requireFlag } from "./simulate.js";

interface Given extends SweepOptions, SlurmOptions {
  readonly out: string;
  readonly json?: boolean;
  readonly executor?: string;
  readonly cancel?: boolean;
  readonly shard?: { index: number; count: number };
}

const EXECUTOR = {
  executor: {
    name: "executor",
    help: "where to compute",
    fallback: "local",
    choices: ["local", "slurm"],
  },
} as const;

const EXAMPLE = `
A campaign file uses the flags' names, and a list spans an axis:
  vehicles: [100, 200]
  tx-us: [254, 332]
  mac: [cidc, "80211p:w=64"]
  rounds: 100
Give trace in place of vehicles for a replay. With target-ci, rounds are added until the
interval of target-metric (default: prr) is that narrow, up to max-rounds (default: 1000).`;

function parseShard(text: string): Given["shard"] {
  const match = /^(\d+)\/(\d+)$/.exec(text);
  if (!match) throw expected("--shard", "I/N, such as 2/8", text);
  return { index: Number(match[1]), count: Number(match[2]) };
}

function describeParts({ computed, reused, damaged, corrected }: PartCounts): string {
  return `Computed ${plural(computed, "part")} and reused ${reused}${damaged > 0 ? `; ${damaged} had been damaged` : ""}${corrected ? `; ${corrected} had been computed before a correction to the model` : ""}.`;
}

function print(results: SweepResults, { json, out }: Given, showParts: boolean): void {
  printWarnings(results.warnings);
  process.stdout.write(
    json
      ? printedJson(results)
      : `${formatTable(overview(results.results))}${printable(scenarioNote(results.scenario))}\n`,
  );
  (json ? console.error : console.log)(
    `${showParts ? `${describeParts(results.timing.parts)} ` : ""}${savedNote(out, true)}`,
  );
}

function checkMode(given: Given): void {
  const isSlurm = given.executor === "slurm" || given.cancel;
  const modes = [
    isSlurm && (given.cancel ? "--cancel" : "--executor slurm"),
    given.shard && "--shard",
    given.merge && "--merge",
  ].filter(Boolean);
  if (modes.length > 1)
    throw new InputError(`${modes.join(" and ")} do not go together. Choose one.`);
  const stray = (["sbatch", "tasks", "retries", "wait"] as const).find(
    (key) => given[key] !== undefined,
  );
  if (stray && !isSlurm) throw new InputError(`--${stray} is for Slurm. Add --executor slurm.`);
  if (isSlurm && given.threads !== undefined)
    throw new InputError(
      "Slurm decides the threads. Use --sbatch=--cpus-per-task=N in place of --threads.",
    );
}

async function cancel(campaign: string | undefined, { out, json }: Given): Promise<void> {
  const cancelled = await cancelSweep(out, { campaign });
  const lines = cancelled.map(({ log, jobFolder }) => `${jobFolder}: ${log.at(-1)}`);
  const none = `No jobs${campaign === undefined ? "" : ` of ${campaign}`} are queued or running in ${out}.`;
  process.stdout.write(
    json
      ? printedJson({ cancelled })
      : `${(lines.length > 0 ? lines : [none]).map(printable).join("\n")}\n`,
  );
}

async function act(campaign: string | undefined, given: Given): Promise<void> {
  checkMode(given);
  if (given.cancel) return cancel(campaign, given);
  if (campaign === undefined)
    throw new InputError("The campaign file is missing. Give it, as in cidc sweep campaign.yaml.");
  const { out, json, executor, shard, threads, merge, ...rest } = given;
  if (shard) {
    const counts = await withProgress((task) =>
      sweepShard(campaign, out, shard, { threads, ...task }),
    );
    process.stdout.write(
      json
        ? printedJson(counts)
        : `${describeParts(counts)} When all shards are done, run the same with --merge.\n`,
    );
  } else if (executor !== "slurm") {
    print(
      await withProgress((task) =>
        sweep(campaign, out, { threads, merge, ...figureOptionsOf(rest), ...task }),
      ),
      given,
      true,
    );
  } else {
    const { results, ...submission } = await withProgress((task) =>
      submitSweep(campaign, out, { ...rest, ...task }),
    );
    for (const line of submission.log) console.error(printable(line));
    if (results) print(results, given, false);
    else
      process.stdout.write(
        json
          ? printedJson(submission)
          : `Results will be in ${printable(out)}, and logs and status.json in ${printable(submission.jobFolder ?? "")}.\n`,
      );
  }
}

export function addSweep(program: Command): void {
  const command = program
    .command("sweep")
    .description("run a grid of settings, keeping finished work")
    .argument("[campaign]", "a YAML or JSON file; only --cancel needs none");
  const flags = new Flags(command)
    .add("out", "--out <dir>", "keep finished work, results and figures there (required)")
    .declare(SWEEP_SETTINGS)
    .add("json", "--json", "print JSON instead of text")
    .group("Many machines")
    .add("shard", "--shard <i/n>", "compute only share I of N, for any scheduler", parseShard)
    .add("merge", "--merge [dirs...]", "only join finished shards, from these folders too")
    .declare(EXECUTOR)
    .add(
      "sbatch",
      "--sbatch <option>",
      "an option for sbatch, as in --sbatch=--time=30; may repeat",
      collect,
    )
    .declare(SLURM_SETTINGS)
    .add("wait", "--wait", "wait for Slurm, and print the results")
    .add("cancel", "--cancel", "cancel the Slurm jobs in --out, and keep their finished work");
  addFigureFlags(flags);
  command.addHelpText("after", EXAMPLE).action((campaign: string | undefined) => {
    requireFlag(command, "out", "campaign");
    return act(campaign, flags.values<Given>());
  });
}
