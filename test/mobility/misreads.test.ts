import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { inspect, readTrace } from "../../ts/index.js";
import { fcd, fixture, near, refuses, stream } from "../support/files.js";
import { listTracks, spans, table } from "../support/traces.js";

const path = (name) => fixture(`faults/files/${name}`);
const textOf = (name) => readFileSync(path(name), "utf8");
const read = (text, options) => readTrace(stream(text), options);

async function holds(source, wanted, options) {
  const { vehicles, records, speedKmh } = await inspect(source, options);
  assert.deepEqual([vehicles, records, Math.round(speedKmh.mean)], wanted);
}

describe("empty steps", () => {
  it("after the last arrival do not thin the traffic", async () => {
    near((await inspect(path("empty-tail.xml"))).densityPerKm, 5, 0.01);
  });

  it("are left out at both ends, and kept between vehicles", async () => {
    const steps = { 0: {}, 1: { a: [500] }, 2: { a: [510] }, 3: {}, 4: { b: [500] } };
    const trace = await read(fcd({ ...steps, 5: { b: [510] }, 6: {} }), { endS: 6 });
    assert.deepEqual([trace.beginS, trace.endS, trace.records], [1, 5, 4]);
  });

  it("include those in which only persons are left", async () => {
    const text = table("time,id,x,y,type", 9, 2, (t, v) =>
      v ? [t, "p", 500 + t, 0, "pedestrian"] : t < 4 && [t, "a", 500 + 20 * t, 0, "car"],
    );
    assert.equal((await read(text)).endS, 3);
  });
});

describe("a time window", () => {
  for (const beginS of [1614844800, 1620115200]) {
    it(`picks the day at ${beginS} s from a file of two months`, () =>
      holds(path("two-months.csv"), [2, 22, 54], { beginS, endS: beginS + 10 }));
  }

  it("is advised for such a file, and may be open at one end", async () => {
    await refuses(readTrace(path("two-months.csv")), /line 24: .*24 days.*--begin and --end/);
    const trace = await readTrace(path("two-months.csv"), { beginS: 1615000000 });
    assert.deepEqual(spans(trace)[0], ["car2", 1620115200, 1620115210]);
  });

  it("ignores what the same vehicles did months before, in another city", async () => {
    const text = table("time,id,lon,lat", 6, 1, (i) =>
      i < 3 ? [i, "a", 2 + i / 5000, 41] : [6e6 + i, "a", 13 + i / 5000, 52],
    );
    const [track, ...others] = listTracks(await read(text, { beginS: 6e6 }));
    assert.deepEqual([track.length, track[1], others], [4, [6e6 + 3, 0, 0], []]);
  });
});

describe("a date and time", () => {
  it("may have a zone of whole hours, as PostgreSQL writes it", () =>
    holds(path("zone-hours-only.csv"), [2, 22, 54]));

  for (const stamp of [
    "2021-03-04 08:00:00+01",
    "2021-03-04T12:30:00+0530",
    "2021-03-04 04:00:00.000 -03:00",
    "2021/03/04 07:00:00 UTC",
    "2021-03-04t07:00:00,0z",
  ]) {
    it(`is 07:00 UTC as ${stamp}`, async () =>
      assert.equal((await read(`time;id;x;y\n${stamp};a;500;0\n`)).beginS, 1614841200));
  }
});

describe("parts of a table that were joined", () => {
  it("are one trace, though the header repeats", () => holds(path("joined.csv"), [2, 20, 72]));

  it("may each have a byte order mark, a title and quotes", async () => {
    const part = (t) => `\ufeffRun 7\n"id","time","x","y"\na,${t},${500 + 20 * t},0\n`;
    assert.deepEqual(spans(await read(part(0) + part(1) + part(2))), [["a", 0, 2]]);
  });

  it("are refused if their columns differ", () =>
    refuses(read("time,id,x,y\n0,a,500,0\ntime,id,y,x\n1,a,0,520\n"), /line 3: a second header/));
});

describe("persons", () => {
  it("are named as the cause when nobody else is there", () =>
    refuses(readTrace(path("walkers-only.csv")), /all 20 records were left out as persons/));
});
