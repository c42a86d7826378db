import assert from "node:assert/strict";
import { basename, join } from "node:path";
import { inspect, replay, run, saveInspection, saveResults } from "../../ts/index.js";
import { fcd, HIGHWAY, near, ROOT, refuses, scratch, stream } from "../support/files.js";

const pngs = (paths) => paths.filter((path) => path.endsWith(".png")).map((path) => basename(path));

describe("inspect", () => {
  it("gives δ = 0.89 for the target vehicle of the paper's example", async () => {
    // All others come towards it, 2 m apart, and both sides drive at 80 km/h.
    const scene = (t) => ({
      target: [(80 / 3.6) * t],
      ...Object.fromEntries(
        Array.from({ length: 1100 }, (_, i) => [i, [-603 + 2 * i - (80 / 3.6) * t, 5]]),
      ),
    });
    const found = await inspect(stream(fcd({ 0: scene(0), 10: scene(10), 20: scene(20) })), {
      vehicle: "target",
    });
    near(found.deltaPercent, 0.89, 0.005);
    near(found.meanNeighbours, 500, 0.1);
    near(found.speedKmh.mean, 80, 0.01);
  });

  it("draws a space-time diagram, and neighbours and δ over time", async () => {
    assert.deepEqual(pngs(await saveInspection(await inspect(HIGHWAY), scratch())), [
      "space-time.png",
      "neighbours.png",
      "delta.png",
    ]);
  });

  for (const [sampleS, rateHz] of [
    [1, 10],
    [2, 10],
    [0.25, 10],
    [1, 25],
  ]) {
    it(`gives a level δ for steady traffic sampled every ${sampleS} s, at ${rateHz} Hz`, async () => {
      // All stand in range of each other. At each sample one of them leaves and another comes.
      const steps = Array.from({ length: 20 / sampleS + 1 }, (_, step) => [
        step * sampleS,
        Object.fromEntries(Array.from({ length: 21 }, (_, i) => [step + i, [step + i]])),
      ]);
      const { overTime } = await inspect(stream(fcd(Object.fromEntries(steps))), { rateHz });
      assert.equal(overTime.periodS, Math.max(1, sampleS));
      assert.equal(overTime.timeS.length, 20 / overTime.periodS);
      // The very first cycle has none before it to differ from.
      const [, level, ...rest] = overTime.deltaPercent;
      assert.ok(level > 0);
      for (const delta of rest) near(delta, level, 0.02 * level);
    });
  }

  it("tells a street grid from a road on which vehicles change lanes", async () => {
    const crossing = { 0: { a: [0, 100], b: [150, 0] }, 10: { a: [300, 100], b: [150, 200] } };
    assert.equal((await inspect(stream(fcd(crossing)))).hasCrossTraffic, true);
    assert.equal((await inspect(join(ROOT, "traces/jam.fcd.xml.gz"))).hasCrossTraffic, false);
  });

  it("suggests the nearest id", () =>
    refuses(inspect(HIGHWAY, { vehicle: "east21" }), /Did you mean east.21/));
});

describe("the domain model of a trace", () => {
  it("has the trace's N, and collides as a steady δ of the same mean does", async () => {
    const { results, scenario, comparison } = await replay(HIGHWAY, {
      model: "domain",
      mac: "cidc",
      rounds: 200,
    });
    assert.deepEqual(
      [results[0].vehicles, results[0].mac, scenario.cycles],
      [56, "cidc:estimator=exact,m=2,delta=trace", 200],
    );
    const steady = (
      await run({
        vehicles: 56,
        cycles: 200,
        rounds: 200,
        mac: `cidc:delta=${scenario.deltaPercent}`,
      })
    ).results[0];
    const { mean, ci95 } = steady.metrics.collisionProbability;
    near(results[0].metrics.collisionProbability.mean, mean, 2 * ci95);
    assert.deepEqual(
      comparison.map(({ point }) => point.model),
      ["no error", "injected δ", "road replay"],
    );
    assert.ok(comparison[0].metrics.collisionProbability.mean < mean / 3);
  });

  it("sets the three models side by side, and takes its own MAC names back", async () => {
    const results = await replay(HIGHWAY, { model: "domain", rounds: 2 });
    assert.deepEqual(results.comparison[2], {
      ...(await replay(HIGHWAY, { mac: "cidc", rounds: 2 })).results[0],
      point: { model: "road replay" },
    });
    assert.deepEqual(
      (await replay(HIGHWAY, { model: "domain", rounds: 2, mac: results.scenario.mac })).results,
      results.results,
    );
    assert.ok(pngs(await saveResults(results, scratch())).includes("delta-comparison.png"));
  });
});
