import assert from "node:assert/strict";
import { LOSS_CAUSES } from "../../ts/engine/names.js";
import { run } from "../../ts/index.js";
import { simulate, standing } from "../support/engine.js";
import { near } from "../support/files.js";
import { outputOf } from "../support/programs.js";

const MS = 1e6;

// sidelink.cc has the scripts. A resource of 31 is three slots from now, from subchannel 1.
describe("sidelink's rules alone", () => {
  let found: Record<string, number[]>;
  before(() => {
    found = JSON.parse(outputOf("sidelink"));
  });

  for (const [rule, name, wanted, tolerance = 0] of [
    ["step 1 offers T1 to T2", "window", [20, 21, 30, 31, 40, 41, 50, 51, 60, 61]],
    ["step 2 drops slots a period after its own", "unheard", [20, 21, 40, 41, 60, 61]],
    ["step 3 drops bookings above the threshold", "booked", [21, 40, 41, 50, 51, 60, 61]],
    ["either copy books both", "bookedByCopies", [20, 31, 50, 51, 60, 61]],
    ["step 4 raises the threshold by 3 dB", "raised", [30, 31, 50, 51]],
    ["step 5 keeps the lowest mean of the last second", "quietest", [21, 30]],
    ["step 5 uses no slot from before the vehicle came", "quietestSinceEntry", [30, 40]],
    ["step 5 breaks ties at random", "tiedShares", Array(10).fill(0.2), 0.03],
    ["step 6 picks uniformly", "pickedShares", Array(10).fill(0.1), 0.015],
    ["step 7 puts the repeat in a later slot nearby", "repeatGaps", [1, 2, 3]],
    ["step 7 may find no repeat", "repeatInOneSlot", [0]],
    ["the counter is 5 to 15 at 100 ms", "messagesAt100Ms", [5, 15, 10], 0.2],
    ["the counter is 10 to 30 at 50 ms", "messagesAt50Ms", [10, 30, 20], 0.4],
    ["the counter is 25 to 75 up to 20 ms", "messagesAt10Ms", [25, 75, 50], 0.9],
    ["a grant is kept with its probability", "meanMessagesWithKeep", [50], 2.5],
    ["a wider message needs a new grant", "occasionByWidth", [130, 130, -1]],
    ["so does a last copy after T2", "occasionByTime", [-1, 130, 130, -1, 230]],
    ["so does a second of unused occasions", "occasionAfterPause", [1030, -1]],
    ["so does reselect-after", "occasionWithReselectAfter", [230, -1]],
    ["one subchannel leaks", "leaksOfOneDb", [-23.154, -28.154, -33.154, -27.538], 6e-4],
    ["two subchannels leak", "leaksOfTwoDb", [-25.215, -26.047, -27.584], 6e-4],
  ])
    it(rule, () => {
      assert.equal(found[name].length, wanted.length, `${found[name]}`);
      for (const [i, value] of wanted.entries())
        near(found[name][i], value, tolerance, `${found[name]}`);
    });
});

describe("sidelink in the engine", () => {
  const radio = { radio: "highway", shadowingDb: 0 };
  const atOnePoint = "select=random,emission=off,sinr-db=5,keep=0";

  async function means(mac, options) {
    const { results } = await run({
      ...radio,
      mac,
      roadLengthM: 1,
      rounds: 1,
      threads: 1,
      ...options,
    });
    return (name) => results[0].metrics[name].mean;
  }

  // P is in slots. The tolerances are about four standard errors.
  for (const [mac, vehicles, slots, prr, busyRatio, tolerance] of [
    ["lte-v2x:subchannels=4,width=1", 50, 100, 0.877919, 0.124275, 0.012],
    ["nr-v2x:spacing-khz=30,bandwidth-mhz=20,width=1", 50, 200, 0.948345, 0.052603, 0.008],
    ["lte-v2x:width=2", 100, 100, 0.539576, undefined, 0.012],
  ])
    it(`has the exact values of random selection, for ${mac}`, async () => {
      const mean = await means(`${mac},${atOnePoint}`, { vehicles, cycles: 4000 });
      near(mean("prr"), prr, tolerance);
      if (busyRatio) near(mean("channelBusyRatio"), busyRatio, tolerance / 15);
      near(mean("lossReceiverSending"), 1 / slots, 4e-4);
      near(mean("contentionDelayUs"), 50_000, 900);
    });

  it("selects for one message in 50 by default", async () => {
    const mean = await means("lte-v2x", { vehicles: 40, cycles: 2000 });
    near(mean("reselectionRateHz") / mean("sentRateHz"), 0.02, 0.002);
  });

  for (const [gapMs, more] of [
    [300, ",reselect-after=2"],
    [1100, ""],
  ])
    it(`selects for each message of one in ${gapMs} ms${more}`, async () => {
      const settings = { ...radio, rateHz: 1000 / gapMs, cycles: 10 };
      const { tallies } = await simulate(
        standing(0, 10, 20, 30, 40),
        settings,
        `lte-v2x:period-ms=100${more}`,
      );
      assert.deepEqual([tallies.rounds[0].selections, tallies.rounds[0].sent], [50, 50]);
    });

  for (const loop of ["plain", "auto"]) {
    // The outer two of three vehicles choose between the same two resources.
    const mac = "lte-v2x:select=random,keep=0,subchannels=2,width=2,t2-ms=2";
    const options = { loop, kinds: ["send", "receive", "drop"], offsets: [0, 3000, 0] };

    it(`names the cause of a loss, in the ${loop} loop`, async () => {
      const causes = async (xs, more = "") => {
        const settings = { ...radio, rangeM: 1000, cycles: 60 };
        const { of } = await simulate(standing(...xs), settings, mac + more, options);
        const drops = of("drop").filter(({ vehicle }) => vehicle === 0);
        return [1, 2].map((to) => [
          ...new Set(drops.filter(({ receiver }) => receiver === to).map(({ reason }) => reason)),
        ]);
      };
      const [, tooWeak, sending, direct, hidden, noise] = LOSS_CAUSES;
      assert.deepEqual(await causes([0, 150, 300]), [[direct], [sending]]);
      const [between, far] = await causes([0, 350, 700]);
      assert.deepEqual([between, new Set(far)], [[hidden], new Set([sending, noise])]);
      assert.deepEqual(await causes([0, 150, 300], ",sensitivity-dbm=-80"), [[direct], [tooWeak]]);
    });

    it(`decodes the stronger of two frames on one resource, whichever is sent first, in the ${loop} loop`, async () => {
      for (const [xs, strong, weak] of [
        [[0, 20, 200], 0, 2],
        [[0, 180, 200], 2, 0],
      ]) {
        const { of } = await simulate(standing(...xs), { ...radio, cycles: 100 }, mac, options);
        const times = (kind, vehicle) =>
          of(kind)
            .filter((event) => event.vehicle === vehicle && Math.abs(event.receiver) === 1)
            .map(({ timeNs }) => timeNs);
        const shared = times("send", weak).filter((ns) => times("send", strong).includes(ns));
        assert.ok(shared.length > 10);
        assert.deepEqual(times("drop", strong), []);
        assert.deepEqual(
          times("drop", weak),
          shared.map((ns) => ns + MS),
        );
      }
    });
  }

  it("receives a message once, by the first copy that is decoded", async () => {
    const settings = { radio: "highway", cycles: 400 };
    const kinds = ["send", "receive", "drop"];
    const { of, tallies } = await simulate(standing(0, 400), settings, "lte-v2x:repeat=on", {
      kinds,
    });
    const [{ sent, lostByBin }] = tallies.rounds;
    const copyOf = ({ vehicle, timeNs }) =>
      of("send").find((send) => send.vehicle === vehicle && send.timeNs === timeNs - MS).copy;
    const byRepeat = of("receive").filter(copyOf).length;
    assert.deepEqual([sent, of("receive").length + of("drop").length], [800, 800]);
    assert.equal(
      lostByBin.reduce((a, b) => a + b),
      of("drop").length,
    );
    assert.ok(of("drop").every(copyOf));
    // The copies have shadowing of their own, so the repeat succeeds as often as the first copy.
    const byFirst = of("receive").length - byRepeat;
    near(byRepeat / (800 - byFirst), byFirst / 800, 0.12);
  });
});
