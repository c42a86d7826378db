import assert from "node:assert/strict";
import fc from "fast-check";
import { readTrace } from "../../ts/index.js";
import { runs } from "../support/arbitraries.js";
import { fixture, near, refuses, stream } from "../support/files.js";
import { listTracks } from "../support/traces.js";

const start = (node, x, y) => `$node_(${node}) set X_ ${x}\n$node_(${node}) set Y_ ${y}\n`;
const at = (time, action, node = 0) => `$ns_ at ${time} "$node_(${node}) ${action}"\n`;
const tracks = async (text, options) => listTracks(await readTrace(stream(text), options));

describe("ns-2 waypoints", () => {
  it("are played in order of time: set off, stop at the goal, and turn on a new setdest", async () => {
    const text = `${at(30, "setdest 0 0 0")}${at(20, "setdest 600 900 10")}# ${at(5, "setdest 1 1 1")}${at(0, "setdest 600 0 10")}${at(40, "setdest 0 0 1")}${start(0, 500, 0)}`;
    assert.deepEqual(await tracks(text), [
      ["0", [0, 500, 0], [10, 600, 0], [20, 600, 0], [30, 600, 100], [40, 600, 100]],
    ]);
  });

  it("leave out a node while it is switched off, and its jumps in and out", async () => {
    const text =
      at(0, "switch OFF") +
      start(0, 0, 0) +
      at(4, "setdest 2000 50 1e9") +
      at(5, "switch ON") +
      at(5, "setdest 3000 50 10") +
      at(8, "switch OFF") +
      at(9, "setdest 0 0 1e9");
    assert.deepEqual(await tracks(text), [["0", [5, 2000, 50], [8, 2030, 50]]]);
  });

  it("give standing nodes the duration of --end", async () => {
    await refuses(tracks(start(0, 500, 0)), /--end/);
    assert.deepEqual(await tracks(start(0, 500, 0), { endS: 3 }), [
      ["0", [0, 500, 0], [3, 500, 0]],
    ]);
  });

  it("end where small steps along the same commands end", async () => {
    const leg = fc.tuple(
      fc.integer({ min: 1, max: 40 }),
      fc.integer({ min: 300, max: 400 }),
      fc.integer({ min: 300, max: 400 }),
      fc.nat(40),
    );
    await fc.assert(
      fc.asyncProperty(fc.array(leg, { minLength: 1, maxLength: 6 }), async (legs) => {
        let [time, x, y, text] = [0, 290, 290, start(0, 290, 290)];
        for (const [tenths, goalX, goalY, speed] of legs) {
          text += at(time / 10, `setdest ${goalX} ${goalY} ${speed}`);
          for (let step = 0; step < tenths; step++, time++) {
            const share = Math.min(1, speed / 10 / Math.hypot(goalX - x, goalY - y)) || 0;
            [x, y] = [x + (goalX - x) * share, y + (goalY - y) * share];
          }
        }
        const end = (await tracks(text + at(time / 10, "setdest 0 0 0")))[0].at(-1);
        for (const [i, wanted] of [time / 10, x, y].entries()) near(end[i], wanted, 0.001);
      }),
      runs(100, 51),
    );
  });
});

describe("an ns-2 file", () => {
  it("that fits neither meaning of setdest is refused until --ns2 says", async () => {
    const text =
      start(0, 500, 0) +
      at(0, "setdest 500 0 9") +
      at(1, "setdest 509 0 9") +
      start(1, 700, 0) +
      at(0, "setdest 800 0 9", 1);
    await refuses(tracks(text), /ambiguous.*--ns2/);
    assert.deepEqual((await tracks(text, { ns2: "samples" }))[0], ["0", [0, 500, 0], [1, 509, 0]]);
    assert.deepEqual((await tracks(text, { ns2: "waypoints" }))[1], [
      "1",
      [0, 700, 0],
      [1, 709, 0],
    ]);
  });

  it("from traceExporter streams on past the point where its meaning is settled", async () => {
    const lines = Array.from(
      { length: 210_000 },
      (_, i) =>
        (i % 105_000 ? "" : start(i / 105_000, 500, 0)) +
        at(i, `setdest ${500 + (i % 105_000)} 0 None`, Math.floor(i / 105_000)),
    );
    const trace = await readTrace(stream(lines.join("")));
    assert.deepEqual(
      [trace.format, trace.vehicles, trace.records, trace.warnings],
      ["ns-2 samples", 2, 210_000, []],
    );
  });

  it("names a line that it cannot read, and a file of another kind", async () => {
    await refuses(
      tracks(`${start(0, 1, 1)}${at(1, "setdest 5 5")}`),
      /line 3: .* is not an ns-2 movement command/,
    );
    await refuses(
      readTrace(fixture("forms/highway.ns2activity.tcl.gz")),
      /activity file.*--activity/,
    );
    await refuses(tracks("set opt(nn) 5\nappend opt(af) x\n"), /configuration file/);
  });
});
