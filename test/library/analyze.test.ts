import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import Papa from "papaparse";
import { analyze, loadResults, replay, run, timeline } from "../../ts/index.js";
import {
  between,
  choosyFleets,
  fleets,
  macs,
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
