import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { parquetWriteBuffer } from "hyparquet-writer";
import { readTrace } from "../../ts/index.js";
import { runs } from "../support/arbitraries.js";
import { HIGHWAY, near, refuses, scratch, stream, unpacked } from "../support/files.js";
import { inChunks, listTracks, spans, table } from "../support/traces.js";

const read = (text, options) => readTrace(stream(text), options);
const tracks = async (text, options) => listTracks(await read(text, options));
const CAR = [["a", [0, 500, 2], [1, 530, 2]]];

describe("a CSV file", () => {
  it("gives its records whatever the order of rows and columns, the separator and the quoting", async () => {
    const id = fc.constantFrom("a", "1.10", "1.1", "x;y", "p,q", 'say "hi"', "é車", "two\nlines");
    const vehicles = fc.uniqueArray(id, { minLength: 1 });
    const order = fc.shuffledSubarray([0, 1, 2, 3], { minLength: 4 });
    const layout = fc.tuple(
      order,
      fc.constantFrom(",", ";", "\t", "|"),
      fc.constantFrom("\n", "\r\n", "\r"),
      fc.constantFrom("", "Run 7, a title\n\n"),
    );
    await fc.assert(
      fc.asyncProperty(
        vehicles,
        layout,
        fc.infiniteStream(fc.nat(99)),
        async (ids, [columns, separator, eol, title], random) => {
          const wanted = ids.map((name, v) => [
            name,
            ...[0, 0.5, 1].map((t) => [
              t,
              1000 * (v + 1) + 20 * t,
              (-1 - random.next().value) / 100,
            ]),
          ]);
          const rows = wanted.flatMap(([name, ...samples]) =>
            samples.map(([t, x, y]) => [
              t,
              `"${name.replaceAll('"', '""')}"`,
              x,
              y,
              random.next().value,
            ]),
          );
          const lines = [["Time", "ID", "X", "Y"], ...rows.sort((a, b) => a[4] - b[4])].map((row) =>
            columns.map((i) => row[i]).join(separator),
          );
          const trace = await readTrace(
            stream(...inChunks(Buffer.from(title + lines.join(eol)), [7, 2])),
          );
          assert.deepEqual(listTracks(trace), wanted);
        },
      ),
      runs(150, 41),
    );
  });

  it("keeps line numbers and quoted line breaks right in a long file", async () => {
    const rows = Array.from({ length: 70_000 }, (_, i) => `${i},"a\r\nb",${500 + i},0\r\n`).join(
      "",
    );
    const trace = await read(`time,id,x,y\r\n${rows}`);
    assert.deepEqual(listTracks(trace)[0].slice(65_536, 65_538), [
      [65_535, 66_035, 0],
      [65_536, 66_036, 0],
    ]);
    await refuses(read(`time,id,x,y\r\n${rows}1,a,?,0\r\n`), /line 140002: x is "\?"/);
  });

  it("takes other names, column numbers, and units in the header", async () => {
    assert.deepEqual(
      await tracks("k,car,east,north\n0,a,500,2\n1,a,530,2\n", {
        columns: { time: "k", id: "car", x: "East", y: "north" },
      }),
      CAR,
    );
    assert.deepEqual(
      await tracks("0 a 500 2\n1 a 530 2\n", { columns: { time: "1", id: "2", x: "3", y: "4" } }),
      CAR,
    );
    assert.deepEqual(await tracks("time_ms,id,x (km),y [m]\n0,a,0.5,2\n1000,a,0.53,2\n"), CAR);
  });

  it("leaves out persons that share the vehicles' columns, as in SUMO's own CSV", async () => {
    const header =
      "timestep_time;person_id;person_x;person_y;person_type;person_lane;person_edge\n";
    const trace = await read(
      `${header}0.00;p;7.00;1.00;walker;;e\n0.00;a;500.00;2.00;car;e_0;\n1.00;a;530.00;2.00;car;e_0;\n2.00\n3.00;;;;;;\n`,
    );
    assert.deepEqual([listTracks(trace), trace.endS], [CAR, 1]);
    assert.match(trace.warnings[0], /1 record of persons/);
  });

  it("does not join two vehicles that have one id in turn", async () => {
    assert.deepEqual(
      spans(await read("time,id,x,y\n0,a,500,0\n1,a,510,0\n2,a,520,0\n883,a,505,0\n884,a,515,0\n")),
      [
        ["a", 0, 2],
        ["a", 883, 884],
      ],
    );
  });

  it("bridges a short dropout, unless the vehicle is elsewhere after it or --max-gap forbids", async () => {
    const drive = (backAtM) =>
      table("time,id,x,y", 40, 1, (i) =>
        i < 10 || i > 28 ? [i / 10, "a", (i < 10 ? 500 : backAtM) + 3 * i, 0] : undefined,
      );
    assert.deepEqual(spans(await read(drive(500))), [["a", 0, 3.9]]);
    assert.equal(spans(await read(drive(400))).length, 2);
    assert.equal(spans(await read(drive(500), { maxGapS: 0.1 })).length, 2);
  });

  it("goes through midnight vehicle by vehicle too, but keeps a whole day whole", async () => {
    const clock = (s) => new Date(1000 * s).toISOString().slice(11, 19);
    const byVehicle = (steps, timeOf) =>
      table("time,id,x,y", 2, steps, (v, i) => [clock(timeOf(i)), v, 500 + 20 * i, 4 * v]);
    const times = async (text) => spans(await read(text)).map(([, ...span]) => span);
    assert.deepEqual(await times(byVehicle(4, (i) => 86398 + i)), Array(2).fill([86398, 86401]));
    assert.deepEqual(await times(byVehicle(144, (i) => 600 * i)), Array(2).fill([0, 85800]));
    const withRepeat = byVehicle(145, (i) => 600 * Math.max(0, i - 1));
    assert.deepEqual(await times(withRepeat), Array(2).fill([0, 85800]));
    const twoDays = table("time,id,x,y", 288, 2, (i, v) => [
      clock(600 * i),
      v,
      500 + 20 * i,
      4 * v,
    ]);
    assert.deepEqual(await times(twoDays), Array(2).fill([0, 172200]));
  });

  it("takes thousands separators once they leave no doubt", async () => {
    assert.deepEqual(await tracks('time,id,x,y\n0,a,"1,500.5",2\n1,a,"1,530",2\n'), [
      ["a", [0, 1500.5, 2], [1, 1530, 2]],
    ]);
  });

  it("by column numbers, loses no first row and still obeys a header's units", async () => {
    const columns = { time: "1", id: "2", x: "3", y: "4" };
    const dated = "1970-01-01T00:00:00,a,500,2\n1970-01-01T00:00:01,a,530,2\n";
    assert.deepEqual(await tracks(dated, { columns }), CAR);
    assert.deepEqual(
      await tracks("A run of ours\nk_ms,car,e,n\n0,a,500,2\n1000,a,530,2\n", { columns }),
      CAR,
    );
  });

  it("leaves out a person by its type, even with a vehicle's id, and keeps a moped", async () => {
    const text = "time,id,x,y,type\n0,a,500,2,moped\n0,a,900,2,pedestrian\n1,a,530,2,moped\n";
    assert.deepEqual(await tracks(text), CAR);
  });

  for (const [text, message] of [
    ["frame,id,x,y\n0,a,1,2\n", /--columns time=NAME.*frames.*--time-unit/],
    ["time;id;x;y\n0;a;1,825.5;2,5\n", /ambiguous whether the comma in "2,5"/],
    ["when,id,x,y\n0,a,1,2\n", /line 1: no column holds time.*--columns time=NAME/],
    ["0;a;500;2\n", /no header.*--columns time=1/],
    ["time,id,x,y,x\n", /ambiguous which column/],
    ["time,id,x (furlongs),y\n", /unit of the column/],
    ["time,id,x,y\n0,a,500,25,2,5\n", /line 2: the row has 6 cells/],
    ["time;id;x;y\n0;a;1,825;2\n1;a;1,850;2\n", /ambiguous whether the comma in "1,825"/],
    ["time;id;x;y\n0;a;1.825;2,5\n", /ambiguous.*other numbers have points/],
    ['time,id,x,y\n0,a,1,2\n1,"a,1,2\n2,a,1,2\n', /line 3: a quote is never closed/],
    ["PK\x03\x04", /zip archive/],
  ]) {
    it(`is refused with ${message}`, () => refuses(read(text), message));
  }
});

describe("degrees", () => {
  const STILL = "time,id,x,y\n0,a,9,50\n0,b,9.001,50\n1,a,9,50\n1,b,9.001,50\n";

  it("are ambiguous where nothing moves, until a flag or the columns' names say", async () => {
    await refuses(read(STILL), /ambiguous.*--coordinates/);
    assert.equal((await tracks(STILL, { coordinates: "metres" }))[1][1][1], 9.001);
    // A degree of longitude at 50° N is 71,696 m on WGS 84.
    near((await tracks(STILL, { coordinates: "degrees" }))[1][1][1], 71.696, 0.002);
    near((await tracks(STILL.replace("x,y", "lon,lat")))[1][1][1], 71.696, 0.002);
  });

  it("are told from a small scene in metres by the movement, without a speed column", async () => {
    assert.equal((await read("time,id,x,y\n0,a,9,50\n1,a,9.0004,50\n")).coordinates, "degrees");
    assert.equal((await read("time,id,x,y\n0,a,9,50\n1,a,39,50\n")).coordinates, "metres");
  });
});

describe("Parquet, as SUMO's documentation describes it", () => {
  const rows = unpacked("forms/highway.fcd.csv")
    .trim()
    .split("\n")
    .slice(1)
    .map((line) => line.trim().split(";"));
  const column = (name, index, type) => ({
    name,
    type,
    data: [
      ...rows.map((row) => (type === "STRING" ? row[index] : Number(row[index]))),
      index ? null : 120,
    ],
  });
  const columnData = [
    column("timestep_time", 0, "DOUBLE"),
    column("vehicle_id", 2, "STRING"),
    column("vehicle_x", 8, "DOUBLE"),
    column("vehicle_y", 9, "DOUBLE"),
    column("vehicle_speed", 6, "FLOAT"),
  ];
  const bytes = Buffer.from(parquetWriteBuffer({ columnData, rowGroupSize: 1000 }));

  it("reads the same as the XML, from a file or a gzipped stream", async () => {
    const path = join(scratch(), "trace.xml");
    writeFileSync(path, bytes);
    for (const source of [path, stream(gzipSync(bytes))]) {
      assert.deepEqual(listTracks(await readTrace(source)), listTracks(await readTrace(HIGHWAY)));
    }
  });

  it("is refused when cut off", () =>
    refuses(read(bytes.subarray(0, 9000)), /Parquet data is cut off/));
});

describe("recordings of real traffic, as their documentation describes them", () => {
  const row = (id, frames, ms, across, along) => [
    id,
    1,
    frames,
    1118846980000 + ms,
    across,
    along,
    0,
    0,
    14,
    5,
    2,
    40,
    0,
    1,
    0,
    0,
    0,
    0,
  ];

  it("NGSIM is in feet and milliseconds, with Local_Y along the road, and reuses ids", async () => {
    const text = [
      row(2, 437, 0, 10, 1000),
      row(2, 437, 100, 10, 1005),
      row(2, 300, 0, 20, 2000),
      row(2, 300, 100, 20, 2005),
    ]
      .map((cells) => `  ${cells.join("   ")}\n`)
      .join("");
    assert.deepEqual(await tracks(text), [
      ["2", [1118846980, 304.8, -3.048], [1118846980.1, 306.324, -3.048]],
      ["2#2", [1118846980, 609.6, -6.096], [1118846980.1, 611.124, -6.096]],
    ]);
  });

  it("NGSIM's combined file needs a site", async () => {
    const text =
      "vehicle_id,total_frames,global_time,local_x,local_y,location\n1,9,1000,0,1000,us-101\n1,9,1100,0,1005,us-101\n7,9,1000,0,9,i-80\n";
    await refuses(read(text), /line 4: it mixes sites.*--location/);
    assert.deepEqual(spans(await read(text, { location: "US-101" })), [["1", 1, 1.1]]);
  });

  it("highD gives the centre of the box, at the recording's frame rate", async () => {
    const folder = scratch();
    const text = "frame,id,x,y,width,height,xVelocity\n1,1,300,20,4,2,30\n2,1,301,20,4,2,30\n";
    writeFileSync(join(folder, "01_tracks.csv"), text);
    writeFileSync(join(folder, "01_recordingMeta.csv"), "id,frameRate\n1,50\n");
    assert.deepEqual(listTracks(await readTrace(join(folder, "01_tracks.csv"))), [
      ["1", [0.02, 302, -21], [0.04, 303, -21]],
    ]);
    assert.match((await read(text)).warnings[0], /25 frames a second/);
  });
});
