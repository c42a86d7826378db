import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, cpSync, readFileSync, renameSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { gunzipSync, gzipSync } from "node:zlib";
import { tableFromIPC } from "@uwdata/flechette";
import fc from "fast-check";
import { indexList } from "../../ts/campaign/slurm/submit.js";
import { loadResults, replay, run, sweep, sweepShard } from "../../ts/index.js";
import { campaignIn, ON_TRACE, parts, stored } from "../support/campaigns.js";
import {
  alike,
  CLI,
  cidc,
  fixture,
  HIGHWAY,
  holdsAll,
  refuses,
  scratch,
} from "../support/files.js";

const ALL = { index: 0, count: 1 };
const unlabelled = ({ point: _, ...result }) => result;

/** Parts of earlier releases have no histogram of the gaps between receptions. */
function withoutGapDistribution({ updateDelayCcdf: _, ...result }) {
  const updateDelayMs = { ...result.metrics.updateDelayMs, p50: null, p95: null, p99: null };
  return { ...result, metrics: { ...result.metrics, updateDelayMs } };
}

describe("a sweep", () => {
  it("gives what single runs give, on one thread, on two, and in shards", async () => {
    const { file, out } = campaignIn(ON_TRACE);
    const { results } = await sweep(file, out("one"), { threads: 1 });
    const alone = await replay(HIGHWAY, {
      endS: 103,
      txUs: 332,
      mac: ["cidc", "dcf:w=32"],
      rounds: 25,
    });
    assert.deepEqual(results.slice(2).map(unlabelled), alone.results);
    assert.deepEqual(
      results.map(({ point }) => point["tx-us"]),
      [254, 254, 332, 332],
    );
    const table = tableFromIPC(readFileSync(join(out("one"), "results.arrow")));
    assert.deepEqual(
      [...table.getChild("prr")],
      results.map(({ metrics }) => metrics.prr.mean),
    );

    await sweep(file, out("two"), { threads: 2 });
    assert.deepEqual(stored(out("two")), stored(out("one")));

    for (const shard of ["1/3", "2/3"])
      assert.equal(cidc(["sweep", file, "--out", out("shards"), "--shard", shard]).status, 0);
    await refuses(sweep(file, out("shards"), { merge: true }), /lacks 4 parts/);
    await sweepShard(file, out("elsewhere"), { index: 3, count: 3 });
    assert.equal(
      cidc(["sweep", file, "--out", out("shards"), "--merge", out("elsewhere")]).status,
      0,
    );
    assert.deepEqual(stored(out("shards")), stored(out("one")));
  });

  it("computes only what a wider grid or more rounds add", async () => {
    const out = scratch();
    const counts = async (campaign) =>
      Object.values(await sweepShard({ mac: "cidc", cycles: 5, ...campaign }, out, ALL));
    assert.deepEqual(await counts({ vehicles: [10, 20] }), [2, 0, 0]);
    assert.deepEqual(
      await counts({ vehicles: "10:30:10", rounds: 20, mac: "cidc:m=2" }),
      [4, 2, 0],
    );
    assert.deepEqual(await counts({ vehicles: 10, seed: [1, 2] }), [1, 1, 0]);
  });

  it("goes by the content of a trace and of a rule, not by their names", async () => {
    const { folder, out } = campaignIn("");
    const computed = async (trace, rule) =>
      (
        await sweepShard({ trace: out(trace), mac: "mine", cycles: 3 }, folder, ALL, {
          rules: { mine: rule },
        })
      ).computed;
    assert.equal(await computed("a trace.gz", (c) => c), 1);
    renameSync(out("a trace.gz"), out("b.gz"));
    assert.equal(await computed("b.gz", (c) => c), 0);
    assert.equal(await computed("b.gz", (c) => 3 * c), 1);
    writeFileSync(
      out("b.gz"),
      gunzipSync(readFileSync(HIGHWAY)).toString().replace("1825.05", "1825.06"),
    );
    assert.equal(await computed("b.gz", (c) => c), 1);
  });

  it("survives SIGKILL at random moments, and redoes only unfinished work", async () => {
    const { file, out } = campaignIn("vehicles: 200:250:10\nrounds: 100\n");
    await sweep(file, out("unbroken"));
    const kept = new Map();
    for (const [more, delayMs] of fc.sample(fc.tuple(fc.integer({ min: 1, max: 12 }), fc.nat(15)), {
      seed: 91,
      numRuns: 5,
    })) {
      const child = spawn(process.execPath, [CLI, "sweep", file, "--out", out("killed")], {
        stdio: "ignore",
      });
      const exit = once(child, "exit");
      while (
        child.exitCode === null &&
        parts(out("killed")).length < Math.min(120, kept.size + more)
      )
        await setTimeout(2);
      await setTimeout(delayMs);
      child.kill("SIGKILL");
      assert.equal((await exit)[1], "SIGKILL");
      for (const path of parts(out("killed")))
        if (!kept.has(path)) kept.set(path, statSync(path).ino);
    }
    const { timing } = await sweep(file, out("killed"));
    assert.deepEqual(timing.parts, { computed: 120 - kept.size, reused: kept.size, damaged: 0 });
    for (const [path, inode] of kept) assert.equal(statSync(path).ino, inode);
    assert.deepEqual(stored(out("killed")), stored(out("unbroken")));
  });

  it("finds damaged parts and computes them again", async () => {
    const out = scratch();
    const campaign = { vehicles: [10, 20, 30], cycles: 5 };
    await sweepShard(campaign, out, ALL);
    const files = parts(out);
    const whole = files.map((path) => readFileSync(path));
    writeFileSync(files[0], whole[0].subarray(0, 100));
    writeFileSync(files[1], "");
    writeFileSync(
      files[2],
      gzipSync(gunzipSync(whole[2]).toString().replace('"sent":', '"sent":1')),
    );
    copyFileSync(files[4], files[3]);
    assert.deepEqual(await sweepShard(campaign, out, ALL), { computed: 4, reused: 2, damaged: 4 });
    assert.deepEqual(
      files.map((path) => readFileSync(path)),
      whole,
    );
  });

  it("shares its folder with another that runs at the same time", async () => {
    const { file, out } = campaignIn("vehicles: [100, 150]\nrounds: 50\n");
    writeFileSync(out("other.yaml"), "vehicles: [150, 200]\nrounds: 50\n");
    const exits = [file, out("other.yaml")].map((path) =>
      once(
        spawn(process.execPath, [CLI, "sweep", path, "--out", out("both")], { stdio: "ignore" }),
        "exit",
      ),
    );
    assert.deepEqual(
      (await Promise.all(exits)).map(([code]) => code),
      [0, 0],
    );
    const { results, scenario } = stored(out("both"));
    assert.deepEqual(
      results.map(unlabelled),
      (await run({ vehicles: scenario.vehicles, rounds: 50 })).results,
    );
    assert.ok(
      readFileSync(join(out("both"), "figures/delay.csv"), "utf8").includes(
        `,${results[0].vehicles},${results[0].metrics.contentionDelayUs.mean},`,
      ),
    );
    assert.deepEqual(
      await sweepShard({ vehicles: [100, 150, 200], rounds: 50 }, out("both"), ALL),
      { computed: 0, reused: 30, damaged: 0 },
    );
  });

  it("adds rounds until the interval is narrow enough, the same in shards", async () => {
    const campaign = {
      vehicles: [20, 120, 250],
      mac: "80211p",
      cycles: 10,
      "target-ci": 0.003,
      "max-rounds": 70,
    };
    const { results, warnings } = await sweep(campaign, scratch());
    assert.ok(results[0].rounds < results[1].rounds && results[1].rounds < 70);
    const { mean, low, high } = results[1].metrics.prr;
    assert.ok(mean - low <= 0.003 && high - mean <= 0.003);
    assert.deepEqual(
      [results[2].rounds, warnings],
      [70, ["1 point did not reach target-ci within max-rounds."]],
    );
    const out = scratch();
    for (const index of [0, 1]) await sweepShard(campaign, out, { index, count: 2 });
    assert.deepEqual((await sweep(campaign, out, { merge: true })).results, results);
  });

  it("opens a folder of format 1 whole", async () => {
    const out = scratch();
    cpSync(fixture("format-1/parts"), join(out, "parts"), { recursive: true });
    const { results } = await sweep(
      { vehicles: 6, "road-length": 1200, cycles: 3, rounds: 2 },
      out,
      { merge: true },
    );
    holdsAll(results, (await loadResults(fixture("format-1"))).results, 0);
  });

  it("computes again only the parts of an earlier model that a correction alters", async () => {
    const out = scratch();
    cpSync(fixture("model-1"), out, { recursive: true });
    const old = parts(out).map((path) => [path, readFileSync(path)]);
    for (const [name, computed, reused, reason] of [
      ["domain", 3, 3, /3 parts from an earlier release .*edca waits no AIFS.*a backlog/],
      ["road", 1, 1, /1 part from an earlier release .*what the sender senses/],
    ]) {
      const campaign = join(out, `${name}.yaml`);
      const { timing, warnings, results } = await sweep(campaign, out);
      assert.deepEqual(timing.parts, { computed, reused, damaged: 0, corrected: computed });
      assert.match(warnings.join(), reason);
      const fresh = (await sweep(campaign, scratch())).results;
      // The earlier release kept no sums for these two.
      const kept = (result) => {
        const {
          meanAgeMs: _,
          trackingErrorM: __,
          ...rest
        } = withoutGapDistribution(result).metrics;
        return rest;
      };
      alike(results.map(kept), fresh.map(kept), 1e-12);
      assert.equal((await sweepShard(campaign, out, ALL)).computed, 0);
    }
    for (const [path, bytes] of old) assert.deepEqual(readFileSync(path), bytes);
  });

  for (const [name, computed, reused, reason] of [
    ["domain", 4, 2, /pairs keep their history through the warm-up/],
    ["road", 1, 0, /age by distance are means over time/],
  ]) {
    it(`keeps the parts of model 2 that no correction alters, in ${name}.yaml`, async () => {
      const out = scratch();
      cpSync(fixture("model-2"), out, { recursive: true });
      const campaign = join(out, `${name}.yaml`);
      const { timing, warnings, results } = await sweep(campaign, out);
      assert.deepEqual(timing.parts, { computed, reused, damaged: 0, corrected: computed });
      assert.match(warnings.join(), reason);
      const fresh = (await sweep(campaign, scratch())).results;
      alike(results.map(withoutGapDistribution), fresh.map(withoutGapDistribution), 1e-12);
      assert.equal(
        results.filter(({ metrics }) => metrics.updateDelayMs.p50 === null).length,
        reused,
      );
    });
  }

  for (const [text, message] of [
    [
      "vehicles: 5\n\ntx_us: [254]\n",
      /my campaign.yaml, line 3: there is no setting "tx_us". Did you mean tx-us/,
    ],
    ["vehicles:\n  - 5\n  - -1\n", /line 3, vehicles: expected a whole number/],
    ["vehicles: 5\nmac:\n  - cidc\n  - dfc\n", /line 4, mac: .*Did you mean dcf/],
    ["vehicles: 5\nvehicles: 6\n", /line 2: Map keys must be unique/],
    ["vehicles: [5\n", /line \d: .*Mend the YAML/],
    ["vehicles: 5\ntrace: a trace.gz\n", /line 1, vehicles: this has no meaning with a trace/],
    ["vehicles: 5\ntx-us: [254, 9000]\nrate: 500\n", /vehicles 5, tx-us 9000: .*do not fit/],
    ["trace: [a trace.gz, gone.xml]\n", /Cannot read .*gone.xml/],
    ["vehicles: [5, 1000000]\nmac: cidc:estimator=table\n", /needs about/],
    ["vehicles: 1:200:1\nseed: 1:200:1\n", /the limit is 10000/],
    ["trace: a trace.gz\nbegin: 00:01:40\n", /line 2, begin: expected a number/],
    ["", /expected settings/],
  ]) {
    it(`is refused before any work with ${message}`, async () => {
      const { file, out } = campaignIn(text);
      await refuses(sweep(file, out("o")), message);
      assert.deepEqual(parts(out("o")), []);
    });
  }

  it("writes Slurm's lists of indexes", () =>
    assert.equal(indexList([0, 1, 2, 5, 7, 8]), "0-2,5,7-8"));
});
