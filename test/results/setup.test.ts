import assert from "node:assert/strict";
import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { analyze, loadResults, paper, replay, run, sweep } from "../../ts/index.js";
import { combine } from "../../ts/results/combine.js";
import { setupNote } from "../../ts/results/setup.js";
import { upgraded } from "../../ts/results/upgrade.js";
import { fcd, fixture, HIGHWAY, scratch, stream } from "../support/files.js";

const QUICK = { rounds: 2, cycles: 5, mac: "dcf" };
const ROAD = { ...QUICK, vehicles: 20, roadLengthM: 1200 };
const USUAL = "Periodic messages of 254 µs airtime at 10 Hz; 2 rounds of 0.5 s.";
const DISK = "unit-disk radio, range 500 m.";

const noteOf = async (options) => setupNote(await run(options));

describe("the set-up in a caption", () => {
  it("gives the scene of a run", async () => {
    assert.equal(
      await noteOf({ ...QUICK, vehicles: 20 }),
      ` One collision domain of 20 vehicles. ${USUAL}`,
    );
    assert.equal(await noteOf({ ...QUICK, vehicles: [5, 9] }), ` One collision domain. ${USUAL}`);
    assert.equal(
      await noteOf({ ...ROAD, warmUpS: 0.1 }),
      ` Straight road of 1200 m with 20 standing vehicles; ${DISK} ${USUAL} Counted: after a warm-up of 0.1 s.`,
    );
    assert.equal(
      await noteOf({ ...ROAD, speedKmh: 90, radio: "highway", rangeM: 300, bytes: 300 }),
      " Two-way ring road of 1200 m with 20 vehicles at 90 km/h; 23 dBm, WINNER+ B1 path loss, 3 dB shadowing, receivers counted up to 300 m." +
        " Periodic messages of 300 bytes (6 Mb/s) at 10 Hz; 2 rounds of 0.5 s.",
    );
  });

  for (const [options, wanted] of [
    [{ traffic: "cam", bytes: [300, 190] }, /ETSI CAMs of 190 to 300 bytes \(6 Mb\/s\);/],
    [{ traffic: "aperiodic", cycles: 200 }, /Aperiodic messages .* at a mean of 10 Hz;/],
    [{ bytes: 200, certificateBytes: 90 }, /200 bytes \(90 more once a second, 6 Mb\/s\)/],
    [{ jitterMs: 5 }, /10 Hz with ±5 ms jitter;/],
    [{ jitterMs: 5, mac: ["dcf", "dcf:jitter-ms=1"] }, /10 Hz;/],
    [{ sensingRangeM: 800 }, /range 500 m, sensing range 800 m\./],
    [{ mac: "dcf:dcc=j2945", radio: "highway" }, /a nominal 23 dBm.* at a nominal 10 Hz;/],
    [{ mac: "cidc:offsets=two-hop" }, /254 µs airtime plus any two-hop report at/],
    [{ mac: "own", rules: { own: () => 3 } }, /10 Hz, unless a plug-in chooses otherwise;/],
  ]) {
    it(`allows for ${JSON.stringify(options)}`, async () =>
      assert.match(await noteOf({ ...ROAD, ...options }), wanted));
  }

  it("describes a trace, and its reduction to one domain", async () => {
    const found = await replay(HIGHWAY, { ...QUICK, zone: [500, 1500] });
    const [{ vehicles, densityPerKm }] = found.results;
    assert.equal(
      setupNote(found),
      ` Trace highway (20 s, ${vehicles} vehicles in all, ${densityPerKm.toFixed(1)} vehicles/km in the zone); ${DISK} ${USUAL} Counted: senders with x from 500 to 1500 m.`,
    );
    assert.match(
      setupNote(await replay(HIGHWAY, { ...QUICK, model: "domain" })),
      /^ Trace highway \(δ = [\d.]+\) as one collision domain of \d+ vehicles; for the road replay, unit-disk/,
    );
  });

  it("gives no length for rounds that a short trace cuts", async () => {
    const short = stream(fcd({ 0: { a: [0], b: [9] }, 1: { a: [9], b: [18] } }));
    const found = await replay([HIGHWAY, short], { ...QUICK, cycles: 20 });
    assert.match(setupNote(found), /^ 2 traces; unit-disk .* 10 Hz; 2 rounds\.$/);
    assert.match(setupNote(combine([found, found])), /; 2 rounds\.$/);
  });

  it("leaves out the axes of a sweep, and is in results.tex", async () => {
    const out = scratch();
    const axes = { rate: [10, 20], bytes: [200, 300], radio: ["disk", "highway"], rounds: [2, 3] };
    const found = await sweep(
      { vehicles: 5, "road-length": 900, cycles: 5, mac: "dcf", ...axes },
      out,
    );
    const wanted =
      " Straight road of 900 m with 5 standing vehicles; receivers counted up to 500 m. Periodic messages; 2 to 3 rounds of 5 message cycles.";
    assert.equal(setupNote(found), wanted);
    assert.ok(readFileSync(join(out, "results.tex"), "utf8").includes(`Results.${wanted}`));
  });

  it("gives neither N nor the airtime for the paper", async () =>
    assert.equal(
      setupNote(await paper({ rounds: 2, cycles: 5 })),
      " One collision domain. Periodic messages at 10 Hz; 2 rounds of 0.5 s.",
    ));

  it("is the run's for its events, and for results of the first release", async () => {
    const events = join(scratch(), "events.arrow");
    assert.equal(await noteOf({ ...ROAD, events }), setupNote(await analyze(events)));
    assert.equal(
      setupNote(await loadResults(fixture("format-1"))),
      ` Straight road of 1200 m with 6 standing vehicles; ${DISK} ${USUAL.replace("0.5", "0.3")}`,
    );
  });

  it("claims no scene, radio or rate for an ns-3 trace", async () => {
    const trace = fixture("ns3/moving.tr.gz");
    const tail = "Messages of \\d+ µs airtime; 1 round of [\\d.]+ s\\.$";
    assert.match(
      setupNote(await analyze(trace)),
      new RegExp(`^ Recorded in ns-3 \\(\\d+ nodes\\)\\. ${tail}`),
    );
    assert.match(
      setupNote(await analyze(trace, { mobility: fixture("ns3/moving.tcl") })),
      new RegExp(`nodes\\) with mobility moving; receivers counted up to 500 m\\. ${tail}`),
    );
  });

  it("keeps a file's name as text", async () => {
    const path = join(scratch(), "a#$&.xml.gz");
    copyFileSync(HIGHWAY, path);
    assert.ok(setupNote(await replay(path, QUICK)).startsWith(" Trace a#$& ("));
  });
});

describe("combined results", () => {
  const both = async (first, second) =>
    combine([await run({ ...ROAD, ...first }), await run({ ...ROAD, ...second })]);

  it("keep only the settings that they share", async () => {
    const found = await both({ rangeM: 300, bytes: 200 }, { traffic: "cam", bytes: 200 });
    const { rangeM, traffic, bytes, roadLengthM } = found.scenario;
    assert.deepEqual([rangeM, traffic, bytes, roadLengthM], [undefined, undefined, 200, 1200]);
    assert.equal(
      setupNote(found),
      " Straight road of 1200 m with 20 standing vehicles; unit-disk radio. Messages of 200 bytes (6 Mb/s); 2 rounds of 0.5 s.",
    );
  });

  it("state a filter only if all have it, however they record it", async () => {
    const zone = [0, 600];
    assert.ok(setupNote(await both({ zone }, { zone, warmUpS: 0.1 })).endsWith(USUAL));
    const events = join(scratch(), "events.arrow");
    await run({ ...ROAD, events });
    const sets = [await analyze(events, { zone }), await run({ ...ROAD, zone })];
    assert.match(setupNote(combine(sets)), /Counted: senders with x from 0 to 600 m\.$/);
  });

  it("know the traffic of the first release, and give one domain no radio", async () => {
    const old = upgraded(await loadResults(fixture("format-1")));
    assert.equal(
      setupNote(combine([old, await run({ ...QUICK, vehicles: 20 })])),
      " Periodic messages of 254 µs airtime at 10 Hz; 2 rounds.",
    );
  });
});
