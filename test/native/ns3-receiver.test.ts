// Each rule of --receiver ns3 as a scripted timeline. Times are in µs after START_US, by which the
// back-off of start-up is over. A frame lasts 256 µs, and light takes 1.33 µs for 400 m.
import assert from "node:assert/strict";
import { EVENT_KINDS } from "../../ts/engine/names.js";
import { domainLayout } from "../../ts/scenario/layout.js";
import { moving, simulate, standing } from "../support/engine.js";
import { near } from "../support/files.js";

const START_US = 13_000;
const LATE = 50_000;
/** It draws no back-off, and on an idle channel sends 58 µs after a message arrives. */
const DCF = "dcf:w=1";
const HIDDEN = standing(0, 400, 800);

/** A frame arrives with −85 dBm, the threshold, at 100 m, and with 12 dB more at half the distance. */
const STEADY = {
  radio: "highway",
  pathLoss: "log-distance",
  exponent: 4,
  referenceLossDb: 28,
  shadowingDb: 0,
  noiseDbm: -120,
};

const plane = (...places) =>
  moving(
    places.map(([x, y]) => [0, 100].map((ms) => [ms, 200 + x, 200 + y])),
    0.1,
  );

for (const loop of ["plain", "auto"]) {
  async function script(layout, mac, arrivalsUs, settings = {}) {
    const offsets = arrivalsUs.map((us) => (START_US + us) / 13);
    const all = { cycles: 1, receiver: "ns3", ...settings };
    const run = await simulate(layout, all, mac, { loop, offsets, kinds: EVENT_KINDS });
    const own = (kind, vehicle) => run.of(kind).filter((event) => event.vehicle === vehicle);
    return {
      own,
      sentUs: (vehicle, nth = 0) => Math.floor(own("send", vehicle)[nth].timeNs / 1000) - START_US,
      counter: (vehicle) => own("backoff", vehicle)[0].counter,
      /** Of the frames sent before LATE. */
      heardBy: (receiver) =>
        run
          .of("receive")
          .filter((e) => e.receiver === receiver && e.timeNs < 1000 * (START_US + LATE))
          .map((e) => e.vehicle),
      causes: (receiver) =>
        run.events.flatMap((e) => (e.receiver === receiver && e.reason) || []).slice(0, 2),
    };
  }

  /** The first run that has the random draws that a case needs. */
  async function withSeed(play, isWanted) {
    for (let seed = 0; seed < 200; seed++) {
      const run = await play(seed);
      if (isWanted(run)) return run;
    }
    assert.fail("no seed has such draws");
  }

  describe(`ns-3's receiver (${loop} loop)`, () => {
    describe("preamble detection", () => {
      it("senses a frame only 4 µs after it arrives", async () => {
        const second = async (layout, us) => (await script(layout, DCF, [0, us])).sentUs(1);
        assert.equal(await second(domainLayout(2), 3.9), 61);
        assert.equal(await second(domainLayout(2), 4.1), 58 + 256 + 58);
        assert.equal(await second(standing(0, 450), 5.4), 63);
        assert.equal(await second(standing(0, 450), 5.6), 58 + 1 + 256 + 58);
      });

      it("lets a stronger frame take over within those 4 µs, and never later", async () => {
        const heard = async (us) =>
          (await script(standing(0, 95, 125), DCF, [0, LATE, us], STEADY)).heardBy(1);
        assert.deepEqual(await heard(3), [2]);
        assert.deepEqual(await heard(5), []);
        assert.deepEqual(await heard(100), []);
      });

      it("loses both of two frames within 4 µs and 4 dB", async () => {
        // At 80 m, a frame from 99 m is 3.7 dB weaker, and one from 103 m 4.4 dB.
        const heard = async (x) =>
          (
            await script(standing(0, 80, 80 + x), DCF, [0, LATE, 2], { ...STEADY, mbps: 3 })
          ).heardBy(1);
        assert.deepEqual(await heard(99), []);
        assert.deepEqual(await heard(103), [0]);
      });

      it("needs the sensing threshold, and 4 dB over the noise", async () => {
        const play = (x, noiseDbm) =>
          script(standing(0, x), DCF, [0, LATE], { ...STEADY, noiseDbm, mbps: 3 });
        assert.deepEqual((await play(99, -89)).heardBy(1), [0]);
        assert.deepEqual((await play(99, -88.5)).causes(1), ["noise"]);
        assert.deepEqual((await play(101, -120)).causes(1), ["tooWeak"]);
      });

      it("locks to a frame although the channel is busy", async () => {
        // 1 and 2 are each too weak at 0, and together keep it busy.
        const layout = plane([0, 0], [115, 0], [0, 115], [-35, -35]);
        const run = await script(layout, DCF, [80, 0, 10, 100], STEADY);
        assert.deepEqual(run.heardBy(0), [3]);
        assert.equal(run.sentUs(0), 158 + 256 + 58);
      });

      it("loses frames to its own, even one that it was about to detect", async () => {
        const run = await script(domainLayout(3), DCF, [0, 2, LATE]);
        assert.deepEqual(
          [0, 1].map((v) => run.causes(v)[0]),
          Array(2).fill("receiverSending"),
        );
        assert.deepEqual(run.causes(2), Array(2).fill("directCollision"));
      });

      it("is free again 40 µs into a frame whose header fails", async () => {
        // At 0, the frame of 2 is 4 dB above that of 1, and that of 3 is 6 dB above both.
        const layout = plane([0, 0], [0, 98], [75, -20], [-45, -22]);
        const heard = async (...us) =>
          (await script(layout, DCF, [LATE, 0, ...us], STEADY)).heardBy(0);
        assert.deepEqual(await heard(10, 60), [3]);
        assert.deepEqual(await heard(10, 30), []);
        assert.deepEqual(await heard(45, 60), []);
      });
    });

    describe("carrier sensing", () => {
      it("defers until the sum of the frames falls below the threshold", async () => {
        // Each is 2 dB below it.
        const sent = async (us) =>
          (await script(standing(0, 112, 224), DCF, [0, 150, us], STEADY)).sentUs(1);
        assert.equal(await sent(LATE), 150 + 58);
        assert.equal(await sent(50), 58 + 256 + 58);
      });

      it("leaves the noise out of that sum", async () => {
        const run = await script(standing(0, 112), DCF, [0, 150], { ...STEADY, noiseDbm: -80 });
        assert.equal(run.sentUs(1), 150 + 58);
      });

      it("after its own frame senses one that began earlier only from −62 dBm", async () => {
        // 0 runs EDCA, and its first frame starts at 6 and lasts 184 µs. That of 1 lasts 1,384 µs.
        // The next message of 0 keeps to slots counted from the end of its last busy period.
        const busyUntilUs = async (x, startUs) => {
          const tracks = [200, 100].map((ms, v) => [0, ms].map((at) => [at, v * x, 0]));
          const settings = { ...STEADY, bytes: "100,1000", cycles: 2 };
          const fleet = { mac: "edca:share=50", others: DCF };
          const run = await withSeed(
            (seed) => script(moving(tracks, 0.2), fleet, [0, startUs - 58], { ...settings, seed }),
            ({ own }) => {
              const [short, long] = [0, 1].map((v) => own("send", v)[0]);
              return short.group === 0 && short.airtimeNs < long.airtimeNs;
            },
          );
          assert.equal(run.sentUs(0), 6);
          return [6 + 184, startUs + 1384].filter((us) => (run.sentUs(0, 1) - 110 - us) % 13 === 0);
        };
        assert.deepEqual(await busyUntilUs(50, 4), [6 + 184]);
        assert.deepEqual(await busyUntilUs(20, 4), [4 + 1384]);
        assert.deepEqual(await busyUntilUs(50, 8), [8 + 1384]);
      });
    });

    describe("EIFS", () => {
      // The frame of 0 ends at vehicle 1 at 315 µs.
      const sent = async (us, settings, mac = DCF) =>
        (await script(HIDDEN, mac, [0, 100, us], settings)).sentUs(1);

      it("follows a failed payload, and has the length of --eifs-us", async () => {
        assert.equal(await sent(LATE), 315 + 58);
        assert.equal(await sent(50), 315 + 178);
        assert.equal(await sent(50, { eifsUs: 122 }), 315 + 122);
      });

      it("runs on while the channel is busy", async () => {
        assert.equal(await sent(110), 315 + 178);
        assert.equal(await sent(200), 515 + 58);
      });

      it("does not follow frames that collide at their start, nor a failed header", async () => {
        assert.equal(await sent(2), 317 + 58);
        const play = (us) => script(standing(0, 95, 125), DCF, [0, 100, us], STEADY);
        assert.equal((await play(10)).sentUs(1), 324 + 58);
        assert.equal((await play(50)).sentUs(1), 314 + 178);
      });

      it("has EDCA's AIFS in place of the DIFS", async () => {
        const run = await script(HIDDEN, "edca:ac=bk", [0, 100, 52]);
        assert.equal(run.sentUs(1), run.sentUs(0) + 257 + 120 + 149 + 13 * (run.counter(1) - 1));
      });

      it("ends when another frame's header is decoded", async () => {
        const play = (us) =>
          script(standing(0, 400, 800, 0), DCF, [0, 100, 50, us], { eifsUs: 2000 });
        assert.equal((await play(LATE)).sentUs(1), 315 + 2000);
        assert.equal((await play(600)).sentUs(1), 658 + 257 + 58);
      });

      it("makes a message that arrives during it wait, without a back-off", async () => {
        const run = await script(HIDDEN, "dcf:w=900", [0, 400, 50]);
        assert.deepEqual([run.counter(1), run.sentUs(1)], [1, 315 + 178]);
      });
    });

    describe("back-off", () => {
      it("sends on an idle channel after a DIFS, or under EDCA at the next slot boundary", async () => {
        const sent = async (mac, us) => (await script(domainLayout(1), mac, [us])).sentUs(0);
        assert.equal(await sent("dcf", 7), 7 + 58);
        // The boundaries are 110 µs and whole slots from the start of the run.
        assert.equal(await sent("edca", 5), 6);
        assert.equal(await sent("edca", 6), 19);
      });

      it("draws only if the channel is busy at that instant", async () => {
        const play = (us) => script(domainLayout(2), "dcf:w=900", [0, us]);
        for (const us of [30, 61]) {
          const run = await play(us);
          assert.deepEqual([run.counter(1), run.sentUs(1)], [1, 314 + 58]);
        }
        assert.equal((await play(330)).sentUs(1), 330 + 58);
        const run = await play(63);
        assert.ok(run.counter(1) > 1);
        assert.equal(run.sentUs(1), 314 + 58 + 13 * (run.counter(1) - 1));
      });

      it("counts at the end of each idle slot, and under EDCA at the end of the AIFS too", async () => {
        // 2 starts three slots after 1 has begun to count.
        for (const [mac, gapUs, thirdUs, counted] of [
          ["dcf", 58, 353, 3],
          ["edca", 110, 405, 4],
        ]) {
          const run = await withSeed(
            (seed) => script(domainLayout(3), mac, [0, 100, thirdUs], { seed }),
            ({ counter }) => counter(1) > 6,
          );
          assert.equal(run.sentUs(2), run.sentUs(0) + 256 + gapUs + 3 * 13);
          const left = run.counter(1) - 1 - counted;
          assert.equal(run.sentUs(1), run.sentUs(2) + 256 + gapUs + 13 * left);
        }
      });

      it("is drawn at start-up and after each frame, and a message inherits it", async () => {
        const settings = { rateHz: 200, cycles: 300 };
        const run = await withSeed(
          (seed) => script(domainLayout(1), "dcf:w=500", [10 - START_US], { ...settings, seed }),
          ({ own }) => own("send", 0)[0].generatedNs === 10_000,
        );
        const slots = run.own("send", 0).map(({ timeNs, generatedNs }, i, sends) => {
          if (timeNs === generatedNs + 58_000) return null;
          return (timeNs - (i > 0 ? sends[i - 1].timeNs + 256_000 : 0) - 58_000) / 13_000;
        });
        const inherited = slots.filter((count) => count !== null);
        assert.notEqual(slots[0], null);
        assert.ok(inherited.length > 50 && inherited.length < 200, String(inherited.length));
        assert.ok(inherited.every((count) => Number.isInteger(count) && count < 500));
        assert.ok(Math.max(...inherited) > 480);
      });

      it("leaves CIDC the paper's queue, with M idle slots for each contending message", async () => {
        const run = await script(domainLayout(3), "cidc:m=3", [0, 1, 2]);
        assert.deepEqual(
          [0, 1, 2].map((v) => run.counter(v)),
          [3, 6, 9],
        );
        assert.deepEqual(
          [1, 2].map((v) => run.sentUs(v) - run.sentUs(v - 1)),
          [340, 340],
        );
      });
    });
  });
}

describe("the error rates of ns-3's receiver", () => {
  async function successRate(layout, laterUs, settings) {
    const all = { receiver: "ns3", rateHz: 100, cycles: 2000, ...settings };
    const offsets = [100, 5000, 100 + laterUs].map((us) => us / 13);
    const run = await simulate(layout, all, DCF, { offsets, kinds: ["receive"] });
    return run.events.filter((e) => e.vehicle === 0 && e.receiver === 1).length / all.cycles;
  }

  // SINRs at which 10%, 50% and 90% of the payloads succeed, as measured in ns-3.37.
  for (const [mbps, bytes, ...sinrsDb] of [
    [3, 1000, -0.41, 0.18, 0.84],
    [4.5, 190, 0.48, 1.22, 2.18],
    [6, 100, 1.65, 2.32, 3.09],
    [6, 1000, 2.59, 3.17, 3.85],
    [9, 300, 4.76, 5.29, 5.94],
    [12, 100, 6.95, 7.74, 8.64],
    [18, 300, 10.85, 11.43, 12.21],
    [24, 190, 14.51, 15.3, 16.24],
    [27, 1000, 16.64, 17.34, 18.24],
  ]) {
    it(`follow ns-3's for ${bytes} bytes at ${mbps} Mb/s`, async () => {
      for (const [i, sinrDb] of sinrsDb.entries()) {
        const layout = standing(0, 90, 90 + 90 * 10 ** (sinrDb / 40));
        const rate = await successRate(layout, 10, { ...STEADY, noiseDbm: -150, mbps, bytes });
        near(rate, [0.1, 0.5, 0.9][i], 0.08, `success at ${sinrDb} dB`);
      }
    });
  }

  it("let a frame survive a short overlap at its end, as ns-3 does", async () => {
    for (const [overlapUs, measured] of [
      [1, 0.85],
      [8, 0.45],
      [16, 0.17],
      [64, 0.003],
    ])
      near(await successRate(HIDDEN, 256 - overlapUs, {}), measured, 0.05, `${overlapUs} µs`);
  });
});
