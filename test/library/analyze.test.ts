import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import Papa from "papaparse";
import { analyze, EVENT_KINDS, loadResults, replay, run, timeline } from "../../ts/index.js";
import {
  between,
  choosyFleets,
  fleets,
  macs,
  oneOf,
  realTraffic,
  runs,
  timings,
} from "../support/arbitraries.js";
import {
  alike,
  fixture,
  HIGHWAY,
  holdsAll,
  near,
  refuses,
  scratch,
  withoutDensity,
} from "../support/files.js";
import { sidelinkTrace } from "../support/sidelink-trace.js";

const counts = ({ results }) => results.map((r) => [r.packets, r.receptionAttempts, r.receptions]);

async function assertRecounted(simulate, extension) {
  const events = join(scratch(), `events.${extension}`);
  const engine = await simulate({ events });
  const analyzer = await analyze(events);
  assert.deepEqual(counts(analyzer), counts(engine));
  alike(analyzer.results, engine.results, 1e-6);
  return events;
}

describe("analyze", () => {
  for (const extension of ["arrow", "csv"]) {
    it(`gives the engine's own metrics for a trace, from ${extension}`, () =>
      assertRecounted(
        (events) =>
          replay(HIGHWAY, {
            cycles: extension === "csv" ? 9 : 45,
            rounds: 2,
            zone: [300, 1500],
            ...events,
          }),
        extension,
      ));

    it(`opens ${extension} of format 1 whole`, async () => {
      holdsAll(
        (await analyze(fixture(`format-1/events.${extension}`))).results,
        (await loadResults(fixture("format-1"))).results,
        1e-6,
      );
    });

    it(`refuses ${extension} that is cut off anywhere`, async () => {
      const bytes = readFileSync(fixture(`format-1/events.${extension}`));
      const path = join(scratch(), "cut");
      for (const size of [
        300,
        bytes.length >> 1,
        bytes.lastIndexOf("\n", bytes.length - 2) + 1,
        bytes.length - 4,
      ]) {
        writeFileSync(path, bytes.subarray(0, size));
        await refuses(analyze(path), /cut: it is cut off/);
      }
    });
  }

  it("gives the engine's own metrics and groups for protocols with memory and mixed fleets", async () => {
    const layout = fc.constantFrom(
      {},
      { roadLengthM: 1700 },
      { roadLengthM: 900, speedKmh: 500, radio: "highway", rangeM: 250, zone: [100, 700] },
    );
    await fc.assert(
      fc.asyncProperty(
        between(2, 45),
        layout,
        timings,
        fleets,
        fc.constantFrom("arrow", "csv"),
        async (vehicles, road, timing, fleet, format) => {
          await assertRecounted(
            (events) => run({ vehicles, rounds: 2, ...fleet, ...road, ...timing, ...events }),
            format,
          );
        },
      ),
      runs(14, 72),
    );
  });

  it("gives the engine's own metrics for a protocol that chooses its access and whether to send", () =>
    fc.assert(
      fc.asyncProperty(
        between(5, 30),
        fc.constantFrom({}, { roadLengthM: 1700 }, { roadLengthM: 900, radio: "highway" }),
        fc.constantFrom("ideal", "ns3"),
        choosyFleets,
        between(0, 1e6),
        async (vehicles, road, receiver, fleet, seed) => {
          const options = { vehicles, receiver, seed, rateHz: 100, cycles: 15, rounds: 1 };
          await assertRecounted(
            (events) => run({ ...options, ...fleet, ...road, ...events }),
            seed % 2 ? "arrow" : "csv",
          );
        },
      ),
      runs(8, 74),
    ));

  it("gives the engine's own metrics with CAMs, sizes and congestion control", () =>
    fc.assert(
      fc.asyncProperty(realTraffic, async ({ layout, settings, mac }) => {
        const options = { ...settings, ...mac, rounds: 1 };
        const road = { roadLengthM: 900, speedKmh: layout.kind === "ring" ? 90 : undefined };
        const where = { vehicles: layout.vehicles, ...(layout.kind !== "domain" && road) };
        await assertRecounted(
          (events) =>
            layout.kind === "trace"
              ? replay(HIGHWAY, { ...options, rangeM: 100, ...events })
              : run({ ...options, ...where, ...events }),
          settings.seed % 2 ? "arrow" : "csv",
        );
      }),
      runs(10, 73),
    ));

  it("gives the engine's own metrics for random runs, saturated ones too", async () => {
    const layout = fc.constantFrom(
      {},
      { roadLengthM: 1700 },
      { roadLengthM: 1700, sensingRangeM: 200 },
      { roadLengthM: 900, speedKmh: 500, radio: "highway", rangeM: 250 },
      { roadLengthM: 1400, speedKmh: 900, zone: [100, 900], binM: 70 },
    );
    await fc.assert(
      fc.asyncProperty(between(2, 45), layout, timings, macs, async (count, road, timing, mac) => {
        await assertRecounted(
          (events) => run({ vehicles: [count, 1], rounds: 2, mac, ...road, ...timing, ...events }),
          "arrow",
        );
      }),
      runs(30, 71),
    );
  });

  it("filters by place as the engine's zone does, and by time and vehicle into parts that add up", async () => {
    const options = { cycles: 20, rounds: 1, mac: "80211p" };
    const events = join(scratch(), "e.arrow");
    const whole = await replay(HIGHWAY, { ...options, events });
    alike(
      (await analyze(events, { zone: [500, 900] })).results,
      withoutDensity(await replay(HIGHWAY, { ...options, zone: [500, 900] })),
      1e-6,
    );
    const [early, late] = [
      await analyze(events, { endS: 101 }),
      await analyze(events, { beginS: 101 }),
    ];
    assert.deepEqual(
      counts(early)[0].map((count, i) => count + counts(late)[0][i]),
      counts(whole)[0],
    );
    const busy = ({ results }) => results[0].metrics.channelBusyRatio.mean;
    near((busy(early) + busy(late)) / 2, busy(whole), 0.0005);
    assert.equal(
      (await analyze(events, { vehicle: ["east.21", "east.25"] })).results[0].packets,
      40,
    );
    await refuses(analyze(events, { vehicle: "east21" }), /Did you mean east.21/);
    await refuses(analyze(events, { beginS: 0, endS: 5 }), /lasts from 100 to 102 s/);
  });

  it("refuses a selection of events, a text trace and a foreign file", async () => {
    const path = (name) => join(folder, name);
    const folder = scratch();
    await run({ vehicles: 3, cycles: 2, events: path("some.csv"), eventKinds: ["send"] });
    await run({ vehicles: 3, cycles: 2, events: path("e.tr") });
    await refuses(analyze(path("some.csv")), /only a selection/);
    await refuses(analyze(path("e.tr")), /lack what the analyzer needs/);
    await refuses(analyze(HIGHWAY), /neither an event trace/);
  });
});

describe("analyze, for sidelink,", () => {
  const road = { vehicles: 24, roadLengthM: 1500, radio: "highway", rangeM: 400, rounds: 1 };

  it("gives the engine's own metrics for random runs", () =>
    fc.assert(
      fc.asyncProperty(
        between(2, 16),
        oneOf(
          "lte-v2x:keep=0",
          "lte-v2x:repeat=on,t2-ms=8",
          "nr-v2x:repeat=on,reselect-after=1",
          "nr-v2x:spacing-khz=30,bandwidth-mhz=20,repeat=on",
          "nr-v2x:select=random,subchannels=3,sensitivity-dbm=-85",
        ),
        oneOf(
          { rateHz: 50, cycles: 25 },
          { rateHz: 30, cycles: 20, jitterMs: 12 },
          { rateHz: 3, cycles: 3 },
          { traffic: "cam", cycles: 12, bytes: "300,190,190" },
          { traffic: "aperiodic", cycles: 8 },
        ),
        oneOf({}, { speedKmh: 900 }, { speedKmh: 500, zone: [200, 1100], radio: "3gpp-highway" }),
        between(0, 1e6),
        async (vehicles, mac, traffic, motion, seed) => {
          const options = { ...road, vehicles, mac, seed, warmUpS: seed % 3 ? 0 : 0.2 };
          await assertRecounted(
            (events) => run({ ...options, ...traffic, ...motion, ...events }),
            seed % 4 ? "arrow" : "csv",
          );
        },
      ),
      runs(8, 75),
    ));

  it("gives them for a moving trace, from a file that holds 802.11p too", async () => {
    const mac = ["dcf", "lte-v2x:repeat=on", "nr-v2x:spacing-khz=30", "cidc"];
    const options = { mac, radio: "highway", rangeM: 100, traffic: "cam", cycles: 4, rounds: 1 };
    await assertRecounted((events) => replay(HIGHWAY, { ...options, ...events }), "arrow");
  });

  it("filters by place and time as the engine's zone and warm-up do, and by vehicle", async () => {
    const options = {
      ...road,
      mac: "lte-v2x:repeat=on,keep=0",
      speedKmh: 400,
      rateHz: 50,
      cycles: 60,
    };
    const events = join(scratch(), "e.arrow");
    const whole = await run({ ...options, events });
    const part = await analyze(events, { zone: [300, 900], beginS: 0.4 });
    const engine = await run({ ...options, zone: [300, 900], warmUpS: 0.4 });
    assert.deepEqual(counts(part), counts(engine));
    alike(part.results[0].metrics, engine.results[0].metrics, 1e-6);
    const ids = Array.from({ length: road.vehicles }, (_, i) => String(i));
    const [some, rest] = [
      await analyze(events, { vehicle: ids.slice(0, 5) }),
      await analyze(events, { vehicle: ids.slice(5) }),
    ];
    for (const name of ["reselectionRateHz", "channelBusyRatio"]) {
      const mean = ({ results }) => results[0].metrics[name].mean;
      assert.ok(mean(some) > 0 && mean(some) !== mean(whole), name);
      near((5 * mean(some) + 19 * mean(rest)) / 24, mean(whole), 1e-9, name);
    }
  });

  it("has no rate of reselection if selections were not recorded", async () => {
    const events = join(scratch(), "e.arrow");
    const eventKinds = EVENT_KINDS.filter((kind) => kind !== "select");
    await run({ ...road, mac: "lte-v2x", cycles: 2, events, eventKinds });
    assert.equal((await analyze(events)).results[0].metrics.reselectionRateHz.mean, null);
  });

  it("lets a repeat update only a pair that was in range when it began", async () => {
    const ageMs = async (backMs, outcome) => {
      const message = {
        id: "a",
        atMs: 0,
        copies: [
          [2, 0, 1],
          [9, 0, 1],
        ],
        ...outcome,
      };
      const moves = [
        ["b", 5, 500],
        ["b", backMs, 50],
      ];
      const { results } = await analyze(sidelinkTrace({ a: 0, b: 50 }, [message], { moves }));
      return results[0].metrics.meanAgeMs.mean;
    };
    assert.notEqual(await ageMs(9, { heard: { b: 1 } }), await ageMs(9, { lost: ["b"] }));
    assert.equal(await ageMs(10, { heard: { b: 1 } }), await ageMs(10, { lost: ["b"] }));
  });

  it("refuses a frame that lies outside the channel", () =>
    refuses(
      analyze(sidelinkTrace({ a: 0 }, [{ id: "a", atMs: 0, copies: [[1, 3, 2]] }])),
      /out of order or damaged/,
    ));
});

describe("timeline", () => {
  it("shows each message of the window, and marks the collided ones", async () => {
    const folder = scratch();
    const events = join(folder, "e.arrow");
    const { results } = await run({
      vehicles: 40,
      rateHz: 50,
      mac: "80211p:w=4",
      cycles: 1,
      rounds: 1,
      events,
      eventKinds: ["backoff", "send"],
    });
    await timeline(events, folder, { beginS: 0, endS: 0.02 });
    const rows = readFileSync(join(folder, "figures/timeline-1.csv"), "utf8")
      .trim()
      .split("\n")
      .slice(1);
    const collided = rows.filter((row) => row.split(",").includes("collision")).length;
    assert.ok(collided > 0);
    assert.deepEqual(
      [rows.length, collided / 40],
      [40, results[0].metrics.collisionProbability.mean],
    );
  });

  it("marks the messages at a new offset, and gives each frame's airtime", async () => {
    const folder = scratch();
    const events = join(folder, "e.arrow");
    const road = { vehicles: 50, roadLengthM: 1200, rateHz: 50, cycles: 8, rounds: 1 };
    await run({ ...road, mac: "cidc:offsets=two-hop", bytes: 100, events });
    await timeline(events, folder, { beginS: 0.06, endS: 0.16 });
    const text = readFileSync(join(folder, "figures/timeline-1.csv"), "utf8");
    const { data } = Papa.parse(text.trim(), { header: true, dynamicTyping: true });
    assert.ok(data.every(({ bytes, airtimeUs }) => bytes === 106 && airtimeUs === 192));
    const phases = new Map();
    for (const { id, generatedMs, hasMoved } of data) {
      const phase = Math.round(1000 * generatedMs) % 20_000;
      if (phases.has(id)) assert.equal(hasMoved, phase !== phases.get(id));
      phases.set(id, phase);
    }
    assert.ok(data.some(({ hasMoved }) => hasMoved));
  });
});
