// The random draws of the physical radio's links, and its mean power, as events show them.
import assert from "node:assert/strict";
import { physicalSpecOf } from "../../ts/engine/physical-spec.js";
import { nakagamiGains, neededSinrs, shadowingGains } from "../../ts/scenario/fading.js";
import { PATH_LOSSES } from "../../ts/scenario/path-loss.js";
import { HIGHWAY_ERRORS } from "../../ts/scenario/radio-settings.js";
import { buildScenario } from "../../ts/scenario/scenario.js";
import { simulate, standing } from "../support/engine.js";
import { near } from "../support/files.js";

const RECEIVERS = 70;
const CYCLES = 40;
const DEFAULTS = { frequencyGhz: 5.89, antennaM: 1, exponent: 2, referenceLossDb: null };
const MEAN_DBM = 23 - PATH_LOSSES["winner-b1"](200, DEFAULTS);

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/**
 * Two senders at one place, and a crowd 200 m away. All send in turn, so nothing interferes. Gives
 * `read(event)` by round, sender, frame and receiver.
 */
async function links(settings, read = (event) => event.sensed) {
  const layout = standing(0, 0, ...Array(RECEIVERS).fill(200));
  const offsets = Array.from({ length: layout.vehicles }, (_, i) => 100 * i);
  const vehicles = Uint8Array.from(offsets, (_, i) => i < 2);
  const rounds = [];
  for (let seed = 1; seed <= 6; seed++) {
    const { events } = await simulate(
      layout,
      { radio: "highway", sensingDbm: MEAN_DBM, cycles: CYCLES, seed, ...settings },
      "dcf",
      { kinds: ["receive", "drop"], offsets, vehicles },
    );
    const found = [0, 1].map(() => Array.from({ length: CYCLES }, () => []));
    for (const event of events.filter(({ vehicle, receiver }) => vehicle < 2 && receiver >= 2))
      found[event.vehicle][Math.floor(event.generatedNs / 1e8)][event.receiver - 2] = read(event);
    rounds.push(found);
  }
  assert.equal(rounds.flat(3).length, 6 * 2 * CYCLES * RECEIVERS);
  return rounds;
}

/** The chance that two independent draws, one from each table, make this true. */
function chance(first, second, holds) {
  const some = (table) => table.filter((_, i) => i % 8 === 4);
  return mean([...some(first)].map((a) => mean([...some(second)].map((b) => holds(a, b)))));
}

// 33,600 links give a share to within 0.003, and a correlation to within 0.009: the standard errors
// of the sample, and of the six shuffles. The bounds are about three times that.
describe("the draws of links", () => {
  for (const [name, settings] of [
    ["highway", {}],
    ["with blocking that does not last", { blocking: "cars", sensingDbm: MEAN_DBM - 1 }],
  ]) {
    it(`are not correlated between receivers, frames or senders, on ${name}`, async () => {
      const rounds = await links(settings);
      const share = mean(rounds.flat(3));
      const correlation = (senders, frames, receivers) => {
        const products = rounds.flatMap((round) =>
          round.flatMap((sent, s) =>
            sent.flatMap((frame, f) =>
              frame.flatMap((value, r) => {
                const other = round[(s + senders) % 2][f + frames]?.[r + receivers];
                return other === undefined ? [] : (value - share) * (other - share);
              }),
            ),
          ),
        );
        return mean(products) / (share * (1 - share));
      };
      near(correlation(0, 0, 0), 1, 1e-9);
      for (const lag of [1, 2, 3, 8]) {
        near(correlation(0, 0, lag), 0, 0.027);
        near(correlation(0, lag, 0), 0, 0.027);
        near(correlation(0, 1, lag), 0, 0.027);
        near(correlation(1, 0, lag - 1), 0, 0.027);
      }
    });
  }

  it("have normal shadowing", async () => {
    for (const [deviations, above] of [
      [-1, 0.8413],
      [0, 0.5],
      [2, 0.0228],
    ])
      near(mean((await links({ sensingDbm: MEAN_DBM + 3 * deviations })).flat(3)), above, 0.009);
  });

  it("have fading and a needed SINR that are independent of the shadowing", async () => {
    const shadowing = shadowingGains(6);
    near(
      mean((await links({ shadowingDb: 6, nakagamiM: 1, sensingDbm: MEAN_DBM + 6 })).flat(3)),
      chance(shadowing, nakagamiGains(1), (a, b) => a * b >= 10 ** 0.6),
      0.009,
    );
    const decoded = await links(
      { shadowingDb: 6, sensingDbm: MEAN_DBM - 25, noiseDbm: MEAN_DBM - 2 },
      (event) => event.kind === "receive",
    );
    near(
      mean(decoded.flat(3)),
      chance(shadowing, neededSinrs(HIGHWAY_ERRORS, 6), (gain, need) => gain * 10 ** 0.2 >= need),
      0.009,
    );
  });
});

describe("the engine's mean power", () => {
  for (const [settings, hasTable] of [
    [{ pathLoss: "winner-b1" }, false],
    [{ pathLoss: "winner-b1", antennaM: 2 }, true],
    [{ pathLoss: "two-ray", antennaM: 0.5 }, false],
    [{ pathLoss: "3gpp-highway" }, false],
    [{ pathLoss: "log-distance", exponent: 2.7 }, true],
  ]) {
    it(`follows ${JSON.stringify(settings)}`, async () => {
      const radio = { radio: "highway", shadowingDb: 0, cycles: 1, ...settings };
      const { physical } = buildScenario(standing(0), radio).radio;
      assert.equal(physicalSpecOf(physical).meanMw !== undefined, hasTable);
      for (const metres of [0.2, 30, 150, 450]) {
        const lossDb = PATH_LOSSES[settings.pathLoss](Math.max(1, metres), {
          ...DEFAULTS,
          ...settings,
        });
        // The busy ratio's threshold is far lower, so no bound on the distance decides.
        const isReceived = async (moreDb) => {
          const levels = { sensingDbm: 23 - lossDb + moreDb, busyDbm: 20 - lossDb };
          const all = { ...radio, ...levels, noiseDbm: -120, floorDbm: -100, sinrDb: 0 };
          const run = await simulate(standing(0, metres), all, "dcf", { kinds: ["receive"] });
          return run.events.length > 0;
        };
        assert.deepEqual([await isReceived(-0.001), await isReceived(0.001)], [true, false]);
      }
    });
  }

  it("is 0 where even the nearest vehicle is below the floor", async () => {
    const deaf = { radio: "highway", powerDbm: -30, sensingDbm: -10, floorDbm: -10, cycles: 1 };
    const { events } = await simulate(standing(0, 0, 1), deaf, "dcf", { kinds: ["drop"] });
    assert.deepEqual(
      events.map(({ reason }) => reason),
      Array(6).fill("tooWeak"),
    );
  });
});
