import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { analyze, replay, run } from "../../ts/index.js";
import { alike, fixture, near, scratch } from "../support/files.js";

const first = async (results) => (await results).results[0];
const RING = { vehicles: 240, roadLengthM: 2000, speedKmh: 108, cycles: 300, mac: "dcf" };
const ROAD = { vehicles: 200, roadLengthM: 2000, rounds: 2, mac: "dcf" };

describe("the metrics of pairs", () => {
  it("are the same in every zone of a uniform ring", async () => {
    const whole = (await first(run(RING))).metrics;
    for (const zone of [
      [900, 1100],
      [990, 1010],
    ]) {
      const { metrics } = await first(run({ ...RING, zone }));
      for (const name of ["meanAgeMs", "blindRatio", "updateDelayMs"])
        near(metrics[name].mean, whole[name].mean, metrics[name].ci95);
    }
  });

  it("add up over zones that share out the road", async () => {
    const options = { ...RING, rounds: 1, cycles: 100 };
    const totals = async (zone) => {
      const { receptions, metrics } = await first(run({ ...options, zone }));
      const pairS = receptions / metrics.receivedRateHz.mean;
      return ["meanAgeMs", "blindRatio"].map((name) => pairS * metrics[name].mean);
    };
    const [west, east] = [await totals([0, 700]), await totals([700.001, 2000])];
    alike(
      west.map((sum, i) => sum + east[i]),
      await totals(undefined),
      1e-9,
    );
  });

  it("keep the history of the warm-up", async () => {
    const totals = async (cycles, warmUpS) => {
      const { metrics } = await first(run({ ...ROAD, cycles, warmUpS }));
      return ["meanAgeMs", "blindRatio"].map(
        (name) => (cycles / 10 - warmUpS) * metrics[name].mean,
      );
    };
    const [before, after] = [await totals(1000, 0), await totals(1020, 100)];
    assert.ok(after[1] > 2 * 0.05, "pairs are silent");
    alike(
      before.map((sum, i) => sum + after[i]),
      await totals(1020, 0),
      1e-6,
    );
  });

  it("are sampled even where the warm-up leaves little of a round", async () => {
    const { byRound } = await first(run({ ...ROAD, cycles: 100, warmUpS: 9.8 }));
    assert.deepEqual(byRound.trackingErrorM, [0, 0]);
  });

  it("have no history from a lead-in", async () => {
    const { metrics } = await first(run({ vehicles: 2000, cycles: 20, rounds: 2, mac: "80211p" }));
    assert.ok(metrics.meanAgeMs.mean > 900 && metrics.meanAgeMs.mean <= 1000);
  });

  for (const rateHz of [10, 7]) {
    it(`have no tracking error at constant speeds after a lead-in, at ${rateHz} Hz`, async () => {
      const events = join(scratch(), "events.arrow");
      const options = { bytes: 1500, rateHz, rounds: 1, cycles: 8, mac: "cidc", events };
      const { metrics } = await first(replay(fixture("faults/numbers/cruise.csv"), options));
      assert.ok(metrics.expiredRatio.mean > 0.01, "the MAC is saturated");
      near(metrics.trackingErrorM.mean, 0, 1e-6);
      alike((await first(analyze(events))).metrics.meanAgeMs, metrics.meanAgeMs, 1e-9);
    });
  }

  it("have none in an older event file either, which does not state its lead-in", async () => {
    const options = {
      vehicles: 16,
      roadLengthM: 300,
      speedKmh: 90,
      txUs: 9000,
      cycles: 12,
      rounds: 1,
    };
    const fresh = (await first(run({ ...options, mac: "dcf" }))).metrics;
    const { metrics } = await first(analyze(fixture("model-2/lead-in.csv.gz")));
    assert.ok(metrics.expiredRatio.mean > 0.01, "the MAC is saturated");
    alike(metrics.meanAgeMs, fresh.meanAgeMs, 1e-9);
    near(metrics.trackingErrorM.mean, 0, 0.002);
  });

  it("give age by distance as a mean over time", async () => {
    const { metrics, freshnessByDistance } = await first(run({ ...ROAD, rounds: 20, binM: 500 }));
    near(
      freshnessByDistance[0].meanAgeMs.mean,
      metrics.meanAgeMs.mean,
      0.03 * metrics.meanAgeMs.mean,
    );
  });
});

describe("the tracking error under a constant acceleration", () => {
  const errorOf = async (options) =>
    (await first(replay(fixture("faults/numbers/accel.csv"), { rounds: 200, ...options }))).metrics
      .trackingErrorM.mean;
  const meanOverTime = (cycleS) => (2 * cycleS ** 2) / 6;

  // Interpolating between the trace's samples may add a millimetre.
  for (const rateHz of [10, 2]) {
    it(`is aT²/6 at ${rateHz} Hz`, async () => {
      const wanted = meanOverTime(1 / rateHz);
      near(
        await errorOf({ mac: "80211p", rateHz }),
        wanted + 0.0005,
        Math.max(0.0005, 0.05 * wanted),
      );
    });
  }

  it("does not depend on where in the cycle messages come", async () => {
    for (const offsetUs of [1000, 450_000]) {
      const mac = join(scratch(), "fixed.mjs");
      writeFileSync(
        mac,
        `export const protocol = (v) => ({ offsetUs: ${offsetUs} + 400 * v.number, onMessage: () => ({ counter: 1 }) });`,
      );
      near(await errorOf({ mac, rateHz: 2 }), meanOverTime(0.5), 0.1 * meanOverTime(0.5));
    }
  });
});
