import assert from "node:assert/strict";
import { run } from "../../ts/index.js";
import { refuses } from "../support/files.js";

const ROAD = { vehicles: 200, roadLengthM: 2000, rounds: 2, cycles: 80 };
const metricsOf = async (options) =>
  (await run({ ...ROAD, ...options })).results.map(({ metrics }) => metrics);

describe("jitter-ms in a MAC", () => {
  it("is --jitter-ms for that MAC alone", async () => {
    const [fixed, jittered] = await metricsOf({ mac: ["dcf", "dcf:jitter-ms=5"] });
    assert.deepEqual(await metricsOf({ mac: ["dcf:jitter-ms=0", "dcf"], jitterMs: 5 }), [
      fixed,
      jittered,
    ]);
    assert.ok(fixed.meanAgeMs.mean > 4 * jittered.meanAgeMs.mean);
  });

  it("leaves sizes as they are", async () => {
    const sizes = { bytes: [300, 190], certificateBytes: 100 };
    assert.deepEqual(
      await metricsOf({ ...sizes, mac: "edca:jitter-ms=2" }),
      await metricsOf({ ...sizes, mac: "edca", jitterMs: 2 }),
    );
  });

  it("is refused where the flag is", async () => {
    await refuses(
      run({ ...ROAD, mac: "dcf:jitter-ms=51" }),
      /jitter-ms: expected at most half a cycle/,
    );
    await refuses(
      run({ ...ROAD, mac: "dcf:jitter-ms=5", traffic: "cam" }),
      /no meaning with --traffic cam/,
    );
  });
});

describe("the warning about fixed offsets", () => {
  it("names the MACs whose age is mostly due to them, and the remedy", async () => {
    const mac = ["dcf", "dcf:jitter-ms=5", "80211p", "cidc", "cidc:offsets=two-hop"];
    const { warnings } = await run({ ...ROAD, mac });
    assert.match(warnings.join(), /fixed offsets for DCF, W = 16; CIDC, table\. .*jitter-ms=5/);
  });

  for (const [why, options] of [
    ["all messages have jitter", { jitterMs: 5 }],
    ["weak links cause the age", { radio: "highway", rangeM: 800, vehicles: 40 }],
    ["the road is overloaded", { vehicles: 600, bytes: 400, cycles: 30 }],
    ["the channel is overloaded", { roadLengthM: undefined, vehicles: 500 }],
  ]) {
    it(`stays away where ${why}`, async () =>
      assert.deepEqual((await run({ ...ROAD, mac: "dcf", ...options })).warnings, []));
  }
});
