// --receiver ns3 and --busy-dbm, as users meet them. test/native/ns3-receiver.test.ts has the rules.
import assert from "node:assert/strict";
import { join } from "node:path";
import { analyze, replay, run, sweep } from "../../ts/index.js";
import { combine } from "../../ts/results/combine.js";
import { commandOf } from "../../ts/results/command.js";
import { setupNote } from "../../ts/results/setup.js";
import { alike, cidc, HIGHWAY, near, refuses, scratch } from "../support/files.js";

const ROAD = { vehicles: 120, roadLengthM: 1500, cycles: 6, rounds: 2, mac: "dcf" };

describe("--receiver ns3", () => {
  it("is recorded, named in captions, and repeated by the results' command", async () => {
    const results = await run({ ...ROAD, radio: "highway", receiver: "ns3", eifsUs: 122 });
    const { receiver, eifsUs, txUs, errorTable } = results.scenario;
    assert.deepEqual([receiver, eifsUs, txUs, errorTable], ["ns3", 122, 256, null]);
    assert.deepEqual(
      results.warnings.filter((text) => text.includes("symbols")),
      [],
    );
    assert.match(setupNote(results), /receiver modelled on ns-3's with an EIFS of 122 µs/);
    const again = cidc([...commandOf(results.scenario).split(" ").slice(1, -2), "--json"]);
    assert.deepEqual(JSON.parse(again.stdout).results, results.results);
  });

  it("tells its results from those of the ideal receiver, old ones too", async () => {
    const [ideal, ns3] = await Promise.all(
      ["ideal", "ns3"].map((receiver) => run({ ...ROAD, receiver })),
    );
    const { receiver: _, eifsUs: __, ...old } = ideal.scenario;
    for (const scenario of [ideal.scenario, old])
      assert.deepEqual(
        combine([{ ...ideal, scenario }, ns3]).results.map(({ point }) => point),
        [{ receiver: "ideal" }, { receiver: "ns3" }],
      );
  });

  it("says so when it lengthens a frame to whole symbols", async () => {
    const { warnings } = await run({ ...ROAD, receiver: "ns3", txUs: 300 });
    assert.match(warnings.join(), /a frame of 300 µs takes 304 µs/);
  });

  for (const [name, simulate] of [
    ["in one domain", (more) => run({ vehicles: 60, rateHz: 50, cycles: 8, mac: "edca", ...more })],
    ["on a trace", (more) => replay(HIGHWAY, { cycles: 12, txUs: 1560, mac: "cidc", ...more })],
    [
      "for a mixed fleet with its own busy threshold",
      (more) =>
        run({
          ...ROAD,
          mac: "edca:offsets=two-hop,share=50",
          radio: "highway",
          busyDbm: -92,
          ...more,
        }),
    ],
  ]) {
    it(`leaves events from which the analyzer gets the same metrics, ${name}`, async () => {
      const events = join(scratch(), "events.arrow");
      const { results } = await simulate({ receiver: "ns3", rounds: 1, events });
      assert.ok(results[0].metrics.prr.mean < 1);
      alike((await analyze(events)).results, results, 1e-6);
    });
  }

  it("can be an axis of a campaign, where each point takes its own settings", async () => {
    const shared = { ...ROAD, radio: "highway" };
    const { roadLengthM, ...rest } = shared;
    const axes = { receiver: ["ideal", "ns3"], "eifs-us": [58, 900] };
    const campaign = { ...rest, "road-length": roadLengthM, "sinr-db": 9, ...axes };
    const { results } = await sweep(campaign, scratch(), { figures: "none" });
    const singles = [{ sinrDb: 9 }, { sinrDb: 9 }].concat(
      [58, 900].map((eifsUs) => ({ receiver: "ns3", eifsUs })),
    );
    for (const [i, own] of singles.entries())
      assert.deepEqual(results[i].metrics, (await run({ ...shared, ...own })).results[0].metrics);
    assert.notDeepEqual(results[2].metrics, results[3].metrics);
  });

  for (const [options, message] of [
    [{ eifsUs: 122 }, /no EIFS. Add --receiver ns3/],
    [{ receiver: "ns3", eifsUs: 20 }, /58/],
    [{ receiver: "ns3", txUs: 40 }, /leaves no payload. Give at least 48/],
    [{ receiver: "ns3", sensingRangeM: 900 }, /--sensing-range is for the ideal receiver/],
    [{ receiver: "ns3", radio: "highway", captureDb: 3 }, /--capture-db is for the ideal/],
    [{ receiver: "ns3", radio: "highway", sinrDb: 3 }, /--sinr-db is for the ideal/],
    [{ receiver: "ns3", eifsUs: 122, simulator: "ns3" }, /does not cover --eifs-us/],
    [{ receiver: "ideal", simulator: "ns3" }, /does not cover --receiver ideal/],
    [{ receiver: "ns3", vehicles: 12000, roadLengthM: 100 }, /10240 vehicles within reach/],
    [{ busyDbm: -90 }, /--busy-dbm has no meaning for the disk/],
  ]) {
    it(`and its settings refuse ${JSON.stringify(options)}`, () =>
      refuses(run({ ...ROAD, ...options }), message));
  }
});

describe("--busy-dbm", () => {
  for (const receiver of ["ideal", "ns3"]) {
    const metrics = async (more) =>
      (await run({ ...ROAD, radio: "highway", receiver, ...more })).results[0].metrics;

    it(`moves the busy ratio and nothing else, with the ${receiver} receiver`, async () => {
      const [usual, same, low, top] = await Promise.all(
        [undefined, -85, -95, 0].map((busyDbm) => metrics({ busyDbm })),
      );
      assert.deepEqual(same, usual);
      assert.ok(low.channelBusyRatio.mean > 1.4 * usual.channelBusyRatio.mean);
      near(top.channelBusyRatio.mean, 10 * 255e-6, 2e-5, "the share of its own frames");
      // ns-3's receiver reports a frame once it has reached all who may count it, which moves ages by 1 µs.
      for (const other of [low, top])
        alike({ ...other, channelBusyRatio: 0 }, { ...usual, channelBusyRatio: 0 }, 1e-4);
    });

    it(`is what congestion control measures, with the ${receiver} receiver`, async () => {
      const crowded = {
        vehicles: 60,
        bytes: 1500,
        cycles: 30,
        rounds: 1,
        mac: "edca:dcc=reactive",
      };
      const [low, high] = await Promise.all(
        [-100, -60].map((busyDbm) => metrics({ ...crowded, busyDbm })),
      );
      assert.ok(low.sentRateHz.mean < 0.8 * high.sentRateHz.mean);
    });
  }
});
