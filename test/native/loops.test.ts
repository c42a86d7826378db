import assert from "node:assert/strict";
import fc from "fast-check";
import { EVENT_KINDS } from "../../ts/engine/names.js";
import { roadLayout } from "../../ts/scenario/layout.js";
import {
  choosyFleets,
  cityTracks,
  domains,
  fleets,
  macs,
  realTraffic,
  roads,
  runs,
  sidelinks,
  withNs3Receiver,
} from "../support/arbitraries.js";
import { moving, ROAD_LOOPS, SENDER_KINDS, simulate, standing } from "../support/engine.js";
import { alike } from "../support/files.js";

// The loops may order the events of one instant differently.
function assertSameEvents(actual, wanted) {
  const order = (a, b) =>
    a.timeNs - b.timeNs ||
    a.vehicle - b.vehicle ||
    a.receiver - b.receiver ||
    a.generatedNs - b.generatedNs ||
    (a.kind > b.kind) - (a.kind < b.kind);
  assert.ok(
    actual.every((event, i) => i === 0 || actual[i - 1].timeNs <= event.timeNs),
    "in time order",
  );
  actual.sort(order);
  wanted.sort(order);
  const keys = Object.keys(wanted[0] ?? {});
  const first = wanted.findIndex((event, i) => keys.some((key) => event[key] !== actual[i]?.[key]));
  if (first >= 0) assert.deepEqual(actual[first], wanted[first]);
  assert.equal(actual.length, wanted.length);
}

// Sums of times are floating point, and added in another order. All else is exact.
function assertSameTallies(actual, wanted) {
  alike(actual.rounds, wanted.rounds, 1e-11);
  assert.deepEqual({ ...actual, rounds: 0, others: 0 }, { ...wanted, rounds: 0, others: 0 });
  if (wanted.others) assertSameTallies(actual.others, wanted.others);
}

async function assertLikePlain({ layout, settings }, mac, loops, seen) {
  const kinds = layout.vehicles <= 70 && settings.cycles < 30 ? EVENT_KINDS : SENDER_KINDS;
  const perVehicle =
    settings.seed % 2 ? { cellMm: 3e5, columns: 9, rows: 9, animationStride: 0 } : undefined;
  const plain = await simulate(layout, settings, mac, { loop: "plain", kinds, perVehicle });
  const tuned = await simulate(layout, settings, mac, { loop: loops[0], kinds, perVehicle });
  assertSameEvents(tuned.events, plain.events);
  assertSameTallies(tuned.tallies, plain.tallies);
  // Without a listener the road loop puts off the ends of frames.
  for (const loop of loops) {
    assertSameTallies(
      (await simulate(layout, settings, mac, { loop, kinds: [], perVehicle })).tallies,
      plain.tallies,
    );
  }
  const [{ expired, generated, collided }] = plain.tallies.rounds;
  seen.saturated += expired > 0.2 * generated;
  seen.colliding += collided > 0;
}

describe("the tuned loops", () => {
  it("do what the plain loop does in one domain", async () => {
    const seen = { saturated: 0, colliding: 0 };
    await fc.assert(
      fc.asyncProperty(domains, macs, (scenario, mac) =>
        assertLikePlain(scenario, mac, ["auto", ...ROAD_LOOPS], seen),
      ),
      runs(70, 11),
    );
    assert.ok(seen.saturated >= 3 && seen.colliding >= 10, JSON.stringify(seen));
  });

  it("do what the plain loop does with CAMs, sizes and congestion control", async () => {
    const seen = { saturated: 0, colliding: 0 };
    await fc.assert(
      fc.asyncProperty(realTraffic, (scenario) =>
        assertLikePlain(scenario, scenario.mac, ROAD_LOOPS.toReversed(), seen),
      ),
      runs(40, 15),
    );
    assert.ok(seen.colliding >= 5, JSON.stringify(seen));
  });

  it("do what the plain loop does on roads that bend, with vehicles that move, come and go", async () => {
    const seen = { saturated: 0, colliding: 0 };
    await fc.assert(
      fc.asyncProperty(roads, macs, (scenario, mac) =>
        assertLikePlain(scenario, mac, ROAD_LOOPS.toReversed(), seen),
      ),
      runs(90, 12),
    );
    assert.ok(seen.saturated >= 5 && seen.colliding >= 20, JSON.stringify(seen));
  });

  it("do so for protocols with memory, mixed fleets and plug-ins", async () => {
    const seen = { saturated: 0, colliding: 0 };
    await fc.assert(
      fc.asyncProperty(fc.oneof(domains, roads, roads), fleets, (scenario, fleet) =>
        assertLikePlain(
          scenario,
          fleet,
          fleet.mac.includes(".mjs") ? ROAD_LOOPS.slice(-1) : ROAD_LOOPS.toReversed(),
          seen,
        ),
      ),
      runs(60, 14),
    );
    assert.ok(seen.saturated >= 3 && seen.colliding >= 20, JSON.stringify(seen));
  });

  it("do so with ns-3's receiver", async () => {
    const seen = { saturated: 0, colliding: 0 };
    const scenarios = fc.oneof(
      fc.tuple(domains, macs),
      fc.tuple(roads, macs),
      fc.tuple(fc.oneof(domains, roads), fleets),
      realTraffic.map((scenario) => [scenario, scenario.mac]),
    );
    await fc.assert(
      fc.asyncProperty(scenarios, ([{ layout, settings }, mac]) =>
        assertLikePlain(
          { layout, settings: withNs3Receiver(settings) },
          mac,
          ROAD_LOOPS.toReversed(),
          seen,
        ),
      ),
      runs(40, 16),
    );
    assert.ok(seen.saturated >= 3 && seen.colliding >= 10, JSON.stringify(seen));
  });

  for (const [receiver, settingsFor, seed] of [
    ["the ideal", (settings) => settings, 17],
    ["ns-3's", withNs3Receiver, 18],
  ]) {
    it(`do so for a protocol that chooses its access and whether to send, with ${receiver} receiver`, async () => {
      const seen = { saturated: 0, colliding: 0 };
      const scenarios = fc
        .oneof(domains, roads, roads)
        .filter(({ layout }) => layout.vehicles < 110);
      await fc.assert(
        fc.asyncProperty(scenarios, choosyFleets, ({ layout, settings }, fleet) =>
          assertLikePlain(
            { layout, settings: settingsFor(settings) },
            fleet,
            [ROAD_LOOPS.toReversed()[settings.seed % ROAD_LOOPS.length]],
            seen,
          ),
        ),
        runs(12, seed),
      );
      assert.ok(seen.colliding >= 4, JSON.stringify(seen));
    });
  }

  for (const [mac, radio] of [
    ["cidc:estimator=table,delta=5", {}],
    ["dcf", { radio: "highway", rangeM: 300 }],
  ]) {
    it(`do so in a city of many tiles, with ${mac}`, async () => {
      const seen = { saturated: 0, colliding: 0 };
      const layout = moving(cityTracks(600, 3500, 230, 5), 0.23);
      const settings = { rateHz: 100, cycles: 23, txUs: 60, seed: 3, ...radio };
      await assertLikePlain({ layout, settings }, mac, ROAD_LOOPS.toReversed(), seen);
      assert.equal(seen.colliding, 1);
    });
  }

  it("do so for sidelink", async () => {
    const seen = { saturated: 0, colliding: 0 };
    await fc.assert(
      fc.asyncProperty(sidelinks, (scenario) =>
        assertLikePlain(scenario, scenario.mac, ROAD_LOOPS.slice(1).toReversed(), seen),
      ),
      runs(16, 19),
    );
    assert.ok(seen.colliding >= 6, JSON.stringify(seen));
  });

  it("do so for sidelink on a long ring, with many frames in each slot", async () => {
    const seen = { saturated: 0, colliding: 0 };
    const settings = { radio: "highway", traffic: "aperiodic", rateHz: 100, cycles: 4, seed: 1 };
    const layout = roadLayout(400, 12000, 100);
    await assertLikePlain({ layout, settings }, "lte-v2x:period-ms=10", ROAD_LOOPS.slice(1), seen);
    assert.equal(seen.colliding, 1);
  });

  it("do so where the powers of standing vehicles last from one frame to the next", async () => {
    const seen = { saturated: 0, colliding: 0 };
    const settings = { radio: "3gpp-highway", powerDbm: 10, rateHz: 100, cycles: 6, txUs: 60 };
    const layout = roadLayout(330, 9000, undefined);
    await assertLikePlain({ layout, settings }, "dcf", ROAD_LOOPS.toReversed(), seen);
    assert.equal(seen.colliding, 1);
  });

  // Large scenes have ways of their own, and the plain loop is too slow for them. Draws go by a
  // vehicle's number, so a crowd out of earshot must change nothing for the vehicles before it.
  it("do so beside a crowd of 31,000, standing or moving", async () => {
    const few = cityTracks(90, 1000, 230, 8);
    const crowd = Array.from({ length: 31000 }, (_, i) =>
      [0, 230].map((ms) => [ms, 5000 + 9 * i + ms / 20, 0]),
    );
    const settings = { rateHz: 100, cycles: 23, txUs: 60, zone: { x: [0, 2000] } };
    const sums = async (layout, loop) =>
      (await simulate(layout, settings, "cidc", { loop, kinds: [] })).tallies.rounds;
    for (const layoutOf of [
      (tracks) => moving(tracks, 0.23),
      (tracks) => standing(...tracks.map(([[, x]]) => x)),
    ]) {
      const alone = await sums(layoutOf(few), "plain");
      assert.ok(alone[0].collided > 0);
      alike(await sums(layoutOf([...few, ...crowd]), "auto"), alone, 1e-11);
    }
  });

  it("give one domain's packets on a road with everyone in range", async () => {
    await fc.assert(
      fc.asyncProperty(domains, macs, async ({ layout, settings }, mac) => {
        const domain = await simulate(layout, settings, mac);
        const road = await simulate(
          roadLayout(layout.vehicles, 450, undefined),
          { ...settings, binM: 500 },
          mac,
        );
        assertSameEvents(road.events, domain.events);
        // One domain has no distances, and so no samples.
        const sums = ({ tallies }) => tallies.rounds.map(({ samples: _, ...rest }) => rest);
        alike(sums(road), sums(domain), 1e-11);
      }),
      runs(30, 13),
    );
  });
});
