import assert from "node:assert/strict";
import fc from "fast-check";
import { InputError, inspect, readTrace, replay, run, sweepShard } from "../../ts/index.js";
import { runs } from "../support/arbitraries.js";
import { fcd, fixture, HIGHWAY, near, refuses, scratch, stream } from "../support/files.js";

describe("run", () => {
  it("gives a result for each point and MAC, in the order asked for", async () => {
    const { results, format } = await run({
      vehicles: [30, 10],
      mac: ["80211p", "cidc"],
      cycles: 5,
      rounds: 2,
    });
    assert.equal(format, 1);
    assert.deepEqual(
      results.map((r) => [r.vehicles, r.mac, r.packets, r.receptionAttempts]),
      [
        [30, "80211p:w=64", 300, 8700],
        [30, "cidc:estimator=exact,m=2", 300, 8700],
        [10, "80211p:w=64", 100, 900],
        [10, "cidc:estimator=exact,m=2", 100, 900],
      ],
    );
  });

  it("gives null, never 0 or NaN, for a value that does not exist", async () => {
    const results = await run({ vehicles: 1, rounds: 1, mac: "80211p", cycles: 10 });
    const [{ metrics, blindSpots }] = results.results;
    assert.deepEqual(
      [
        metrics.prr.mean,
        metrics.estimationError.mean,
        metrics.contentionDelayUs.ci95,
        blindSpots[0].mean,
      ],
      [null, null, null, null],
    );
    assert.deepEqual(JSON.parse(JSON.stringify(results)), results);
  });

  it("never collides with M = 1 and an exact estimate, where the queue is first in, first out", async () => {
    const { results } = await run({ vehicles: 280, mac: "cidc:m=1", cycles: 10, rounds: 50 });
    assert.equal(results[0].metrics.collisionProbability.mean, 0);
  });

  it("has losses by cause that add up to 1 − prr", async () => {
    const [{ metrics }] = (
      await run({
        vehicles: 400,
        roadLengthM: 1200,
        rateHz: 50,
        mac: "cidc",
        cycles: 20,
        rounds: 2,
      })
    ).results;
    const causes = Object.keys(metrics).filter(
      (name) => name.startsWith("loss") && metrics[name].mean > 0,
    );
    assert.equal(causes.length, 4);
    near(
      causes.reduce((sum, name) => sum + metrics[name].mean, 0),
      1 - metrics.prr.mean,
      1e-12,
    );
  });

  it("joins the ends of a ring road", async () => {
    const { results } = await run({
      vehicles: 300,
      roadLengthM: 3000,
      speedKmh: 100,
      rangeM: 495,
      cycles: 100,
      rounds: 1,
    });
    near(results[0].meanNeighbours, 98, 1.5);
  });

  it("counts only the zone's senders", async () => {
    const [result] = (
      await run({ vehicles: 300, roadLengthM: 3000, zone: [1000, 2000], cycles: 2, rounds: 1 })
    ).results;
    assert.deepEqual([result.packets, result.meanNeighbours], [202, 100]);
  });

  for (const [options, message] of [
    [{ vehicles: 0 }, /vehicles: expected a whole number from 1/],
    [{ vehicles: 5, round: 3 }, /no option "round". Did you mean rounds/],
    [{ vehicles: 5, speedKmh: 80 }, /Add --road-length/],
    [{ vehicles: 5, txUs: 5000, rateHz: 500 }, /do not fit in a cycle/],
    [{ vehicles: 5, roadLengthM: 100, zone: [500, 600] }, /misses the road/],
    [{ vehicles: 5, roadLengthM: 100, binM: 1 }, /more than 250 bins/],
  ]) {
    it(`refuses ${JSON.stringify(options)}`, () => refuses(run(options), message));
  }

  it("answers any value with a result or an InputError", async () => {
    const keys = [
      "vehicles",
      "mac",
      "seed",
      "txUs",
      "rateHz",
      "rangeM",
      "binM",
      "zone",
      "threads",
      "roadLengthM",
      "speedKmh",
      "radio",
      "signal",
    ];
    const edges = fc.constantFrom(
      0,
      -0,
      0.1,
      1,
      1000,
      1e4,
      2e4,
      2e6,
      2 ** 53,
      Number.NaN,
      Infinity,
      -1,
      [0, 1],
      [],
      null,
      "cidc:",
    );
    const values = fc.oneof(
      edges,
      edges,
      fc.anything({ withBigInt: true, withTypedArray: true, withSparseArray: true, maxDepth: 1 }),
    );
    await fc.assert(
      fc.asyncProperty(
        fc.dictionary(fc.constantFrom(...keys), values, { maxKeys: 2 }),
        async (odd) => {
          fc.pre(![odd.vehicles].flat().some((count) => count > 1000 && count <= 1e7));
          const outcome = await run({
            vehicles: 3,
            roadLengthM: 50,
            cycles: 2,
            rounds: 1,
            ...odd,
          }).catch((error) => error);
          assert.ok(outcome instanceof InputError || outcome.format === 1, outcome.stack);
        },
      ),
      runs(400, 21),
    );
  });
});

describe("replay", () => {
  it("gives the same for a file and for the trace read from it", async () => {
    const [fromFile, fromTrace] = [
      await replay(HIGHWAY, { rounds: 1 }),
      await replay(await readTrace(HIGHWAY), { rounds: 1 }),
    ];
    assert.deepEqual({ ...fromFile, timing: 0 }, { ...fromTrace, timing: 0 });
    assert.equal(fromFile.scenario.cycles, 200);
  });

  it("warns of all that inspect would, before it simulates, and so does a sweep", async () => {
    for (const trace of ["roads/sampled-60s.fcd.xml.gz", "mobility/km.csv"].map((name) =>
      fixture(`faults/${name}`),
    )) {
      const wanted = (await inspect(trace)).warnings;
      const early = [];
      await replay(trace, { cycles: 1, rounds: 1, onWarning: (text) => early.push(text) });
      assert.deepEqual(early, wanted);
      const swept = [];
      const onWarning = (text) => swept.push(text);
      await sweepShard(
        { trace, cycles: 1, rounds: 1 },
        scratch(),
        { index: 0, count: 1 },
        { onWarning },
      );
      assert.ok(wanted.length > 0 && wanted.every((text) => swept.join().includes(text)));
    }
  });

  it("stops at the end of the trace, and says so", async () => {
    const results = await replay(stream(fcd({ 0: { a: [0] }, 1: { a: [9] } })), {
      cycles: 50,
      rounds: 1,
    });
    assert.equal(results.results[0].packets, 10);
    assert.match(results.warnings[0], /holds 10 cycles/);
  });

  it("refuses a trace shorter than a cycle, and an object that is no trace", async () => {
    await refuses(replay(stream(fcd({ 0: { a: [0] } }))), /less than one message cycle/);
    await refuses(replay({ ...(await readTrace(HIGHWAY)) }), /expected a path or a stream/);
  });
});
