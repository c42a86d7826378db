import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { analyze, inspect, readTrace } from "../../ts/index.js";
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

  it("may differ in the columns that are not read, and in the spelling of names", async () => {
    const text =
      "time,vehicle_id,x,y,note\n0,a,500,0,-\nTime,Vehicle ID,X,Y,odometer\n1,a,520,0,7\n";
    assert.deepEqual(spans(await read(text)), [["a", 0, 1]]);
  });

  it("are refused if their columns differ", () =>
    refuses(read("time,id,x,y\n0,a,500,0\ntime,id,y,x\n1,a,0,520\n"), /line 3: a second header/));
});

describe("a file of another kind", () => {
  for (const [kind, content, message] of [
    ["pcap", readFileSync(path("capture.pcap")), /packet capture \(pcap\)/],
    ["big-endian pcap", Buffer.from("a1b2c3d400020004", "hex"), /packet capture \(pcap\)/],
    ["pcapng", Buffer.from("0a0d0d0a1c0000004d3c2b1a", "hex"), /packet capture \(pcapng\)/],
    ["ns-3's packets", textOf("wifi-packets.tr"), /packet trace of ns-3.*cidc analyze/],
    ["those of one node", "t 1.5 ns3::WifiMacHeader (QOSDATA )\n", /ns-3.*cidc analyze/],
    ["ns-2's, wired", "+ 0.1 0 2 cbr 210 ------- 0 0.0 3.1 0 0\n", /packet trace of ns-2/],
    ["ns-2's, wireless", "s 2.5 _1_ AGT  --- 0 cbr 512 [0 0 0 0]\n", /packet trace of ns-2/],
    ["ns-2's, in the new format", "s -t 2.5 -Hs 1 -Hd -2 -Ni 1\n", /packet trace of ns-2/],
    ["any binary", Buffer.from("89504e470d0a1a0a0000000d494844520000", "hex"), /binary data/],
  ]) {
    it(`is named: ${kind}`, () => refuses(read(content), message));
  }

  it("is named by the analyzer too", () =>
    refuses(analyze(path("capture.pcap")), /packet capture \(pcap\), and neither/));
});

describe("NetSim's mobility file", () => {
  const text = textOf("time-lines.txt");

  it("gives places, whose third number is a height", async () => {
    await holds(path("time-lines.txt"), [2, 22, 72]);
    const trace = await read(text.replaceAll(' 20.00"', ' 0"'));
    assert.deepEqual([trace.format, trace.warnings], ["NetSim", []]);
    assert.deepEqual(listTracks(trace)[1].slice(0, 3), ["1", [0, 400, 5], [1, 420, 5]]);
  });

  it("gives its whole steps when cut off, and names a damaged line", async () => {
    const trace = await read(text.slice(0, -12));
    assert.deepEqual([trace.endS, trace.warnings.length], [9, 1]);
    await refuses(read(text.replace("40.0 5.0 20.00", "40.0")), /line 11: .*not NetSim's/);
  });

  it("names the nodes that never get a place", async () =>
    assert.match((await read(`$node_(7) set X_ 1\n${text}`)).warnings[0], /1 node .*node 7/));
});

describe("a refusal of an ns-2 file", () => {
  it("says which lines were skipped", () =>
    refuses(
      read(
        textOf("time-lines.txt")
          .replaceAll("$time", "$when")
          .replace(/ 20\.00"/g, '"'),
      ),
      /no duration.*Skipped 22 lines .*line 7/,
    ));
});

describe("OMNeT++'s vectors", () => {
  const text = textOf("vectors.vec");

  it("give Veins' vehicles", async () => {
    await holds(path("vectors.vec"), [2, 20, 72]);
    const trace = await read(text, { beginS: 2.5, endS: 3 });
    assert.deepEqual(listTracks(trace)[1], ["node[1]", [2, 440, 5], [3, 460, 5], [4, 480, 5]]);
  });

  it("may lack event numbers, be quoted, come in blocks and stand among others", async () => {
    const lines = [
      "version 3",
      "run General-0",
      'config **.name "a b"',
      'vector 7 Net.car[0].mobility "posx:vector" TV',
      'vector 8 Net.car[0].appl "sent packets" ETV',
      "7 1 500",
      "8 3 1.5 nan",
      "vector 9 Net.car[0].mobility posy",
      "9 1 4",
      "9 2 4",
      "7 2 520",
      "7 3 540",
    ];
    const trace = await read(`${lines.join("\n")}\n`);
    assert.deepEqual(listTracks(trace), [["car[0]", [1, 500, 4], [2, 520, 4]]]);
    assert.match(trace.warnings[0], /^1 incomplete position .* at 3 s/);
  });

  it("warn when cut off within a line or a number, and not for a missing line break", async () => {
    for (const cut of [text.slice(0, -22), `${text}2\t110\t11\t62`])
      assert.match((await read(cut)).warnings[0], /cut off/);
    const { records, warnings } = await read(text.trimEnd());
    assert.deepEqual([records, warnings], [20, []]);
  });

  for (const [fault, content, message] of [
    ["no positions", text.replaceAll("pos", "acc"), /OMNeT\+\+.*posx and posy/],
    ["scalars", "version 2\nrun A-0\nscalar Net.node[0] sent 4\n", /OMNeT\+\+.*\.vec file/],
    ["two runs", text + text, /line 51: a second run/],
    ["a short entry", text.replace("0\t20\t2\t40", "0\t2\t40"), /line 11: .*2 numbers/],
  ]) {
    it(`are refused with ${fault}`, () => refuses(read(content), message));
  }
});

describe("a logger that pauses", () => {
  /** Five samples at 12 m/s, a pause, and five more from `movedM` further on. */
  const paused = (pauseS, movedM, speed = 12) =>
    table("time,id,x,y", 10, 1, (i) =>
      i < 5 ? [i, "a", 500 + 12 * i, 0] : [i - 1 + pauseS, "a", 548 + movedM + speed * (i - 5), 0],
    );

  for (const movedM of [0, -3, 12, 24]) {
    it(`leaves its car on the road, if it goes on ${movedM} m further`, async () => {
      const trace = await read(paused(90, movedM));
      assert.deepEqual(spans(trace), [["a", 0, 98]]);
      assert.match(trace.warnings.join("\n"), /^1 pause \(first: "a" at 4 s\)[^\n]*$/);
    });
  }

  for (const [what, text, options] of [
    ["is elsewhere afterwards", paused(90, 60)],
    ["drives off the other way at once", paused(90, 0, -12)],
    ["is gone for hours", paused(7200, 0)],
    ["is gone for longer than --max-gap", paused(90, 0), { maxGapS: 10 }],
    ["comes from SUMO, which lists parked cars", paused(90, 0).replace("time", "timestep_time")],
  ]) {
    it(`leaves a gap if the car ${what}`, async () =>
      assert.equal(spans(await read(text, options)).length, 2));
  }
});

describe("a stated speed", () => {
  const warningsOf = async (text, options) => (await read(text, options)).warnings.join("\n");
  /** Three vehicles at 25 m/s. */
  const traffic = (names, cellsOf) =>
    table(`time,id,x,y,${names}`, 10, 3, (t, v) => [t, v, 500 + 400 * v + 25 * t, 0, cellsOf(v)]);

  for (const names of [
    "velocity_x,velocity_y",
    "vx,vy",
    "xVelocity,yVelocity",
    "Vel X [m/s],Vel Y [m/s]",
  ]) {
    it(`shows that a step counter is no time: ${names}`, async () => {
      const text = textOf("step-counter.csv").replace("velocity_x,velocity_y", names);
      assert.match(await warningsOf(text), /0\.1 times as fast.*--time-unit 0\.1 /);
      near((await inspect(stream(text), { timeUnitS: 0.1 })).speedKmh.mean, 90, 0.01);
      assert.equal(await warningsOf(text, { timeUnitS: 0.1 }), "");
    });
  }

  for (const [name, right] of [
    ["speed", 25],
    ["v", 25],
    ["vx", 25],
    ["velocity", 25],
    ["speedKmh", 90],
    ["speed_km_h", 90],
    ["km/h", 90],
    ["GPS Speed (knots)", 48.6],
    ["Geschwindigkeit [km/h]", 90],
  ]) {
    it(`is checked in a column ${name}`, async () => {
      assert.equal(await warningsOf(traffic(name, () => right)), "");
      const warning = await warningsOf(traffic(name, () => 1.2 * right));
      assert.ok(warning.includes(`0.83 times as fast as the file's speeds in "${name}"`), warning);
    });
  }

  it("is not seen in a speed limit, or in another vehicle's speed", async () =>
    assert.equal(await warningsOf(traffic("speed_limit,leaderSpeed", () => "50,9")), ""));

  for (const [what, text, warning] of [
    ["always 0", traffic("speed", () => 0), /move, though the file's speeds in "speed" are 0/],
    ["in cm/s", traffic("speed", () => 2500), /over 655 m\/s/],
    ["wrong for one", traffic("speed", (v) => (v === 1 ? 90 : 25)), /^1 vehicle \(first: "1"\)/],
    ["no number", traffic("speed", () => "fast"), /^30 cells \(first: "fast" in line 2\)/],
    [
      "wrong in highD",
      table("frame,id,x,y,width,height,xVelocity,yVelocity", 50, 1, (i) => [
        i,
        1,
        300 + i,
        9,
        4,
        2,
        30,
        0,
      ]),
      /0\.83 times as fast/,
    ],
    [
      "wrong in ns-3's course changes",
      table("", 9, 1, (t) => `now=+${t}s node=0 pos=${500 + 10 * t}:0:0 vel=20:0:0`),
      /0\.5 times as fast/,
    ],
    [
      "wrong in Veins' vectors",
      `${textOf("vectors.vec")}vector 4 Road.node[0].veinsmobility speed TV${table("", 10, 1, (t) => `4 ${t + 1} 10`)}`,
      /2 times as fast/,
    ],
  ]) {
    it(`is warned of if it is ${what}`, async () => assert.match(await warningsOf(text), warning));
  }
});

describe("persons", () => {
  it("are named as the cause when nobody else is there", () =>
    refuses(readTrace(path("walkers-only.csv")), /all 20 records were left out as persons/));
});
