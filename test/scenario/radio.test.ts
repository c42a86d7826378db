import assert from "node:assert/strict";
import { run } from "../../ts/index.js";
import { nakagamiGains, neededSinrs, shadowingGains } from "../../ts/scenario/fading.js";
import { PATH_LOSSES } from "../../ts/scenario/path-loss.js";
import { airtimeUs } from "../../ts/scenario/radio.js";
import { HIGHWAY_ERRORS } from "../../ts/scenario/radio-settings.js";
import { near, refuses } from "../support/files.js";

const AT_5_89 = { frequencyGhz: 5.89, antennaM: 1, exponent: 2.5, referenceLossDb: null };
const share = (values, test) => values.filter(test).length / values.length;

describe("path loss", () => {
  // Free space at 5.89 GHz is 47.85 + 20 log d.
  for (const [model, metres, more, lossDb] of [
    ["winner-b1", 10, {}, 67.85],
    ["winner-b1", 100, {}, 89.64],
    ["winner-b1", 300, {}, 9.64 + 99.085],
    ["winner-b1", 200, { antennaM: 2 }, 52.234 + 27 + 15.402],
    ["winner-b1", 1000, { antennaM: 2 }, 129.64 - 10.416],
    ["log-distance", 100, {}, 47.85 + 50],
    ["log-distance", 1000, { exponent: 3, referenceLossDb: 40 }, 130],
    // The crossover is at 4π h² / wavelength = 555 m.
    ["two-ray", 100, { antennaM: 1.5 }, 87.85],
    ["two-ray", 1500, { antennaM: 1.5 }, 120],
  ]) {
    it(`${model} at ${metres} m with ${JSON.stringify(more)}`, () =>
      near(PATH_LOSSES[model](metres, { ...AT_5_89, ...more }), lossDb, 0.01));
  }
});

describe("the random parts of the radio", () => {
  it("shadowing is normal in dB", () => {
    near(
      share(shadowingGains(3), (gain) => gain > 10 ** 0.3),
      0.1587,
      0.0003,
    );
    near(
      share(shadowingGains(3), (gain) => gain < 10 ** -0.6),
      0.0228,
      0.0003,
    );
  });

  it("Nakagami fading is exponential in power for m = 1, and Erlang for m = 3", () => {
    near(
      share(nakagamiGains(1), (gain) => gain > 2),
      Math.exp(-2),
      0.0003,
    );
    near(
      share(nakagamiGains(3), (gain) => gain > 1),
      Math.exp(-3) * (1 + 3 + 4.5),
      0.0003,
    );
  });

  it("the error table is linear in Eb/N0, which is 2.2 dB above the SINR at 6 Mb/s", () => {
    for (const [ebN0Db, rate] of [
      [0, 1],
      [7.5, 0.7],
      [15, 0.015],
      [60, 0.001],
    ]) {
      near(
        share(neededSinrs(HIGHWAY_ERRORS, 6), (sinr) => sinr > 10 ** (ebN0Db / 10) * 0.6),
        rate,
        0.0003,
      );
    }
  });

  it("give a lone link the reception ratio of the formula", async () => {
    // The mean power at 200 m is 23 − 101.68 dBm, so under Rayleigh fading P(≥ −85 dBm) = exp(−10^−0.632).
    const options = {
      radio: "highway",
      shadowingDb: 0,
      nakagamiM: 1,
      sinrDb: 0,
      cycles: 20000,
      rounds: 2,
      mac: "dcf",
    };
    const { metrics } = (await run({ vehicles: 2, roadLengthM: 400, ...options })).results[0];
    near(metrics.prr.mean, Math.exp(-(10 ** -0.632)), 0.006);
    near(metrics.lossTooWeak.mean, 1 - metrics.prr.mean, 1e-12);
  });
});

describe("airtime", () => {
  it("follows the 10 MHz OFDM rules", async () => {
    assert.deepEqual(
      [airtimeUs(159, 6), airtimeUs(160, 6), airtimeUs(300, 12), airtimeUs(14, 3)],
      [256, 264, 248, 88],
    );
    assert.equal((await run({ vehicles: 1, bytes: 300, mbps: 12 })).scenario.txUs, 248);
  });

  for (const [options, message] of [
    [{ bytes: 100, txUs: 254 }, /Give one of the two/],
    [{ bytes: 100, mbps: 5 }, /one of 3, 4.5/],
    [{ powerDbm: 20 }, /--power-dbm has no meaning for the disk/],
    [{ radio: "highway", exponent: 3 }, /--exponent has no meaning for --path-loss winner-b1/],
    [
      {
        radio: "highway",
        errorTable: [
          [5, 0],
          [10, 1],
        ],
      },
      /falling error rate/,
    ],
    [{ radio: "highway", pathLoss: "log-distance", exponent: 1 }, /sensed beyond/],
  ]) {
    it(`and radio settings refuse ${JSON.stringify(options)}`, () =>
      refuses(run({ vehicles: 2, roadLengthM: 100, ...options }), message));
  }
});
