import assert from "node:assert/strict";
import { replay, run } from "../../ts/index.js";
import { moving, simulate } from "../support/engine.js";
import { HIGHWAY, near } from "../support/files.js";
import { outputOf } from "../support/programs.js";

const means = ({ results }, name) => results.map(({ metrics }) => metrics[name].mean);

// The gates and the reactive sequence are values from Vanetza's tests. The rest follow from the rules.
describe("a controller alone", () => {
  let found: Record<string, number[]>;
  before(() => {
    found = JSON.parse(outputOf("controllers"));
  });

  for (const [name, wanted, tolerance] of [
    ["gateMs", [100, 25, 1000], 0],
    ["retimedGateMs", [50, 90, 77], 0],
    ["steadyLoad", [0.4435, 0.6, 0.6511, 0.6623], 5e-5],
    ["secondsToTarget", [9.4, 12.4, 2.4, 4.2], 0],
    ["reactiveMs", [200, 400, 500, 500, 400, 500, 1000], 0],
    ["reactiveShortMs", [50, 100, 200, 250, 250, 1000], 0],
    ["j2945IntervalMs", [100, 200, 600], 0],
    ["j2945Dbm", [20, 15, 10], 0],
    ["j2945Chance", [0, 0.5276, 1], 5e-5],
  ])
    it(`gives ${name} of ${wanted.join(", ")}`, () => {
      for (const [i, value] of wanted.entries())
        near(found[name][i], value, tolerance, `${found[name]}`);
    });
});

describe("congestion control", () => {
  const frames = { txUs: 448, rounds: 1 };

  it("holds 400 vehicles at a busy ratio of 0.62 to 0.68, and sooner with a dual α", async () => {
    const mac = ["edca:dcc=adaptive", "edca:dcc=dual-alpha"];
    const { results } = await run({ ...frames, vehicles: 400, mac, cycles: 300 });
    const [single, dual] = results.map(({ overTime }) => {
      const settled = overTime.slice(-20).map(({ channelBusyRatio }) => channelBusyRatio);
      near(settled.reduce((sum, ratio) => sum + ratio) / 20, 0.65, 0.03);
      return overTime.find(({ channelBusyRatio }) => channelBusyRatio <= 0.68).toS;
    });
    assert.ok(dual < 0.6 * single, `${dual} s against ${single} s`);
  });

  it("when adaptive, does nothing below 139 vehicles", async () => {
    const options = { ...frames, mac: "edca:dcc=adaptive", cycles: 300, warmUpS: 20 };
    const [below, above] = means(await run({ ...options, vehicles: [135, 200] }), "sentRateHz");
    near(below, 10, 0.001);
    assert.ok(above < 9.5, `${above}`);
  });

  it("when reactive, finds no rest among many", async () => {
    const { results } = await run({
      ...frames,
      vehicles: 300,
      mac: ["edca:dcc=reactive", "edca"],
      cycles: 60,
    });
    const rates = results[0].overTime.slice(30).map(({ rateHz }) => rateHz);
    assert.ok(Math.max(...rates) > 2 * Math.min(...rates));
    // All send in the same cycles, but keep their offsets in them. So it gains nothing, and loses nothing.
    const [reactive, uncontrolled] = means({ results }, "prr");
    near(reactive, uncontrolled, 0.05);
  });

  it("by J2945/1 halves the rate among 50, who in one domain are all within 100 m", async () => {
    const options = { mac: "80211p:dcc=j2945", rounds: 1, cycles: 200, warmUpS: 12 };
    const [few, many] = means(await run({ ...options, vehicles: [11, 51] }), "sentRateHz");
    near(few, 10, 0.1);
    near(many, 5, 0.05);
  });

  it("by J2945/1 sends extra messages for a vehicle that swerves", async () => {
    const crowd = Array.from({ length: 120 }, (_, i) => [0, 14_000].map((ms) => [ms, i / 2, 0]));
    const circling = Array.from({ length: 141 }, (_, i) => [
      100 * i,
      ...[Math.cos, Math.sin].map((f) => 30 + 20 * f(i / 15)),
    ]);
    const { of } = await simulate(moving([circling, ...crowd], 14), {}, "80211p:dcc=j2945");
    const sent = (id) => of("send").filter(({ vehicle, timeNs }) => vehicle === id && timeNs > 8e9);
    assert.ok(sent(0).length > 1.3 * sent(1).length, `${sent(0).length}, ${sent(1).length}`);
  });

  it("by J2945/1 sends with less power, which the disk ignores", async () => {
    const options = { vehicles: 20, roadLengthM: 2000, mac: ["edca", "edca:dcc=j2945"], rounds: 2 };
    const [full, lowered] = means(await run({ ...options, radio: "highway" }), "lossTooWeak");
    assert.ok(lowered > full + 0.05);
    assert.deepEqual(means(await run(options), "lossTooWeak"), [0, 0]);
  });

  it("warns if it has no time to settle", async () => {
    const options = { mac: "edca:dcc=reactive", rounds: 1 };
    const about = async (more) =>
      (await replay(HIGHWAY, { ...options, ...more })).warnings.filter((text) =>
        /settle/.test(text),
      );
    assert.match((await about({}))[0], /dcc=reactive needs about 2 s.*Give --warm-up 2/);
    assert.deepEqual(await about({ warmUpS: 2 }), []);
  });
});
