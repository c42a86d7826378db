import assert from "node:assert/strict";
import { standardFigures } from "../../ts/figures/standard.js";
import { loadResults, type Results, run } from "../../ts/index.js";
import { RANGE } from "../../ts/results/metrics/range.js";
import { type Estimate, NO_ESTIMATE } from "../../ts/results/statistics.js";
import { upgraded } from "../../ts/results/upgrade.js";
import { alike, fixture, near } from "../support/files.js";

/** Bins of 100 m, whose middles are at 50 m, 150 m and so on. Each has the same margins. */
function bins(means: readonly (number | null)[], ci95 = 0, below = ci95) {
  return means.map((mean, i) => ({
    fromM: 100 * i,
    toM: 100 * (i + 1),
    ...(mean === null ? NO_ESTIMATE : { mean, ci95, low: mean - below, high: mean + ci95 }),
  }));
}

const rangeOf = (prrByDistance: ReturnType<typeof bins>): Estimate =>
  RANGE.prr90RangeM.derived.from({ prrByDistance });

describe("the range at a PRR of 0.9", () => {
  for (const [what, means, wanted] of [
    ["lies between the middles of two bins", [1, 0.95, 0.75], 175],
    ["is the first fall, even if PRR recovers", [1, 0.8, 0.95, 0.5], 100],
    ["passes over empty bins", [null, 0.95, null, 0.85], 250],
    ["is 0 if PRR starts below 0.9", [null, 0.85, 0.95, 0.5], 0],
    ["is null if PRR only touches 0.9", [1, 0.9, 0.9], null],
    ["is null without distances", [], null],
  ] as const) {
    it(what, () => alike(rangeOf(bins(means)).mean, wanted, 1e-12));
  }

  it("has an interval from where the bins' intervals cross 0.9", () => {
    // PRR falls by 0.1 in 100 m, so a margin of 0.01 is 10 m.
    const wanted = { mean: 200, ci95: 10, low: 170, high: 210 };
    alike(rangeOf(bins([1, 0.95, 0.85], 0.01, 0.03)), wanted, 1e-12);
  });

  it("has an interval up to the last bin's edge if PRR may never fall that far", () =>
    assert.equal(rangeOf(bins([1, 0.95, 0.89], 0.02)).high, 300));

  it("lies on the mean curve of a run, and has no interval from one round", async () => {
    const road = { vehicles: 150, roadLengthM: 2000, cycles: 10, mac: "dcf" };
    const [{ metrics, prrByDistance }] = (await run(road)).results;
    const { mean, low, high } = metrics.prr90RangeM;
    const first = prrByDistance.findIndex((bin) => bin.mean < 0.9);
    assert.ok(mean > prrByDistance[first - 1].fromM && mean < prrByDistance[first].toM);
    assert.ok(low < mean && mean < high);
    const [one] = (await run({ ...road, rounds: 1 })).results;
    assert.ok(one.metrics.prr90RangeM.mean > 0);
    assert.equal(one.metrics.prr90RangeM.high, null);
  });

  it("is worked out for results of an earlier release, whose figure explains a gap", async () => {
    const old = await loadResults(fixture("format-1"));
    const curves = [bins([1, 0.95, 0.75]), bins([1, 1, 1])];
    const results = curves.map((prrByDistance, i) => ({ ...old.results[i], prrByDistance }));
    const whole = upgraded({ ...old, results });
    near(whole.results[0].metrics.prr90RangeM.mean, 175, 1e-9);
    assert.equal(whole.results[1].metrics.prr90RangeM.mean, null);
    const captionOf = (all: Results): string =>
      standardFigures(all).find(({ name }) => name === "prr90-range").caption;
    assert.match(captionOf(whole), /Where PRR never falls below 0.9, the range lies beyond/);
    const unmeasured = [results[0], { ...results[1], prrByDistance: [] }];
    assert.doesNotMatch(captionOf(upgraded({ ...old, results: unmeasured })), /beyond/);
  });
});
