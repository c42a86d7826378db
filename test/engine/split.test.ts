import assert from "node:assert/strict";
import { runJob } from "../../ts/engine/engine.js";
import { leadInCycles, withLeadIns } from "../../ts/engine/lead-in.js";
import { macContext, parseMacs } from "../../ts/engine/macs.js";
import { SERIES } from "../../ts/engine/names.js";
import { wholeFleet } from "../../ts/engine/tallies.js";
import { attempts, receptions } from "../../ts/results/metrics/round-sums.js";
import { estimate, sum } from "../../ts/results/statistics.js";
import { roadLayout } from "../../ts/scenario/layout.js";
import { buildScenario } from "../../ts/scenario/scenario.js";
import { isVeryLarge, regionSizes, splitOf } from "../../ts/scenario/split/split.js";
import { generator } from "../support/arbitraries.js";
import { moving } from "../support/engine.js";
import { near } from "../support/files.js";

const SETTINGS = { rounds: 2, cycles: 10, rangeM: 100 };
const PER_VEHICLE = { cellMm: 1_000_000, columns: 21, rows: 6, animationStride: 7 };

/** The same job whole, and in regions far smaller than a user gets. */
function jobs(layout, settings, mac, { marginMm, ...more } = {}) {
  const scenario = buildScenario(layout, { ...SETTINGS, ...settings });
  const sizes = {
    ...regionSizes(scenario),
    coreVehicles: 200,
    mostRepeated: 3,
    ...(marginMm && { marginMm }),
  };
  const whole = { scenario, macs: parseMacs(mac, macContext(scenario)), ...more };
  return [whole, { ...whole, scenario: { ...scenario, split: splitOf(scenario, sizes) } }];
}

const sumsOf = async (job) => (await runJob(job)).tallies;
const prr = ({ rounds }) => sum(rounds.map(receptions)) / sum(rounds.map(attempts));
const every = (step, first, values) => values.filter((_, i) => i % step === first);

/** What follows from movement alone, where a vehicle generates one message in each cycle. */
function counts({ rounds, series, lossMap }) {
  return {
    rounds: rounds.map(({ generated, observedNs, pairNs }) => [generated, observedNs, pairNs]),
    series: [SERIES.generated, SERIES.observedNs].map((at) => every(SERIES.columns, at, series)),
    lossMapTried: every(2, 0, lossMap).map(Math.sign),
  };
}

/** Gives the sums of the whole run and of the split one, by MAC. */
async function agree([whole, split], leastRegions) {
  const { length } = split.scenario.split.regions;
  assert.ok(length >= leastRegions, `${length} regions`);
  const [wanted, actual] = [await sumsOf(whole), await sumsOf(split)];
  for (const [mac, sums] of wanted.map(wholeFleet).entries()) {
    const own = wholeFleet(actual[mac]);
    assert.deepEqual(counts(own), counts(sums));
    assert.ok(prr(sums) < 0.99, "the channel is loaded");
    near(prr(own), prr(sums), 0.002, "PRR");
    // A frame that starts a tick later may have other neighbours.
    const slack = whole.scenario.layout.kind === "line" ? 0 : 1e-5;
    for (const [i, tried] of every(2, 0, sums.lossMap).entries())
      near(own.lossMap[2 * i], tried, slack && 3, "attempts in a stretch");
    for (const [i, round] of sums.rounds.entries())
      near(attempts(own.rounds[i]), attempts(round), slack * attempts(round), "attempts");
  }
  return [wanted, actual];
}

/** Two-way traffic on 12 km, on which one vehicle in four comes late or leaves early. */
function highway(placeOf) {
  const random = generator(1);
  const tracks = Array.from({ length: 3000 }, (_, i) => {
    const [startM, speed] = [100 + 12_000 * random(), (i % 2 ? -1 : 1) * (20 + 20 * random())];
    const times = [
      [0, 1000, 2000],
      [300, 1300, 2000],
      [0, 400, 750],
    ][i % 8 < 3 ? i % 8 : 0];
    return times.map((ms) => [ms, ...placeOf(startM + (speed * ms) / 1000, 5 * (i % 2))]);
  });
  return moving(tracks, 2);
}

/** A square of 4 km, with streets 200 m apart. */
function streetGrid() {
  const random = generator(2);
  const tracks = Array.from({ length: 12_000 }, (_, i) => {
    const [street, startM] = [200 * Math.floor(21 * random()), 30 + 3940 * random()];
    const speed = 28 * random() - 14;
    return [0, 2000].map((ms) => {
      const alongM = startM + (speed * ms) / 1000;
      return i % 2 ? [ms, alongM, street] : [ms, street, alongM];
    });
  });
  return moving(tracks, 2);
}

const LINE = roadLayout(4000, 16_000, undefined);
const RING = roadLayout(4001, 16_000, 400);

describe("a split scene", () => {
  it("agrees with the whole one on a standing road", async () => {
    await agree(jobs(LINE, {}, ["dcf", "cidc", "cidc:offsets=two-hop", "cidc:delta=5"]), 20);
  });

  it("agrees on a ring, whose vehicles cross regions and the joint", async () => {
    await agree(jobs(RING, {}, ["dcf", "cidc"]), 20);
  });

  for (const [name, placeOf] of Object.entries({
    "along y": (alongM, laneM) => [laneM, alongM],
    "along a diagonal": (alongM, laneM) => [0.6 * alongM + laneM, 0.8 * alongM],
  })) {
    it(`agrees on a trace ${name}`, async () => {
      await agree(jobs(highway(placeOf), {}, ["dcf", "cidc"]), 8);
    });
  }

  it("cuts a street grid both ways", async () => {
    const pair = jobs(streetGrid(), { rounds: 1 }, "dcf");
    for (const axis of [0, 1]) {
      const starts = pair[1].scenario.split.regions.map(({ core }) => core[axis][0]);
      assert.ok(new Set(starts).size > 2);
    }
    await agree(pair, 8);
  });

  it("counts only the zone, and runs only the regions there", async () => {
    for (const layout of [LINE, RING]) {
      const pair = jobs(layout, { zone: [0, 3000.5], warmUpS: 0.5 }, "cidc");
      assert.equal(pair[1].scenario.split.regions.length, 3);
      await agree(pair, 3);
    }
    const zone = { x: [1100, 2900], y: [500, 2500] };
    await agree(jobs(streetGrid(), { zone, rounds: 1 }, "dcf"), 2);
  });

  it("agrees with a physical radio", async () => {
    const settings = { radio: "highway", rangeM: 300, rounds: 1 };
    await agree(jobs(roadLayout(4000, 50_000, undefined), settings, "dcf"), 4);
  });

  it("gives the same lead-in, and agrees within the interval under overload", async () => {
    const pair = jobs(roadLayout(6000, 2400, 400), { rounds: 3, cycles: 2 }, "cidc");
    const [wanted, leads] = [await leadInCycles(pair[0], {}), await leadInCycles(pair[1], {})];
    assert.ok(wanted[0] > 0);
    assert.deepEqual(leads, wanted);
    const [[whole], [split]] = await Promise.all(
      pair.map((job) => sumsOf(withLeadIns(job, leads)[0])),
    );
    assert.deepEqual(counts(split), counts(whole));
    const { mean, ci95 } = estimate(whole.rounds.map((round) => prr({ rounds: [round] })));
    near(prr(split), mean, ci95, "PRR");
  });

  it("keeps each vehicle of a mixed fleet in one group", async () => {
    const [, [split]] = await agree(jobs(LINE, {}, "cidc:share=30"), 20);
    for (const { generated } of split.rounds) near(generated / (4000 * 10), 0.3, 0.025, "share");
    // Vehicles here pass through several regions. One that changed its group would leave a remainder.
    const [, ring] = jobs(roadLayout(1000, 4000, 1000), {}, "cidc:share=30");
    for (const { generated } of (await sumsOf(ring))[0].rounds) assert.equal(generated % 10, 0);
  });

  it("puts each vehicle's sums together, round by round", async () => {
    const light = { txUs: 100 };
    for (const layout of [LINE, RING, highway((alongM) => [alongM, alongM / 3])]) {
      const pair = jobs(layout, light, ["dcf", "cidc"], {
        perVehicle: PER_VEHICLE,
        marginMm: 1_500_000,
      });
      const [wanted, actual] = await agree(pair, 8);
      const frames = ({ animation }) =>
        Array.from(animation.vehicle, (_, i) =>
          Object.values(animation)
            .map((column) => column[i])
            .join(),
        ).sort();
      // At this load nothing reaches across so wide a margin, so all is equal.
      for (const [mac, { perVehicle }] of wanted.entries()) {
        const own = actual[mac].perVehicle;
        assert.deepEqual({ ...own, animation: 0 }, { ...perVehicle, animation: 0 });
        assert.deepEqual(frames(own), frames(perVehicle));
      }
    }
  });

  it("gives the same sums on any number of threads", async () => {
    const [, split] = jobs(RING, { cycles: 4 }, ["dcf", "cidc"]);
    const one = await sumsOf({ ...split, threads: 1 });
    for (const threads of [3, 50]) assert.deepEqual(await sumsOf({ ...split, threads }), one);
  });

  it("reports its progress, and can be cancelled", async () => {
    const [, split] = jobs(LINE, {}, "dcf", { threads: 2, perVehicle: PER_VEHICLE });
    const seen = [];
    await runJob(split, { onProgress: ({ fraction }) => seen.push(fraction) });
    assert.deepEqual(
      seen,
      seen.toSorted((a, b) => a - b),
    );
    assert.ok(seen.length > 20 && seen[0] < 0.1 && seen.at(-1) === 1);
    const stop = new AbortController();
    let latest = 0;
    const onProgress = ({ fraction }) => {
      latest = fraction;
      if (fraction > 0.2) stop.abort(new Error("enough"));
    };
    await assert.rejects(runJob(split, { signal: stop.signal, onProgress }), /enough/);
    assert.ok(latest < 0.4);
  });
});

describe("the choice of regions", () => {
  const regionsOf = (layout, settings) => splitOf(buildScenario(layout, settings))?.regions.length;

  it("grows them with the length of the run, until one is left", () => {
    const ring = roadLayout(100_000, 500_000, 100);
    const lengths = [160, 10_000, 100_000].map((cycles) => regionsOf(ring, { cycles }));
    assert.deepEqual(lengths, [25, 3, undefined]);
  });

  it("does not split a trace whose vehicles all drive its whole length", () => {
    const through = (toM) => (_, i) => [
      [0, i * 5],
      [3_600_000, toM(i)],
    ];
    const regions = (toM) =>
      regionsOf(moving(Array.from({ length: 20_000 }, through(toM)), 3600), {});
    assert.equal(
      regions((i) => 100_000 - i * 5),
      undefined,
    );
    assert.ok(regions((i) => i * 5 + 100) >= 4);
  });

  it("goes by the vehicles that are present at a time", () => {
    const trace = (startMs) =>
      moving(
        Array.from({ length: 50_000 }, (_, i) => [0, 1000].map((ms) => [startMs(i) + ms, i])),
        60,
      );
    assert.deepEqual([trace(() => 0), trace((i) => i)].map(isVeryLarge), [true, false]);
  });
});
