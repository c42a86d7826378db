import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { readTrace, replay } from "../../ts/index.js";
import { tracksOf } from "../../ts/mobility/trace.js";
import { fixture, near, stream } from "../support/files.js";
import { table } from "../support/traces.js";

const textOf = (name) => readFileSync(fixture(`faults/${name}`), "utf8");

/** [vx, vy, seconds] for the message of each tenth of a second, of the vehicle that starts furthest to the left. */
async function velocities(text, options) {
  const found = [];
  await replay(stream(text), {
    ...options,
    mac: "edca",
    rounds: 1,
    eventKinds: ["generate"],
    onEvents({ vehicle, timeNs, xMmPerS, yMmPerS }) {
      for (const [i, ns] of timeNs.entries())
        if (vehicle[i] === 0)
          found[Math.floor(ns / 1e8)] = [xMmPerS[i] / 1000, yMmPerS[i] / 1000, ns / 1e9];
    },
  });
  assert.ok(found.length > 0);
  return found;
}

/** One vehicle for 10 s, with the cells after its time and id from `cellsAt(seconds)`. */
const drive = (names, stepS, cellsAt) =>
  table(`time,id,${names}`, Math.round(10 / stepS) + 1, 1, (i) => [
    (i * stepS).toFixed(3),
    "a",
    ...cellsAt(i * stepS).map((value) => Number(value.toFixed(7))),
  ]);

function allNear(found, wantedAt, tolerance, firstTick = 0) {
  for (let tick = firstTick; tick < found.length; tick++) {
    const [vx, vy] = wantedAt(found[tick][2]);
    near(Math.hypot(found[tick][0] - vx, found[tick][1] - vy), 0, tolerance, `tick ${tick}`);
  }
}

describe("a velocity from positions", () => {
  it("does not fall before the braking starts, or turn round after it", async () => {
    const found = await velocities(textOf("numbers/brake.csv"));
    const speeds = found.map(([vx]) => vx);
    assert.deepEqual(speeds.slice(0, 50), Array(50).fill(30));
    for (const [vx, , s] of found.slice(60, 100)) near(vx, 30 - 6 * (s - 5), 0.002);
    assert.deepEqual(speeds.slice(100), Array(20).fill(0));
  });

  it("is exact at a constant speed", async () =>
    allNear(await velocities(textOf("numbers/cruise.csv")), () => [30, 0], 0));

  it("has no lag in a steady acceleration, from the second step on", async () => {
    allNear(await velocities(textOf("numbers/accel.csv")), (s) => [5 + 2 * s, 0], 0.002, 1);
    const frames = drive("x,y", 0.04, (s) => [500 + 5 * s + 1.25 * s * s, 0]);
    allNear(await velocities(frames), (s) => [5 + 2.5 * s, 0], 0.002, 1);
  });

  it("is the same whatever follows the current step", async () => {
    const noisy = (s) => [500 + 9 * s + 0.2 * Math.sin(97 * s), 0.2 * Math.cos(61 * s)];
    const [plain, turning] = await Promise.all(
      [noisy, (s) => (s < 5.05 ? noisy(s) : [545, 9 * (s - 5)])].map((placeAt) =>
        velocities(drive("x,y", 0.1, placeAt)),
      ),
    );
    assert.deepEqual(turning.slice(0, 50), plain.slice(0, 50));
    allNear(turning, () => [0, 9], 0.01, 85);
  });

  for (const stepS of [0.1, 1]) {
    it(`ignores an instant lane change, but follows a bend, in steps of ${stepS} s`, async () => {
      const changing = drive("x,y", stepS, (s) => [500 + 20 * s, s < 4.95 ? 0 : 3.2]);
      allNear(await velocities(changing), () => [20, 0], 0);
      const bend = drive("x,y", stepS, (s) => [500 + 200 * Math.sin(s / 8), 200 * Math.cos(s / 8)]);
      const wantedAt = (s) => [25 * Math.cos(s / 8), -25 * Math.sin(s / 8)];
      allNear(await velocities(bend), wantedAt, stepS === 1 ? 0.14 : 0.02, 20 * stepS);
    });
  }

  it("evens out places that are rounded to a metre", async () => {
    const rounded = drive("x,y", 0.1, (s) => [500 + 13.3 * s, 7.7 * s].map(Math.round));
    allNear(await velocities(rounded), () => [13.3, 7.7], 0.2, 30);
  });
});

describe("a velocity that the file states", () => {
  // The positions say 20 m/s at 30° from north. The columns differ a little, to show which are used.
  const place = (s) => [500 + 10 * s, 17.3205 * s];
  const radians = (32 * Math.PI) / 180;
  const [vx, vy] = [20.5 * Math.sin(radians), 20.5 * Math.cos(radians)];
  for (const [names, ...cells] of [
    ["speed,angle", 20.5, 32],
    ["speed_kmh,heading", 73.8, 58],
    ["Velocity (mph),yaw", 20.5 / 0.44704, Math.PI / 2 - radians],
    ["v,bearing_rad", 20.5, radians],
    ["speed,heading", 20.5, -58],
    ["vx,vy", vx, vy],
    ["xVelocity,yVelocity", vx, -vy],
  ]) {
    it(`is used: ${names} = ${cells.map((cell) => cell.toFixed(1))}`, async () => {
      const text = drive(`x,y,${names}`, 1, (s) => [...place(s), ...cells]);
      allNear(await velocities(text), () => [vx, vy], 0.007);
    });
  }

  it("is SUMO's speed and angle, through north and within a time window", async () => {
    const steps = [0, 1, 2, 3].map(
      (t) =>
        `<timestep time="${t}"><vehicle id="a" x="500" y="${20 * t}" angle="${(357 + 2 * t) % 360}" speed="${19 + t / 2}"/></timestep>`,
    );
    const found = await velocities(`<fcd-export>${steps.join("")}</fcd-export>`, { beginS: 0.5 });
    const wantedAt = (s) =>
      [Math.sin, Math.cos].map((f) => (19.25 + s / 2) * f(((2 * s - 2) * Math.PI) / 180));
    allNear(found, wantedAt, 0.002);
  });

  it("takes the direction from the positions where there is only a speed", async () => {
    const text = drive("x,y,speed", 1, (s) => [...place(s), 20.5]);
    allNear(await velocities(text), () => [10.25, 17.754], 0.02);
  });

  it("is not used where it disagrees with the positions", async () => {
    const text = drive("x,y,speed,heading", 1, (s) => [...place(s), 72, 100]);
    allNear(await velocities(text), () => [10, 17.3205], 0.003);
    assert.match((await readTrace(stream(text))).warnings.join("\n"), /headings do not fit/);
  });

  it("is turned with the meridians, where degrees are projected", async () => {
    // 112 km east of the first record, at 60° north, true north is 1.73° to the left.
    const text = table("time,id,lon,lat,speed,heading", 11, 3, (t, v) =>
      v === 0 ? [t + 1, v, 10, 60 + t / 5570, 20, 0] : [t + 1 - v / 2, v, 12, 60 + t / 5570, 20, 0],
    );
    const trace = await readTrace(stream(text));
    const { headingCentiDeg } = tracksOf(trace);
    near(headingCentiDeg[0], 36_000 - 173, 1);
    assert.equal(headingCentiDeg.at(-1), 0);
  });
});

describe("CAMs on places that are rounded to five decimals of a degree", () => {
  const text = textOf("files/five-decimals.csv");
  for (const [what, content, tolerance] of [
    ["with a speed", text, 0.01],
    ["without one", text.replace(/,[^,\n]*$/gm, ""), 0.05],
  ]) {
    it(`come every 700 ms at 6 m/s, ${what}`, async () => {
      const { results } = await replay(stream(content), { traffic: "cam", mac: "edca" });
      near(results[0].metrics.sentRateHz.mean, 1 / 0.7, tolerance);
    });
  }
});
