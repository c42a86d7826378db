import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { keyOf } from "../../ts/campaign/keys.js";
import { Store } from "../../ts/campaign/store.js";
import { runJob } from "../../ts/engine/engine.js";
import { loadResults, readTrace, replay, run, sweep, sweepShard } from "../../ts/index.js";
import { planRun } from "../../ts/library/plan.js";
import { parts } from "../support/campaigns.js";
import { alike, cidc, near, ROOT, refuses, scratch, stream } from "../support/files.js";
import { table } from "../support/traces.js";

const BRIEF = { mac: "dcf", rounds: 1, cycles: 2, rangeM: 100 };
const LARGE = { ...BRIEF, vehicles: 50_000, roadLengthM: 500_000 };
const PLUG_IN = join(ROOT, "examples/starter.mjs");
const NO_FIGURES = { figures: "none" };

function sameCounts(split, whole) {
  assert.equal(split.packets, whole.packets);
  assert.equal(split.receptionAttempts, whole.receptionAttempts);
  near(split.metrics.prr.mean, whole.metrics.prr.mean, 0.002, "PRR");
}

describe("--split", () => {
  it("splits from 50,000 vehicles on, and records it", async () => {
    const { scenario, results } = await run({ ...LARGE, vehicles: [49_999, 50_000] });
    assert.deepEqual(
      [scenario.split, ...results.map(({ split }) => split)],
      ["auto", undefined, { regions: 12, marginM: 400 }],
    );
    const off = await run({ ...LARGE, split: "off" });
    assert.deepEqual([off.scenario.split, off.results[0].split], ["off", undefined]);
    sameCounts(results[1], off.results[0]);
  });

  it("splits a trace", async () => {
    const text = table("time,id,x,y", 2, 50_000, (s, id) => `${s},${id},${10 * id + 20 * s},0`);
    const trace = await readTrace(stream(text));
    const [auto, off] = await Promise.all(
      ["auto", "off"].map((split) => replay(trace, { ...BRIEF, split })),
    );
    assert.deepEqual(auto.results[0].split, { regions: 8, marginM: 400 });
    sameCounts(auto.results[0], off.results[0]);
  });

  it("runs a road of 20,000 km, with maps and a table of the whole of it", async () => {
    const out = scratch();
    const flags = "--vehicles 40000 --road-length 20000000 --cycles 2 --rounds 1 --mac dcf";
    const { stdout, stderr } = cidc([
      "run",
      ...flags.split(" "),
      "--figures",
      "none",
      "--out",
      out,
    ]);
    assert.match(stdout, /split into 41 regions/, stderr);
    const [result] = (await loadResults(out)).results;
    // Each has a neighbour 500 m away on either side, except at the ends.
    assert.deepEqual([result.packets, result.receptionAttempts], [80_000, 2 * (80_000 - 2)]);
    assert.equal(result.lossMap.stretchM * result.lossMap.lossRatio[0].length, 20e6);
    assert.ok(result.lossMap.lossRatio[0].every((ratio) => ratio !== null));
    assert.match(readFileSync(join(out, "vehicles.csv"), "utf8"), /\b39998,2,4,/);
  });

  it("joins the ends of a ring of 20,000 km, and takes a zone far along it", async () => {
    const ring = { ...BRIEF, vehicles: 40_000, roadLengthM: 20e6, speedKmh: 0, rangeM: 501 };
    const [all] = (await run(ring)).results;
    assert.deepEqual([all.packets, all.receptionAttempts], [80_000, 160_000]);
    const [end] = (await run({ ...ring, zone: [19_990_000, 20e6] })).results;
    assert.deepEqual([end.split.regions, end.packets, end.receptionAttempts], [1, 40, 80]);
  });

  it("says why a large scene runs whole", async () => {
    const events = await run({ ...LARGE, onEvents: () => {}, eventKinds: ["expire"] });
    assert.deepEqual([events.scenario.split, events.results[0].split], ["off", undefined]);
    assert.match(events.warnings.join(), /runs whole.*events/);
    const mixed = await run({ ...LARGE, cycles: 1, mac: [PLUG_IN, "dcf"] });
    assert.deepEqual(
      mixed.results.map(({ split }) => split?.regions),
      [undefined, 12],
    );
    assert.match(mixed.warnings.join(), /runs whole.*starter.*any distance/);
  });

  it("refuses a scene that is too large to run whole, with the remedy", async () => {
    const long = { ...BRIEF, vehicles: 100, roadLengthM: 2_000_001 };
    for (const [options, pattern] of [
      [{ ...long, split: "off" }, /only in regions, but --split is off\. Leave --split out/],
      [{ ...long, onEvents: () => {} }, /only in regions.*Leave --events out/],
      [{ ...long, mac: PLUG_IN }, /only in regions.*Use a built-in MAC/],
      [{ ...long, simulator: "ns3" }, /only in regions.*Leave --simulator out/],
      [{ ...long, speedKmh: 100, cycles: 1e6 }, /only in regions.*fewer --cycles/],
      [{ ...long, zone: [5, 6] }, /only in regions.*another --zone/],
      [{ vehicles: 1_000_001 }, /only in regions.*Add --road-length/],
      [{ ...long, vehicles: 10_000_001 }, /from 1 to 10000000/],
      [{ ...long, roadLengthM: 20_000_001 }, /from 1 to 20000000 m/],
      [{ ...long, split: "on" }, /auto or off/],
    ])
      await refuses(run(options), pattern);
  });
});

describe("a campaign on a split scene", () => {
  const road = { ...BRIEF, vehicles: 140_000, roadLengthM: 2e6, cycles: 1 };
  const campaign = { vehicles: 140_000, "road-length": 2e6, range: 100, cycles: 1, rounds: 1 };

  it("shares one round between shards, and gives what a run gives", async () => {
    const [out, mac] = [scratch(), "cidc:share=50"];
    for (const index of [0, 1, 2]) {
      if (index === 2) await refuses(sweep({ ...campaign, mac }, out, { merge: true }), /1 part/);
      const { computed } = await sweepShard({ ...campaign, mac }, out, { index, count: 3 });
      assert.equal(computed, 1);
    }
    const { results } = await sweep({ ...campaign, mac }, out, { ...NO_FIGURES, merge: true });
    const { point: _, ...result } = results[0];
    assert.equal(result.split.regions, 35);
    alike(result, (await run({ ...road, mac })).results[0], 1e-12);
  });

  it("says why it cannot use the whole runs of an earlier release, which split: off reuses", async () => {
    const out = scratch();
    // One cycle of dcf on a disk is the same in model 3 as today.
    const job = planRun(road.vehicles, { ...road, split: "off" });
    const part = { key: keyOf(job, 3), firstRound: 0, rounds: 1 };
    await new Store(out).save(part, (await runJob(job)).tallies[0]);
    const { warnings } = await sweep({ ...campaign, mac: "dcf" }, out, NO_FIGURES);
    assert.match(warnings.join(), /3 parts from an earlier release.*split into regions/);
    assert.equal(parts(out).length, 4);
    const off = await sweepShard({ ...campaign, mac: "dcf", split: "off" }, out, {
      index: 0,
      count: 1,
    });
    assert.deepEqual([off.computed, off.reused], [0, 1]);
  });
});
