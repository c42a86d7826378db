import assert from "node:assert/strict";
import { blockedLossDb, clearShare } from "../../ts/scenario/blocking.js";
import { PATH_LOSSES } from "../../ts/scenario/path-loss.js";
import { moving, simulate, standing } from "../support/engine.js";
import { near } from "../support/files.js";

const share = (flags) => flags.filter(Boolean).length / flags.length;
const clear = { radio: "3gpp-highway", noiseDbm: -150, sinrDb: 0, rangeM: 700 };
const meanDbm = (metres) => 23 - PATH_LOSSES["3gpp-highway"](metres, { frequencyGhz: 5.89 });

/** For each seed: whether each message of vehicle 0, and of vehicle 1, is sensed by the other. */
async function sensed(layout, settings, seeds) {
  const all = [];
  for (let seed = 1; seed <= seeds; seed++) {
    const { events } = await simulate(layout, { ...settings, seed }, "dcf", {
      kinds: ["receive", "drop"],
    });
    all.push(
      [0, 1].map((id) =>
        events.filter(({ vehicle }) => vehicle === id).map((event) => event.sensed),
      ),
    );
  }
  return all;
}

/** Pairs 200 m apart, each too far from the next to matter. */
async function pairs(settings, secondAt = () => 200, seconds = 0.3) {
  const tracks = Array.from({ length: 2000 }, (_, i) =>
    [0, seconds].map((s) => [1000 * s, 900 * (i >> 1) + (i % 2) * secondAt(s), 0]),
  );
  const { events } = await simulate(
    moving(tracks, seconds),
    { ...settings, rangeM: 400, floorDbm: -60 },
    "dcf",
    { kinds: ["receive", "drop"] },
  );
  const found = tracks.map(() => []);
  for (const event of events) found[event.vehicle].push(event.sensed);
  return found;
}

describe("the 3GPP highway's path loss", () => {
  // Printed by ns-3.37's ThreeGppV2vHighwayPropagationLossModel, with a line of sight and no shadowing.
  it("is ns-3's", () => {
    for (const [frequencyGhz, metres, lossDb] of [
      [5, 1, 46.379400087],
      [5, 475, 99.913272279],
      [5.89, 37.5, 79.28293125],
      [5.89, 4000, 119.843505722],
    ])
      near(PATH_LOSSES["3gpp-highway"](metres, { frequencyGhz }), lossDb, 1e-6);
  });
});

describe("the 3GPP highway channel", () => {
  it("has the path loss of ns-3's tests", () => {
    for (const [metres, db] of [
      [10, 66.3794],
      [100, 86.3794],
      [1000, 106.3794],
    ])
      near(PATH_LOSSES["3gpp-highway"](metres, { frequencyGhz: 5 }), db, 5e-5);
  });

  it("has TR 37.885's line of sight and loss by blocking", () => {
    for (const [metres, wanted] of [
      [5, 1],
      [100, 0.840313],
      [475, 0.543406],
      [700, 0.315],
      [1100, 0],
    ])
      near(clearShare(metres), wanted, 1e-6);
    assert.deepEqual(
      [blockedLossDb(100, "cars"), blockedLossDb(1000, "cars"), blockedLossDb(1000, "tall")],
      [5, 9, 13],
    );
  });

  it("blocks that share of links, by a normal loss that is cut at 0", async () => {
    const above = async (db) =>
      share((await pairs({ ...clear, shadowingDb: 0, sensingDbm: meanDbm(200) + db })).flat());
    const p = clearShare(200);
    assert.equal(await above(0.01), 0);
    near(await above(-0.01), p + (1 - p) * 0.1056, 0.04);
    near(await above(-5), p + (1 - p) * 0.5, 0.035);
    near(await above(-9), p + (1 - p) * 0.8413, 0.02);
  });

  it("keeps one shadow for a fixed gap, the same both ways, unlike highway", async () => {
    const settings = { ...clear, blocking: "none", sensingDbm: meanDbm(200), cycles: 30 };
    const mixed = (all) => share(all.map((both) => new Set(both.flat()).size > 1));
    assert.equal(mixed(await sensed(standing(0, 200), settings, 4)), 0);
    const highway = { ...settings, radio: "highway", pathLoss: "3gpp-highway" };
    assert.equal(mixed(await sensed(standing(0, 200), highway, 4)), 1);
    assert.equal(mixed(await sensed(standing(0, 200), { ...highway, shadowingM: 10 }, 4)), 0);
  });

  it("has shadowing whose correlation is exp(−D / 25 m)", async () => {
    // With the threshold at the median, being sensed is the shadow's sign.
    const gapAt = (s) => 200 + 100 * s;
    const signsAt = async (ticks) => {
      const sensingDbm = meanDbm(gapAt(ticks / 10));
      return (await pairs({ ...clear, blocking: "none", sensingDbm }, gapAt, 0.6)).map(
        (own) => own[ticks],
      );
    };
    const first = await signsAt(0);
    for (const ticks of [1, 3, 5]) {
      const same = share((await signsAt(ticks)).map((sign, i) => sign === first[i]));
      near(2 * same - 1, Math.exp((-10 * ticks) / 25), 0.08);
    }
  });
});
