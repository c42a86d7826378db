// Runs inside cluster.sh, on a real one-node Slurm that allows arrays of 4.
import assert from "node:assert/strict";
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { submitSweep, sweep } from "../../../ts/index.js";
import { campaignIn, ON_TRACE, parts, stored } from "../../support/campaigns.js";
import { cidc, refuses, scratch } from "../../support/files.js";

/** A rule whose file kills array task 1: the first time only, or always. */
function saboteur(always) {
  return `import { existsSync, writeFileSync } from "node:fs";
    const mark = new URL("mark", import.meta.url);
    if (process.env.SLURM_ARRAY_TASK_ID === "1" && (${always} || !existsSync(mark))) {
      writeFileSync(mark, "");
      process.kill(process.pid, "SIGKILL");
    }
    export default (intensity) => 2 * intensity;`;
}

describe("a sweep on Slurm", () => {
  it("gives the local results, within the array limit and with the site's options", async () => {
    const { file, out } = campaignIn(ON_TRACE);
    const site = scratch();
    const options = [
      "--sbatch=--partition=debug",
      "--sbatch=--time=5",
      "--sbatch=--mem=500",
      `--sbatch=--error=${site}/%a.err`,
    ];
    const { status, stderr } = cidc([
      "sweep",
      file,
      "--out",
      out("slurm"),
      "--executor",
      "slurm",
      "--wait",
      ...options,
    ]);
    assert.equal(status, 0, stderr);
    assert.match(stderr, /Submitted tasks 0-3 as job/);
    assert.ok(
      readdirSync(join(out("slurm"), "slurm"), { recursive: true }).some((name) =>
        name.endsWith("task-3-try-0.log"),
      ),
    );
    assert.ok(readdirSync(site).includes("3.err"));
    await sweep(file, out("local"));
    assert.deepEqual(stored(out("slurm")), stored(out("local")));
  });

  it("reports a task that dies, and submits it again", async () => {
    const { file, out } = campaignIn("vehicles: [20, 30, 40]\nmac: ./rule.mjs\n");
    writeFileSync(out("rule.mjs"), saboteur(false));
    const { log, results } = await submitSweep(file, out("slurm"), {
      wait: true,
      sbatch: ["--mem=500"],
    });
    assert.match(
      log.join(" "),
      /Submitted tasks 0-2 .* Tasks 1 did not finish in try 0\. Submitted tasks 1 as/,
    );
    assert.deepEqual(results.results, (await sweep(file, out("local"))).results);
  });

  it("gives up when the retries are spent, and keeps the rest", async () => {
    const { file, out } = campaignIn("vehicles: [20, 30, 40]\nmac: ./rule.mjs\n");
    writeFileSync(out("rule.mjs"), saboteur(true));
    await assert.rejects(
      submitSweep(file, out("o"), { wait: true, retries: 0, sbatch: ["--mem=500"] }),
      /Tasks 1 did not finish.*No retries are left/,
    );
    assert.equal(parts(out("o")).length, 2);
  });

  it("passes on Slurm's own refusal", async () => {
    const { file, out } = campaignIn("vehicles: 5\n");
    await refuses(
      submitSweep(file, out("o"), { sbatch: ["--partition=none"] }),
      /sbatch failed: .*partition/,
    );
  });
});
