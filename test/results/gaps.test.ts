import assert from "node:assert/strict";
import { bucketStartUs, DELAY_BUCKETS } from "../../ts/engine/names.js";
import type { Tallies } from "../../ts/engine/sums.js";
import { joinRounds } from "../../ts/engine/tallies.js";
import { chosenFigures } from "../../ts/figures/chosen.js";
import { standardFigures } from "../../ts/figures/standard.js";
import { run } from "../../ts/index.js";
import { tailOf } from "../../ts/results/percentiles.js";
import type { Result } from "../../ts/results/results.js";
import { sum } from "../../ts/results/statistics.js";
import { summarise } from "../../ts/results/summary.js";
import { LOOPS, simulate, standing } from "../support/engine.js";
import { near } from "../support/files.js";

/** The buckets that hold 100, 200 and 400 ms. They start at 99.84, 199.68 and 399.36 ms. */
const [AT_100_MS, AT_200_MS, AT_400_MS] = [2438, 2694, 2950];

function histogram(counts: Readonly<Record<number, number>>): Float64Array {
  return Object.assign(new Float64Array(DELAY_BUCKETS), counts);
}

/** The first two vehicles collide in every cycle, so only the third is ever heard. */
async function threeVehicles(settings: object, loop = "auto") {
  const options = { offsets: [100, 100, 3000], loop, kinds: [] };
  const { tallies, scenario } = await simulate(standing(0, 30, 390), settings, "dcf", options);
  const resultOf = (sums: Tallies): Result =>
    summarise({ mac: "dcf", vehicles: 3, grid: scenario.grid }, sums);
  return { tallies, resultOf };
}

const silentByDistance = ({ freshnessByDistance }: Result): number[][] =>
  freshnessByDistance.flatMap(({ toM, blindRatio: { mean } }) =>
    mean === null ? [] : [[toM, mean]],
  );

const AFTER_TWO_SECONDS = { cycles: 30, warmUpS: 2, binM: 25 };

describe("the gaps between receptions", () => {
  for (const loop of LOOPS) {
    it(`are counted, as are silent pairs by distance, in the loop ${loop}`, async () => {
      const { tallies, resultOf } = await threeVehicles(AFTER_TWO_SECONDS, loop);
      // Two receivers get each of the ten messages that count.
      assert.deepEqual(tallies.updateDelays, histogram({ [AT_100_MS]: 20 }));
      // Both ways are silent at 30 m, and one of the two at 360 m and at 390 m.
      assert.deepEqual(silentByDistance(resultOf(tallies)), [
        [50, 1],
        [375, 0.5],
        [400, 0.5],
      ]);
    });
  }

  it("leave no pair silent within its first second", async () => {
    const { tallies, resultOf } = await threeVehicles({ cycles: 10 });
    assert.equal(sum(tallies.rounds[0].silentSamples), 0);
    assert.deepEqual(silentByDistance(resultOf(tallies)), []);
  });

  it("give percentiles and a tail", async () => {
    const { tallies, resultOf } = await threeVehicles(AFTER_TWO_SECONDS);
    const updateDelays = histogram({ [AT_100_MS]: 90, [AT_200_MS]: 8, [AT_400_MS]: 2 });
    const { metrics, updateDelayCcdf } = resultOf({ ...tallies, updateDelays });
    const { p50, p95, p99 } = metrics.updateDelayMs;
    // They lie 5/9, 5/8 and 1/2 of the way through buckets of 0.256, 0.512 and 1.024 ms.
    assert.deepEqual([p50, p95, p99], [99.98, 200, 399.9]);
    assert.deepEqual(updateDelayCcdf, {
      delayMs: [99.84, 100.096, 199.68, 200.192, 399.36],
      share: [1, 0.1, 0.1, 0.02, 0.02],
    });
  });

  it("have a tail of few points that stays within 2% of a smooth one", () => {
    const counts = histogram({}).map((_, i) => Math.round(1e7 * Math.exp(-bucketStartUs(i) / 1e5)));
    const tail = tailOf(counts.fill(0, 0, AT_100_MS));
    assert.ok(tail.length < 60);
    const total = sum(counts);
    for (let bucket = AT_100_MS + 1; counts[bucket] > 0; bucket++) {
      const us = bucketStartUs(bucket);
      const after = tail.findIndex((point) => point.us >= us);
      const [a, b] = [tail[after - 1], tail[after]];
      const line = a.share * (b.share / a.share) ** (Math.log(us / a.us) / Math.log(b.us / a.us));
      near(line / (sum(counts.subarray(bucket)) / total), 1, 0.02);
    }
  });

  it("are the updates of each group, on any number of threads", async () => {
    const road = standing(...Array.from({ length: 1200 }, (_, i) => 20 * i));
    const talliesOn = async (threads: number): Promise<Tallies> =>
      (await simulate(road, { cycles: 25 }, "cidc:share=0.5", { threads, kinds: [] })).tallies;
    const [one, several] = [await talliesOn(1), await talliesOn(4)];
    for (const { updateDelays, rounds } of [one, one.others])
      assert.equal(sum(updateDelays), rounds[0].updates);
    assert.ok(one.others.rounds[0].updates > 0);
    assert.deepEqual(several, one);
  });

  it("have no distribution, and no silence by distance, if some rounds lack the sums", async () => {
    const { tallies, resultOf } = await threeVehicles(AFTER_TWO_SECONDS);
    const { updateDelays: _, ...pooled } = tallies;
    const { silentSamples: __, ...round } = tallies.rounds[0];
    const old = { ...pooled, rounds: [round] };
    for (const parts of [[old], [old, tallies], [tallies, old]]) {
      const result = resultOf(joinRounds(parts));
      near(result.metrics.updateDelayMs.mean, 100, 0.01);
      assert.equal(result.metrics.updateDelayMs.p50, null);
      assert.deepEqual(result.updateDelayCcdf, { delayMs: [], share: [] });
      assert.deepEqual(silentByDistance(result), []);
      assert.throws(
        () => chosenFigures([result], { y: "blindRatio", x: "distance" }),
        /none of these results has blindRatio by distance/,
      );
    }
  });

  it("are drawn among the standard figures, and to order", async () => {
    const all = await run({ vehicles: 60, roadLengthM: 1500, cycles: 20, rounds: 2, mac: "dcf" });
    const names = standardFigures(all).map(({ name }) => name);
    assert.ok(names.includes("update-delay-ccdf") && names.includes("blind-ratio-by-distance"));
    const [{ rows }] = chosenFigures(all.results, { y: "updateDelayMs.p99" });
    assert.equal(rows[0].updateDelayMs_p99, all.results[0].metrics.updateDelayMs.p99);
    const [silent] = chosenFigures(all.results, { y: "blindRatio", x: "distance" });
    assert.equal(silent.rows.length, all.results[0].prrByDistance.length);
  });
});
