import assert from "node:assert/strict";
import { join } from "node:path";
import { whoWins } from "../../ts/analysis/winners.js";
import { run, sweep } from "../../ts/index.js";
import { domainLayout } from "../../ts/scenario/layout.js";
import { moving, simulate } from "../support/engine.js";
import { cidc, near, refuses, scratch } from "../support/files.js";

const means = ({ results }, name) => results.map(({ metrics }) => metrics[name].mean);

/** Between the messages of a lone vehicle, in ms. */
async function intervals(layout, settings) {
  const { of } = await simulate(layout, settings, "edca", { kinds: ["generate"] });
  const times = of("generate").map(({ timeNs }) => timeNs / 1e6);
  return times.slice(1).map((ms, i) => Number((ms - times[i]).toFixed(3)));
}

function camIntervals(placeAt, stepMs = 100, seconds = 20) {
  const track = Array.from({ length: (1000 * seconds) / stepMs + 1 }, (_, i) => [
    i * stepMs,
    ...placeAt((i * stepMs) / 1000),
  ]);
  return intervals(moving([track], seconds), { traffic: "cam" });
}

describe("CAMs", () => {
  for (const [kmh, ms] of [
    [140, 200],
    [120, 200],
    [70, 300],
    [50, 300],
    [30, 500],
    [0, 1000],
  ])
    it(`come every ${ms} ms at ${kmh} km/h, across the joint of a ring too`, async () => {
      assert.deepEqual(new Set(await camIntervals((s) => [(s * kmh) / 3.6, 0])), new Set([ms]));
      const ring = { vehicles: 20, roadLengthM: 200, speedKmh: kmh, cycles: 300, rounds: 1 };
      const [rate] = means(await run({ ...ring, traffic: "cam", mac: "edca" }), "sentRateHz");
      near(rate, 1000 / ms, 1e-9);
    });

  it("are triggered by heading and by speed", async () => {
    // 3 m/s on a circle of 10 m turns 4° in 233 ms.
    const turning = await camIntervals((s) =>
      [Math.cos, Math.sin].map((f) => 20 + 10 * f(0.3 * s)),
    );
    assert.equal(turning.toSorted()[turning.length >> 1], 300);
    const speeding = await camIntervals((s) => [0.75 * s * s, 0], 100, 6);
    assert.deepEqual(speeding.slice(3, 9), Array(6).fill(400));
  });

  it("keep their last interval three times after a stop", async () => {
    const found = await camIntervals((s) => [30 * Math.min(s, 5), 0], 5000, 10);
    const last = found.findLastIndex((ms) => ms < 1000);
    assert.ok(found.length - last > 3 && new Set(found.slice(last - 3, last + 1)).size === 1);
    const stopMs = found.slice(0, last - 2).reduce((sum, ms) => sum + ms);
    near(stopMs, 5000, 200);
  });

  it("are not triggered by rounding, or by a jump to the next lane", async () => {
    const rounded = await camIntervals((s) => [Math.round(2.5 * s), 0], 1000);
    assert.deepEqual(new Set(rounded), new Set([1000]));
    for (const stepMs of [100, 1000]) {
      const changing = await camIntervals((s) => [2 * s, s < 10 ? 0 : 3.2], stepMs);
      assert.deepEqual(new Set(changing), new Set([1000]));
    }
    const parked = await camIntervals((s) => [
      5 + 0.1 * Math.sin(40 * s),
      5 + 0.1 * Math.cos(70 * s),
    ]);
    assert.deepEqual(new Set(parked), new Set([1000]));
  });
});

describe("other traffic", () => {
  it("has aperiodic gaps of 50 ms plus an exponential of 50 ms", async () => {
    const gaps = await intervals(domainLayout(1), { traffic: "aperiodic", cycles: 10_000 });
    assert.ok(Math.min(...gaps) >= 50);
    near(gaps.length, 10_000, 150);
    near(gaps.filter((ms) => ms > 150).length / gaps.length, Math.exp(-2), 0.01);
  });

  it("jitters without drifting", async () => {
    const gaps = await intervals(domainLayout(1), { jitterMs: 5, cycles: 2000 });
    assert.ok(gaps.every((ms) => Math.abs(ms - 100) <= 10) && Math.max(...gaps) > 108);
    near(gaps.length, 1999, 1);
  });

  it("repeats a list of sizes, and adds a certificate once a second", async () => {
    const airtimes = async (settings) =>
      (await simulate(domainLayout(1), { cycles: 30, ...settings }, "edca"))
        .of("send")
        .map(({ airtimeNs }) => airtimeNs / 1000);
    const long = (all, us) => [...all.keys()].filter((i) => all[i] === us);
    const listed = await airtimes({ bytes: [300, 190, 190, 190, 190] });
    assert.deepEqual([long(listed, 448).length, long(listed, 304).length], [6, 24]);
    assert.equal(new Set(long(listed, 448).map((i) => i % 5)).size, 1);
    const signed = long(await airtimes({ bytes: 192, certificateBytes: 164 }), 520);
    assert.deepEqual(signed.slice(1), [signed[0] + 10, signed[0] + 20]);
  });

  it("leaves two-hop offsets their gain, and the table a short delay", async () => {
    const road = { vehicles: 240, roadLengthM: 2000, speedKmh: 100, rounds: 1, warmUpS: 8 };
    const mac = ["edca", "cidc:offsets=two-hop", "cidc"];
    for (const traffic of [{ traffic: "cam" }, { bytes: "300,190,190,190,190", speedKmh: 10 }]) {
      const found = await run({ ...road, ...traffic, mac });
      const [plain, twoHop] = means(found, "prr");
      assert.ok(1 - twoHop < 0.7 * (1 - plain), `${twoHop} against ${plain}`);
      if (traffic.traffic) assert.ok(means(found, "contentionDelayUs")[2] < 400);
    }
  });

  it("is an axis of a campaign, where sizes that repeat are a list in the list", async () => {
    const campaign = {
      vehicles: 5,
      rounds: 2,
      mac: "edca",
      traffic: ["periodic", "cam"],
      bytes: [190, [300, 80]],
    };
    const { results } = await sweep(campaign, join(scratch(), "out"));
    assert.deepEqual(
      results.map(({ point, metrics }) => [point.bytes, Math.round(metrics.sentRateHz.mean)]),
      [
        [190, 10],
        ["300,80", 10],
        [190, 1],
        ["300,80", 1],
      ],
    );
  });

  for (const [options, message] of [
    [{ traffic: "cam", rateHz: 5 }, /Leave --rate out/],
    [{ traffic: "cam", jitterMs: 5 }, /--jitter-ms has no meaning/],
    [{ jitterMs: 51 }, /half a cycle/],
    [{ bytes: "300,,190" }, /300,190,190/],
    [{ bytes: [] }, /whole number/],
    [{ certificateBytes: 100 }, /Give --bytes/],
    [{ bytes: 4000, certificateBytes: 100 }, /4095/],
    [{ mac: "edca:dcc=adaptiv" }, /Did you mean adaptive/],
  ])
    it(`refuses ${JSON.stringify(options)}`, () =>
      refuses(run({ vehicles: 2, ...options }), message));
});

describe("freshness", () => {
  it("is half an interval of age, and no tracking error, for a steady pair", async () => {
    const ring = { vehicles: 2, roadLengthM: 400, speedKmh: 72, mac: "dcf", rounds: 1, warmUpS: 1 };
    const found = await run({ ...ring, rateHz: 5 });
    near(means(found, "receivedRateHz")[0], 5, 1e-9);
    near(means(found, "meanAgeMs")[0], 100.32, 0.02);
    near(means(found, "trackingErrorM")[0], 0, 0.002);
  });

  it("has the tracking error of a bend", async () => {
    // 10 m/s on a circle of 100 m is 1 m/s², so at one message a second the mean over time is 1/6 m.
    const track = Array.from({ length: 601 }, (_, i) => [
      100 * i,
      ...[Math.cos, Math.sin].map((f) => 200 + 100 * f(i / 100)),
    ]);
    const { tallies } = await simulate(
      moving([track, track], 60),
      { rateHz: 1, rounds: 40 },
      "dcf",
      {
        offsets: [1, 200],
      },
    );
    const total = (column) => tallies.rounds.reduce((sum, { samples }) => sum + samples[column], 0);
    near(total(3) / total(2), 1000 / 6, 8);
  });

  it("decides the table and the verdict where rates differ", async () => {
    const mac = ["edca", "edca:dcc=j2945"];
    const options = { vehicles: 100, mac, cycles: 100, warmUpS: 6, rounds: 4 };
    const found = await run(options);
    const [all, fewer] = means(found, "prr");
    assert.ok(fewer > all);
    const verdict = whoWins(found.results)
      .map((phrase) => phrase.label ?? phrase)
      .join("");
    assert.match(verdict, /^EDCA[^;]* has the most messages received/);
    assert.doesNotMatch(verdict, /reception ratio/);
    const table = (...macs) =>
      cidc(["run", "--vehicles", "60", "--rounds", "2", ...macs.flatMap((one) => ["--mac", one])])
        .stdout;
    assert.match(table(...mac), /Sent \(Hz\) +Received \(Hz\) +Age/);
  });
});
