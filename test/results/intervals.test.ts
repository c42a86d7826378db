import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { compareMacs, isClearlyBetter } from "../../ts/analysis/comparison.js";
import { whoWins } from "../../ts/analysis/winners.js";
import { loadResults, readTrace, replay, run, saveResults, sweep } from "../../ts/index.js";
import { METRIC_NAMES, METRICS } from "../../ts/results/metrics/index.js";
import { upgraded } from "../../ts/results/upgrade.js";
import { alike, fixture, HIGHWAY, scratch } from "../support/files.js";

const SEEDS = Array.from({ length: 100 }, (_, i) => i + 1);
const NAMES = [
  "prr",
  "collisionProbability",
  "contentionDelayUs",
  "meanAgeMs",
  "blindRatio",
  "trackingErrorM",
];

/** For each metric: the share of the seeds whose interval holds the truth, the same for Student's, and their widths' ratio. */
async function coverage(simulate, truthRounds) {
  const metricsOf = async (options) => (await simulate(options)).results[0].metrics;
  const truth = await metricsOf({ rounds: truthRounds, seed: 0 });
  const all = [];
  for (const seed of SEEDS) all.push(await metricsOf({ seed }));
  return NAMES.filter((name) => truth[name].mean !== null).map((name) => {
    const { mean: wanted } = truth[name];
    const average = (of) => all.reduce((sum, metrics) => sum + of(metrics[name]), 0) / all.length;
    return {
      name,
      ends: average(({ low, high }) => low <= wanted && wanted <= high),
      student: average(({ mean, ci95 }) => Math.abs(mean - wanted) <= ci95),
      widths: average(({ low, high }) => high - low) / average(({ ci95 }) => 2 * ci95),
      marked: average(({ unreliable = false }) => unreliable),
    };
  });
}

const verdict = ({ results }) =>
  whoWins(results)
    .map((phrase) => phrase.label ?? phrase)
    .join("");

describe("an interval", () => {
  for (const [mac, vehicles] of [
    ["dcf", 10],
    ["edca", 30],
    ["dcf", 150],
    ["cidc", 200],
  ]) {
    it(`holds the truth where Student's does not, for ${mac} at N = ${vehicles}`, async () => {
      const found = await coverage(
        (options) => run({ vehicles, mac, cycles: 60, ...options }),
        4000,
      );
      assert.ok(
        found.every(({ ends }) => ends >= 0.9),
        JSON.stringify(found),
      );
      assert.ok(
        found.some(({ student, marked }) => student < 0.8 && marked > 0.8),
        JSON.stringify(found),
      );
    });
  }

  it("holds the truth on a light trace", async () => {
    const trace = await readTrace(HIGHWAY);
    const found = await coverage(
      (options) => replay(trace, { mac: "dcf", cycles: 40, ...options }),
      2000,
    );
    assert.equal(found.length, NAMES.length);
    assert.ok(
      found.every(({ ends }) => ends >= 0.9),
      JSON.stringify(found),
    );
  });

  for (const [mac, vehicles] of [
    ["80211p", 200],
    ["dcf:jitter-ms=5", 60],
  ]) {
    it(`is little wider than Student's where that is sound, for ${mac}`, async () => {
      const found = await coverage(
        (options) => run({ vehicles, mac, cycles: 20, ...options }),
        1000,
      );
      for (const one of found.filter(({ name }) => name !== "blindRatio"))
        assert.ok(one.ends >= 0.9 && one.widths < 1.5 && one.marked < 0.1, JSON.stringify(one));
    });
  }

  it("has ends within its metric's bounds, in every estimate", async () => {
    const options = { vehicles: 12, roadLengthM: 1200, speedKmh: 90, cycles: 30, rounds: 3 };
    const [result] = (await run({ ...options, mac: "dcf:share=50" })).results;
    const check = ({ mean, low, high }, [least, most]) =>
      assert.ok(
        mean === null
          ? low === null && high === null
          : least <= low && low <= mean && mean <= high && high <= most,
      );
    for (const { metrics } of [result, ...result.groups])
      for (const name of METRIC_NAMES) check(metrics[name], METRICS[name].bounds);
    for (const share of [...result.prrByDistance, ...result.blindSpots]) check(share, [0, 1]);
    for (const { meanAgeMs } of result.freshnessByDistance) check(meanAgeMs, [0, Infinity]);
  });

  it("is drawn and printed by its ends, with no question mark", async () => {
    const results = await run({ vehicles: 25, mac: ["dcf", "80211p"], seed: 2 });
    const { low, high, unreliable } = results.results[0].metrics.collisionProbability;
    assert.ok(unreliable);
    const out = scratch();
    await saveResults(results, out);
    const text = (name) => readFileSync(join(out, name), "utf8");
    for (const name of ["results.tex", "figures.tex", "figures/collision-probability.svg"])
      assert.doesNotMatch(text(name), /\?/);
    assert.match(text("results.tex"), /DCF.* \(0 to 0\.\d+\) &/);
    assert.match(text("results.csv"), /,prr_low,prr_high,.*\ndcf.*,prr collisionProbability/);
    assert.ok(text("figures/collision-probability.csv").includes(`,${low},${high}\n`));
    assert.ok(text("figures/collision-probability.vl.json").includes(`"high": ${high}`));
  });

  it("must have both ends within a campaign's target", async () => {
    const campaign = { vehicles: 10, mac: "dcf", cycles: 5, "target-ci": 0.02 };
    const [{ rounds, metrics }] = (await sweep(campaign, scratch())).results;
    assert.ok(rounds >= 40 && rounds <= 90, `${rounds} rounds`);
    assert.ok(metrics.prr.mean - metrics.prr.low <= 0.02);
  });

  it("is worked out for stored results that lack the ends", async () => {
    const fresh = await run({ vehicles: 25, mac: ["dcf", "80211p"], warmUpS: 3 });
    const stored = JSON.parse(
      JSON.stringify(fresh, (key, value) => (["low", "high"].includes(key) ? undefined : value)),
    );
    const main = ({ results }) =>
      results.map(({ metrics }) => NAMES.map((name) => [metrics[name].low, metrics[name].high]));
    alike(main(upgraded(stored)), main(fresh), 1e-9);
    const [{ prr }] = upgraded(await loadResults(fixture("format-1"))).results.map(
      ({ metrics }) => metrics,
    );
    assert.ok(prr.low >= 0 && prr.low < prr.mean);
  });
});

describe("a verdict", () => {
  it("does not go to the MAC whose rare bursts the rounds missed", async () => {
    const options = { vehicles: 30, mac: ["edca", "edca:dcc=j2945"], warmUpS: 6 };
    for (const seed of SEEDS.slice(0, 20))
      assert.ok(!isClearlyBetter("meanAgeMs", ...(await run({ ...options, seed })).results));
    let better = 0;
    for (const seed of SEEDS) {
      const { results } = await run({ vehicles: 25, mac: ["dcf", "80211p"], seed });
      better += /^Collision probability: better/.test(compareMacs(results)[0].sentences[1]);
    }
    assert.ok(better <= 5, `${better} of 100`);
  });

  it("goes to a MAC with no collisions against one with many", async () => {
    assert.match(
      verdict(await run({ vehicles: 100, mac: ["cidc", "80211p"] })),
      /^CIDC, exact has .*the fewest collisions/,
    );
  });

  it("goes to two-hop offsets in reception and silence on the dense highway", async () => {
    const results = await replay("traces/dense.fcd.xml.gz", {
      mac: ["dcf", "cidc:offsets=two-hop"],
    });
    assert.match(
      verdict(results),
      /two-hop has the highest reception ratio.* the fewest pairs silent for 1 s/,
    );
  });
});
