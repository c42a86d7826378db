import assert from "node:assert/strict";
import { run } from "../../ts/index.js";
import { moving, simulate, standing } from "../support/engine.js";

const SHARED = "dcf:offsets=two-hop-shared";
/** Frames this long leave 48 slots, so that few vehicles fill them. */
const LONG = { txUs: 2000, rounds: 1 };
const SETTLED = { ...LONG, cycles: 250, warmUpS: 15 };

async function means(options) {
  const { results } = await run(options);
  return results.map(({ metrics }) =>
    Object.fromEntries(Object.entries(metrics).map(([name, { mean }]) => [name, mean])),
  );
}

describe("two-hop offsets that share slots", () => {
  it("send in every cycle while slots suffice", async () => {
    const [shared] = await means({ ...SETTLED, vehicles: 36, mac: SHARED });
    assert.deepEqual([shared.prr, shared.sentRateHz], [1, 10]);
  });

  for (const mac of ["cidc", "dcf", "edca"])
    it(`starve nobody with ${mac} where two-hop does`, async () => {
      const [shared, twoHop] = await means({
        ...SETTLED,
        vehicles: 70,
        mac: [`${mac}:offsets=two-hop-shared`, `${mac}:offsets=two-hop`],
      });
      assert.ok(twoHop.blindRatio > 0.2, `${twoHop.blindRatio}`);
      assert.ok(shared.blindRatio < 0.005 && shared.prr > 0.98, JSON.stringify(shared));
      // 70 vehicles in 48 slots could each send at 6.9 Hz.
      assert.ok(shared.sentRateHz > 5 && shared.sentRateHz < 6.9, `${shared.sentRateHz}`);
    });

  it("find periods above two, from a start at which hardly a frame is decoded", async () => {
    const [shared] = await means({ ...SETTLED, vehicles: 250, mac: SHARED });
    assert.ok(shared.prr > 0.98 && shared.sentRateHz < 1.92, JSON.stringify(shared));
  });

  it("slow down as a crowd comes, and speed up when it has gone", async () => {
    const stay = (fromS, toS) => (_, i) => [
      [1000 * fromS, i],
      [1000 * toS, i],
    ];
    const tracks = [
      ...Array.from({ length: 25 }, stay(0, 35)),
      ...Array.from({ length: 60 }, stay(8, 20)),
    ];
    const { of } = await simulate(moving(tracks, 35), LONG, SHARED, { kinds: ["generate"] });
    const rateHz = (fromS) =>
      of("generate").filter(
        ({ vehicle, timeNs }) => vehicle < 25 && Math.floor((timeNs / 1e9 - fromS) / 2) === 0,
      ).length / 50;
    assert.equal(rateHz(6), 10);
    assert.ok(rateHz(18) < 7, `${rateHz(18)}`);
    assert.equal(rateHz(26), 10);
  });

  it("learn that fading garbles frames, where a fixed margin keeps them moving", async () => {
    const [shared, fixed] = await means({
      ...{ vehicles: 150, roadLengthM: 1000, radio: "highway", rangeM: 200, nakagamiM: 1 },
      ...{ cycles: 100, warmUpS: 5, rounds: 1 },
      mac: [SHARED, "dcf:offsets=two-hop,margin=0.01"],
    });
    assert.equal(shared.sentRateHz, 10);
    assert.ok(shared.moveRateHz < fixed.moveRateHz / 3, `${shared.moveRateHz} ${fixed.moveRateHz}`);
  });

  it("part two vehicles that are alone in one slot, which nobody can report", async () => {
    const heard = async (mac) =>
      (
        await simulate(standing(0, 100), { cycles: 40 }, mac, {
          kinds: ["receive"],
          offsets: [1000, 1000],
        })
      ).of("receive").length;
    assert.equal(await heard("dcf:offsets=two-hop"), 0);
    assert.ok((await heard(SHARED)) > 50);
  });

  it("leave the slot after a garbled one free, for the EIFS", async () => {
    // Two vehicles outside the protocol collide in every cycle, at the time of slot 10.
    const slotNs = 159 * 13_000;
    const count = 32;
    const options = { kinds: ["generate"] };
    const mac = { mac: `${SHARED},share=${(100 * (count - 2)) / count}`, others: "dcf" };
    const movesInto = new Array(48).fill(0);
    for (let seed = 1; seed <= 40; seed++) {
      const { of } = await simulate(
        standing(...new Array(count).fill(0)),
        { ...LONG, cycles: 30, seed },
        mac,
        { ...options, offsets: new Array(count).fill(10 * 159) },
      );
      const last = of("generate").filter(({ timeNs }) => timeNs >= 2.9e9);
      for (const { timeNs } of last) movesInto[Math.round((timeNs % 1e8) / slotNs)]++;
    }
    assert.equal(movesInto[11], 0);
    assert.ok(movesInto[12] > 10 && movesInto[9] > 10, String(movesInto));
  });
});

describe("the warning that slots run out", () => {
  const warningsOf = async (vehicles, mac) =>
    (await run({ ...LONG, cycles: 80, vehicles, mac })).warnings.join();

  it("names two-hop where they do, and the remedy", async () => {
    const macs = ["cidc:offsets=two-hop", "cidc:offsets=two-hop-shared", "dcf:jitter-ms=5"];
    assert.match(
      await warningsOf(70, macs),
      /^Slots run out for CIDC, two-hop\. .* offsets=two-hop-shared/,
    );
  });

  it("stays away while they suffice", async () =>
    assert.equal(await warningsOf(36, "cidc:offsets=two-hop"), ""));
});
