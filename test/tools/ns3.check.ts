// --simulator ns3, in real ns-3. docs.check.ts builds the module by itself, and runs its example and its own tests.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { ns3Driver } from "../../ts/engine/ns3/driver.js";
import { replay, run } from "../../ts/index.js";
import { commandOf } from "../../ts/results/command.js";
import { domainLayout, roadLayout } from "../../ts/scenario/layout.js";
import { moving, simulate, standing } from "../support/engine.js";
import { alike, CLI, cidc, near, ROOT, scratch } from "../support/files.js";

const NS3 = { simulator: "ns3" };
/** With the DIFS these are 26 mini-slots exactly, so both simulators can keep to one grid. */
const WHOLE_SLOTS = { txUs: 280 };
const FREE_FLOW = join(ROOT, "traces/free-flow.fcd.xml.gz");

/** Without the end, at which only ns-3 goes on generating. It learns of an expiry a DIFS later. */
function timeline({ events, scenario: { grid } }) {
  return events
    .map((event) => (event.kind === "expire" ? { ...event, timeNs: event.generatedNs } : event))
    .filter(({ timeNs }) => timeNs < (grid.cycles - 2) * grid.cycleNs)
    .map(({ kind, timeNs, vehicle, counter, estimate, intensity }) =>
      [timeNs, vehicle, kind, counter, estimate, intensity].join(),
    )
    .sort();
}

const childrenOf = (pid) =>
  readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").match(/\d+/g) ?? [];

function isRunning(pid) {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}

describe("--simulator ns3", () => {
  before(() => ns3Driver());

  describe("starts each frame when our engine does", () => {
    for (const [name, layout, settings, mac, more] of [
      ["with the exact count", domainLayout(150), {}, "cidc"],
      ["with a warm table", domainLayout(100), {}, "cidc:estimator=table,m=3"],
      [
        "with a cold table",
        domainLayout(100),
        {},
        "cidc:estimator=table,start=cold,horizon-us=900",
      ],
      ["where messages expire", domainLayout(40), { rateHz: 100, cycles: 20 }, "cidc"],
      // In this round a frame is due at the very moment at which its message would expire.
      ["at a tie", domainLayout(80), { rateHz: 200, cycles: 10 }, "cidc", { firstRound: 1 }],
      [
        "among hidden terminals",
        roadLayout(150, 2000),
        {},
        "cidc:estimator=exact",
        { without: ["eifs", "flight"] },
      ],
    ]) {
      it(name, async () => {
        const all = { ...WHOLE_SLOTS, cycles: 5, ...settings };
        const ours = timeline(await simulate(layout, all, mac, more));
        assert.ok(ours.length > 800);
        assert.deepEqual(timeline(await simulate(layout, all, mac, { ...NS3, ...more })), ours);
      });
    }
  });

  // ns-3's events start with the DIFS, and those of our receiver with the frame.
  for (const [name, layout, mac] of [
    ["in one domain", domainLayout(150), "cidc"],
    ["where frames take time to arrive", roadLayout(150, 450), "dcf:w=1"],
  ]) {
    it(`starts each frame when --receiver ns3 does, ${name}`, async () => {
      const starts = async (more, gapNs) =>
        (await simulate(layout, { cycles: 4, receiver: "ns3" }, mac, more))
          .of("send")
          .filter(({ generatedNs }) => generatedNs < 3e8)
          .map(({ timeNs, vehicle }) => `${timeNs + gapNs} ${vehicle}`)
          .sort();
      const ours = await starts({}, 0);
      assert.equal(ours.length, 450);
      assert.deepEqual(ours, await starts(NS3, 58_000));
    });
  }

  it("defines each metric as our engine does", async () => {
    const options = {
      ...WHOLE_SLOTS,
      vehicles: 60,
      cycles: 15,
      warmUpS: 0.2,
      rounds: 2,
      perVehicle: true,
    };
    const mac = "cidc:estimator=table,m=1,start=cold";
    const [ours, theirs] = [await run({ ...options, mac }), await run({ ...options, mac, ...NS3 })];
    const [{ metrics }] = ours.results;
    assert.ok(metrics.prr.mean < 1);
    for (const [name, { mean }] of Object.entries(metrics))
      alike(theirs.results[0].metrics[name].mean, mean, 2e-3, name);
    alike(theirs.results[0].metrics.updateDelayMs.p99, metrics.updateDelayMs.p99, 4e-3);
    assert.deepEqual(theirs.closeUps[0].spread.senderPrr, ours.closeUps[0].spread.senderPrr);
  });

  for (const mac of [
    "cidc",
    "cidc:offsets=two-hop",
    "dcf:w=32,offsets=two-hop",
    "dcf",
    "edca:ac=bk",
    "edca:ac=vo",
  ]) {
    it(`agrees on a trace with ${mac}`, async () => {
      const options = { mac, cycles: 20, rounds: 2, zone: [500, 2500] };
      const [ours] = (await replay(FREE_FLOW, options)).results;
      const [theirs] = (await replay(FREE_FLOW, { ...options, ...NS3 })).results;
      near(theirs.packets, ours.packets, mac.includes("two-hop") ? 2 : 0, "packets");
      near(theirs.metrics.prr.mean, ours.metrics.prr.mean, 0.015, "PRR");
      const delayUs = ours.metrics.contentionDelayUs.mean;
      near(theirs.metrics.contentionDelayUs.mean, delayUs, Math.max(10, 0.15 * delayUs), "delay");
      assert.equal(theirs.metrics.lossNoise.mean, 0);
    });
  }

  it("lets messages expire under the standard's back-off too", async () => {
    const options = {
      ...WHOLE_SLOTS,
      vehicles: 80,
      rateHz: 200,
      cycles: 50,
      rounds: 2,
      mac: "dcf:w=64,like=ns3",
    };
    const [ours, theirs] = [await run(options), await run({ ...options, ...NS3 })].map(
      ({ results }) => results[0].metrics,
    );
    assert.ok(ours.expiredRatio.mean > 0.1);
    near(theirs.expiredRatio.mean, ours.expiredRatio.mean, 0.025, "expired");
    near(theirs.prr.mean, ours.prr.mean, 0.025, "PRR");
  });

  it("has vehicles send and receive only while they are on the road", async () => {
    const stay = (fromMs, toMs, x) => [
      [fromMs, x],
      [toMs, x],
    ];
    // The last takes over the device of the second, at another place.
    const layout = moving(
      [stay(0, 1000, 0), stay(0, 300, 100), stay(200, 400, 200), stay(600, 900, 650)],
      1,
    );
    const options = {
      offsets: [100, 7692.1, 300, 400],
      kinds: ["generate", "expire", "receive", "drop"],
    };
    const seen = async (more) =>
      (await simulate(layout, WHOLE_SLOTS, "cidc", { ...options, ...more })).events
        .map(({ generatedNs, kind, vehicle, receiver }) =>
          [generatedNs, kind, vehicle, receiver].join(),
        )
        .sort();
    const ours = await seen();
    assert.ok(ours.some((event) => event.includes("expire")));
    assert.deepEqual(await seen(NS3), ours);
  });

  it("defers to frames down to --sensing-dbm, and no weaker", async () => {
    const settings = {
      radio: "highway",
      pathLoss: "log-distance",
      exponent: 2,
      referenceLossDb: 68,
      shadowingDb: 0,
      cycles: 1,
    };
    // At 100 m the power is -85 dBm. Two frames from 130 m, which start together, add up to more.
    for (const [places, defers] of [
      [[0, 95], true],
      [[0, 105], false],
      [[0, 130, 130], true],
    ]) {
      const offsets = places.map((_, i) => (i === 0 ? 110 : 100));
      const { of } = await simulate(standing(...places), settings, "dcf", {
        ...NS3,
        offsets,
        kinds: ["send"],
      });
      const { timeNs, generatedNs } = of("send").find(({ vehicle }) => vehicle === 0);
      assert.equal(timeNs - generatedNs > 100_000, defers, String(places));
    }
  });

  it("gives the same on any number of threads, and reports its progress", async () => {
    const options = {
      ...NS3,
      vehicles: 30,
      roadLengthM: 1500,
      speedKmh: 100,
      cycles: 5,
      rounds: 3,
    };
    const fractions = [];
    const one = await run({ ...options, threads: 1 });
    const three = await run({
      ...options,
      threads: 3,
      onProgress: ({ fraction }) => fractions.push(fraction),
    });
    assert.deepEqual(three.results, one.results);
    assert.deepEqual(
      one.scenario.mac.map((mac) => mac.split(":")[0]),
      ["cidc", "dcf"],
    );
    assert.deepEqual(
      fractions,
      fractions.toSorted((a, b) => a - b),
    );
    assert.ok(new Set(fractions).size > 20 && fractions.at(-1) === 1);
  });

  it("writes the usual folder, which plots over ours and says how to make it again", () => {
    const cwd = scratch();
    const words =
      "run --vehicles 20 --road-length 900 --radio highway --mac cidc --cycles 5 --rounds 2".split(
        " ",
      );
    for (const command of [
      [...words, "--out", "ours"],
      [...words, "--simulator", "ns3", "--out", "theirs"],
      ["plot", "ours", "theirs", "--x", "distance", "--out", "both"],
    ])
      assert.equal(cidc(command, { cwd }).status, 0);
    const [ours, theirs] = ["ours", "theirs"].map((name) =>
      readdirSync(join(cwd, name), { recursive: true }).sort(),
    );
    assert.deepEqual(theirs, ours);
    const svg = readdirSync(join(cwd, "both/figures")).find((name) => name.endsWith(".svg"));
    assert.match(readFileSync(join(cwd, "both/figures", svg), "utf8"), /cidc-sim.*ns-3\.\d+/s);

    const { scenario, results } = JSON.parse(
      readFileSync(join(cwd, "theirs/results.json"), "utf8"),
    );
    const again = cidc([...commandOf(scenario).split(" ").slice(1, -2), "--json"]);
    assert.deepEqual(JSON.parse(again.stdout).results, results);
  });

  it("ends its processes when aborted", async () => {
    const control = new AbortController();
    const before = childrenOf(process.pid);
    const onProgress = ({ fraction }) => fraction > 0 && control.abort(new Error("enough"));
    await assert.rejects(
      run({ ...NS3, vehicles: 50, cycles: 10_000, signal: control.signal, onProgress }),
      /enough/,
    );
    assert.deepEqual(childrenOf(process.pid), before);
  });

  for (const signal of ["SIGINT", "SIGKILL"]) {
    it(`leaves no process behind after ${signal}`, async () => {
      const child = spawn(process.execPath, [
        CLI,
        ..."run --vehicles 50 --cycles 10000 --threads 2 --simulator ns3".split(" "),
      ]);
      const exit = once(child, "exit");
      while (childrenOf(child.pid).length < 2) await setTimeout(20);
      const rounds = childrenOf(child.pid);
      await setTimeout(500);
      child.kill(signal);
      assert.deepEqual(await exit, [null, signal]);
      for (let waits = 0; waits < 500 && rounds.some(isRunning); waits++) await setTimeout(20);
      assert.deepEqual(rounds.filter(isRunning), []);
    });
  }
});
