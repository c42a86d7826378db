import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { inspect, readTrace, replay } from "../../ts/index.js";
import { cidc, fixture, HIGHWAY, near, refuses, stream, unpacked } from "../support/files.js";
import { listTracks, positions, spans } from "../support/traces.js";

/** The tracking error rests on the velocity, which some forms do not state. */
const withoutTracking = (results) =>
  JSON.stringify(results, (key, value) => (/tracking/i.test(key) ? undefined : value));

describe("the forms of one SUMO run", () => {
  let wanted;
  before(async () => {
    wanted = await replay(HIGHWAY, { rounds: 2 });
  });

  for (const form of [
    "fcd.xml",
    "hms.fcd.xml",
    "extra.fcd.xml",
    "xy-only.fcd.xml",
    "persons.fcd.xml",
    "fcd.csv",
    "persons.fcd.csv",
    "ns2mobility.tcl",
    "geo.fcd.xml",
    "geo.fcd.csv",
  ]) {
    it(`give the same vehicles, δ and results: ${form}`, async () => {
      const trace = await readTrace(stream(unpacked(`forms/highway.${form}`)));
      const found = await inspect(trace);
      const isGeo = form.startsWith("geo");
      assert.deepEqual(
        [found.vehicles, found.records, found.maxPresent, found.coordinates],
        [158, 2654, 130, isGeo ? "degrees" : "metres"],
      );
      near(found.meanNeighbours, 54.96, isGeo ? 0.03 : 0.005);
      near(found.deltaPercent, 0.644, isGeo ? 0.001 : 0.0005);
      const { results } = await replay(trace, { rounds: 2 });
      if (isGeo) near(results[0].metrics.prr.mean, wanted.results[0].metrics.prr.mean, 0.001);
      else if (/^(xy-only|ns2)/.test(form))
        assert.equal(withoutTracking(results), withoutTracking(wanted.results));
      else assert.deepEqual(results, wanted.results);
    });
  }

  it("come through standard input too", () => {
    const { stdout } = cidc(["inspect", "-"], {
      input: readFileSync(fixture("forms/highway.fcd.csv.gz")),
    });
    assert.match(stdout, /Vehicles +158.*Neighbours +54\.96.*δ +0\.644/s);
  });

  it("get SUMO's ids back from an ns-2 activity file", async () => {
    const trace = await readTrace(fixture("forms/highway.ns2mobility.tcl.gz"), {
      activity: fixture("forms/highway.ns2activity.tcl.gz"),
    });
    assert.deepEqual(listTracks(trace), listTracks(await readTrace(HIGHWAY)));
  });

  const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");
  const SAVES = {
    "a BOM": (text) => `\ufeff${text}`,
    "UTF-16": utf16,
    "big-endian UTF-16, gzipped": (text) => gzipSync(utf16(text).swap16()),
    "Latin-1 ids": (text) => Buffer.from(text.replaceAll("west.", "wést."), "latin1"),
    CRLF: (text) => text.replaceAll("\n", "\r\n"),
    "empty rows": (text) => text.replaceAll("\n", "\n\n"),
    "upper case": (text) => text.toUpperCase(),
    "decimal commas": (text) => text.replace(/(\d)\.(\d)/g, "$1,$2"),
  };
  for (const form of ["fcd.xml", "fcd.csv", "ns2mobility.tcl"]) {
    for (const [how, save] of Object.entries(SAVES)) {
      it(`read the same with ${how}: ${form}`, async () => {
        assert.deepEqual(
          positions(await readTrace(stream(save(unpacked(`forms/highway.${form}`))))),
          positions(await readTrace(HIGHWAY)),
        );
      });
    }
  }

  for (const [form, bytes] of [
    ["fcd.csv", 100_000],
    ["ns2mobility.tcl", 85_000],
  ]) {
    it(`give whole steps and a warning when cut off: ${form}`, async () => {
      const trace = await readTrace(stream(unpacked(`forms/highway.${form}`).slice(0, bytes)));
      assert.deepEqual([trace.records, trace.endS], [1372, 110]);
      assert.match(trace.warnings[0], /cut off/);
    });
  }
});

describe("SUMO's oddities", () => {
  const read = (name) => readTrace(fixture(`oddities/${name}`));

  for (const name of ["teleport-gap.fcd.xml", "teleport-gap.fcd.csv"]) {
    it(`a teleport leaves a gap: ${name}`, async () => {
      const trace = await read(name);
      assert.deepEqual([trace.beginS, trace.vehicles], [2, 3]);
      assert.deepEqual(
        spans(trace).filter(([id]) => id === "stuck"),
        [
          ["stuck", 3, 22],
          ["stuck", 31, 44],
        ],
      );
    });
  }

  for (const [name, span, warning] of [
    ["geo-flag-but-metres.fcd.xml", [0, 9], /values are metres/],
    ["repeated-times.fcd.xml", [0, 1], /9 repeated times/],
    ["meso.fcd.xml", [0, 29], /mesoscopic/],
    ["rider.fcd.xml", [0, 9], /10 records of persons/],
    ["past-midnight.fcd.xml", [86398, 86403], /^$/],
    ["emission-with-xy.xml", [0, 9], /^$/],
  ]) {
    it(`${name} is one vehicle, in metres`, async () => {
      const trace = await read(name);
      assert.deepEqual([spans(trace), trace.coordinates], [[["v", ...span]], "metres"]);
      assert.match(trace.warnings.join(), warning);
    });
  }

  it("a file of empty steps is refused", () =>
    refuses(read("no-vehicles.fcd.xml"), /holds no vehicles/));
});
