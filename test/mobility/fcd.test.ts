import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { readTrace } from "../../ts/index.js";
import { fcd, fixture, HIGHWAY, refuses, stream, unpacked } from "../support/files.js";
import { listTracks, spans } from "../support/traces.js";

const read = (text, options) => readTrace(stream(text), options);

describe("an FCD file", () => {
  it("gives its vehicles, times and positions", async () => {
    const trace = await readTrace(HIGHWAY);
    assert.deepEqual(
      [trace.vehicles, trace.records, trace.beginS, trace.endS, trace.periodS, trace.warnings],
      [158, 2654, 100, 120, 1, []],
    );
    assert.deepEqual(listTracks(trace).find(([id]) => id === "east.21")[1], [100, 1825.05, -8.41]);
  });

  it("reads the same plain, and as the many gzip members that SUMO writes", async () => {
    const wanted = listTracks(await read(unpacked("forms/highway.fcd.xml")));
    assert.deepEqual(
      listTracks(await readTrace(fixture("forms/highway.fcd.by-sumo.xml.gz"))),
      wanted,
    );
  });

  for (const name of ["highway.truncated.fcd.xml.gz", "highway.truncated.fcd.by-sumo.xml.gz"]) {
    it(`gives its whole steps and a warning when cut off: ${name}`, async () => {
      const trace = await readTrace(fixture(`forms/${name}`));
      assert.deepEqual([trace.records, trace.endS], [1372, 110]);
      assert.match(trace.warnings[0], /cut off.*110 s/);
    });
  }

  it("is not interpolated across a gap, unless --max-gap allows it", async () => {
    const text = fcd({ 0: { a: [500] }, 1: { a: [510] }, 2: {}, 3: { a: [530] }, 4: { a: [540] } });
    assert.deepEqual(spans(await read(text)), [
      ["a", 0, 1],
      ["a", 3, 4],
    ]);
    assert.deepEqual(spans(await read(text, { maxGapS: 2 })), [["a", 0, 4]]);
  });

  it("has a gap where a short step misses a vehicle", async () => {
    const text = fcd({
      0: { a: [500] },
      1: { a: [510] },
      2: { a: [520] },
      2.1: {},
      3: { a: [530] },
      4: { a: [540] },
    });
    assert.deepEqual(spans(await read(text)), [
      ["a", 0, 2],
      ["a", 3, 4],
    ]);
  });

  it("is not interpolated across a teleport", async () => {
    const trace = await read(
      fcd({ 0: { a: [500] }, 1: { a: [510] }, 2: { a: [900] }, 3: { a: [910] } }),
    );
    assert.deepEqual(spans(trace), [
      ["a", 0, 1],
      ["a", 2, 3],
    ]);
    assert.match(trace.warnings[0], /1 jump \(first: "a" at 1 s\)/);
  });

  it("keeps the samples on both sides of a time window", async () => {
    const steps = Object.fromEntries(
      [0, 1, 2, 3, 4, 5].map((t) => [t, { a: [500 + t], ...(t < 2 && { gone: [9] }) }]),
    );
    const trace = await read(fcd(steps), { beginS: 1.5, endS: 3.5 });
    assert.deepEqual(
      [trace.beginS, trace.endS, trace.vehicles, trace.records, spans(trace)],
      [1.5, 3.5, 1, 2, [["a", 1, 4]]],
    );
  });

  const step = (body) => `<fcd-export>\n<timestep time="0">\n${body}\n</timestep></fcd-export>`;
  for (const [what, text, message] of [
    ["a bad number", step('<vehicle id="a" x="1o" y="0"/>'), /line 3: x is "1o"/],
    [
      "a record that lost its start",
      step('vehicle id="a" x="1" y="0"/>'),
      /line 3: the text .* outside any tag/,
    ],
    ["a repeated attribute", step('<vehicle id="a" x="1" x="2" y="0"/>'), /line 3: .*exactly one/],
    [
      "one id in two places",
      step('<vehicle id="a" x="1" y="0"/><vehicle id="a" x="900" y="0"/>'),
      /"a" at 0 s is in two places/,
    ],
    [
      "time that goes back",
      '<fcd-export><timestep time="2"/>\n<timestep time="1"/></fcd-export>',
      /line 2: time goes back/,
    ],
    ["a DTD", '<!DOCTYPE a [<!ENTITY b "c">]><fcd-export/>', /never expanded/],
    ["no positions", unpacked("forms/wrong.no-xy.fcd.xml"), /no x and y.*--fcd-output.attributes/],
    [
      "trip summaries",
      unpacked("forms/wrong.tripinfo.xml"),
      /trip summary.*--fcd-output trace.xml/,
    ],
    ["nothing", "", /empty/],
    ["damaged gzip", gzipSync(step("")).fill(7, 20, 30), /gzip data is damaged/],
  ]) {
    it(`is refused with ${what}`, () => refuses(read(text), message));
  }
});
