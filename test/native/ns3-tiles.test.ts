// The road loop settles most links of --receiver ns3 by bounds, and skips most frames at each
// vehicle. Its rare cases take millions of links to come up, which is too many for the plain loop.
// So the judge here is the plain receiver, which the loop "per-link" runs, and which
// loops.test.ts holds to the plain loop.
import assert from "node:assert/strict";
import fc from "fast-check";
import { addon } from "../../ts/engine/addon.js";
import { roadLayout } from "../../ts/scenario/layout.js";
import { between, cityTracks, oneOf, runs } from "../support/arbitraries.js";
import { moving, simulate } from "../support/engine.js";
import { alike } from "../support/files.js";

/** Those that move get new node numbers after 20 ticks. */
const CYCLES = 24;
const LAYOUTS = {
  line: () => roadLayout(260, 3000),
  sparse: () => roadLayout(200, 30_000),
  ring: () => roadLayout(200, 2500, 120),
  city: (seed, seconds) => moving(cityTracks(260, 1500, 1000 * seconds, seed), seconds),
};

const RADIOS = {
  "the disk": {},
  "a disk that light takes 13 µs to cross": { rangeM: 4000 },
  highway: { radio: "highway" },
  "highway with fading, sensed down to the noise": {
    radio: "highway",
    nakagamiM: 1,
    sensingDbm: -95,
    busyDbm: -85,
  },
  "3gpp-highway": { radio: "3gpp-highway", powerDbm: 15 },
};

const scenarios = fc.record({
  layout: oneOf(...Object.keys(LAYOUTS)),
  frames: oneOf(
    {},
    { txUs: 48 },
    { bytes: "900,40,200" },
    { bytes: "1500,20", mbps: 27 },
    { mbps: 3 },
  ),
  rateHz: oneOf(10, 10, 25),
  mac: oneOf("edca", "dcf:w=200", "cidc", "edca:ac=vo,offsets=two-hop", "edca:ac=bk"),
  eifsUs: oneOf(58, 178, 900),
  seed: between(0, 1e6),
});

describe("ns-3's receiver, a tile at a time", () => {
  for (const [i, [name, radio]] of Object.entries(RADIOS).entries()) {
    it(`gives the sums that it gives link by link, on ${name}`, async () => {
      let collided = 0;
      await fc.assert(
        fc.asyncProperty(scenarios, async ({ layout, frames, mac, ...rest }) => {
          const scene = LAYOUTS[layout](rest.seed, CYCLES / rest.rateHz);
          const settings = { ...radio, ...frames, ...rest, cycles: CYCLES, receiver: "ns3" };
          const sums = async (loop) =>
            (await simulate(scene, settings, mac, { loop, kinds: [] })).tallies;
          const wanted = await sums("per-link");
          collided += wanted.rounds[0].collided;
          for (const loop of addon().catalogue.instructionSets)
            alike(await sums(loop), wanted, 1e-11);
        }),
        runs(4, 30 + i),
      );
      assert.ok(collided > 100);
    });
  }
});
