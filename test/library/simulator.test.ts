// What --simulator does without ns-3. test/tools/ns3.check.ts has the rest.
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { frameBytes } from "../../ts/engine/ns3/frames.js";
import { replay, run } from "../../ts/index.js";
import { planRun } from "../../ts/library/plan.js";
import { combine } from "../../ts/results/combine.js";
import { commandOf } from "../../ts/results/command.js";
import { scenarioNote } from "../../ts/results/filters.js";
import { overview } from "../../ts/results/overview.js";
import { mostPresent } from "../../ts/scenario/layout.js";
import { moving } from "../support/engine.js";
import { cidc, HIGHWAY, ROOT, refuses, scratch } from "../support/files.js";

const NS3 = { simulator: "ns3" };
const PHYSICAL = { radio: "highway" };

describe("--simulator ns3", () => {
  for (const [name, options] of [
    ["80211p", { mac: "80211p" }],
    ["starter.mjs", { mac: join(ROOT, "examples/starter.mjs") }],
    ["twice", { mac: "twice", rules: { twice: (n) => 2 * n } }],
    ["dcc=adaptive", { mac: "edca:dcc=adaptive" }],
    ["delta=1", { mac: ["dcf", "cidc:delta=1"] }],
    ["refresh-hz=1", { mac: "cidc:refresh-hz=1" }],
    ["clock-error-us=5", { mac: "cidc:clock-error-us=5" }],
    ["share=0", { mac: "cidc:share=0" }],
    ["--traffic cam", { traffic: "cam" }],
    ["--jitter-ms", { jitterMs: 1 }],
    ["--certificate-bytes", { bytes: 200, certificateBytes: 100 }],
    ["a list in --bytes", { bytes: [200, 300] }],
    ["--bytes 20", { bytes: 20 }],
    ["--tx-us 5000", { txUs: 5000 }],
    ["--sensing-range", { sensingRangeM: 600 }],
    ["--radio 3gpp-highway", { radio: "3gpp-highway" }],
    ["--blocking", { ...PHYSICAL, blocking: "cars" }],
    ["--shadowing-m", { ...PHYSICAL, shadowingM: 25 }],
    ["--sinr-db", { ...PHYSICAL, sinrDb: 0 }],
    ["--capture-db", { ...PHYSICAL, captureDb: 0 }],
    [
      "--error-table",
      {
        ...PHYSICAL,
        errorTable: [
          [0, 1],
          [9, 0],
        ],
      },
    ],
    ["--events", { events: "events.csv" }],
    ["more than 5000 vehicles", { vehicles: [10, 5001] }],
  ]) {
    it(`refuses ${name} by name`, () =>
      refuses(
        run({ ...NS3, vehicles: 10, roadLengthM: 1000, ...options }),
        new RegExp(`^--simulator ns3 does not cover .*${name}`),
      ));
  }

  it("refuses what a replay cannot do before it reads the trace", async () => {
    await refuses(replay("missing.xml", { ...NS3, mac: "80211p" }), /does not cover --mac "80211p/);
    await refuses(replay(HIGHWAY, { ...NS3, model: "domain" }), /does not cover --model domain/);
  });

  it("says what to install where there is no ns-3, and leaves nothing behind", () => {
    const cache = scratch();
    const env = { ...process.env, CIDC_NS3: scratch(), XDG_CACHE_HOME: cache };
    for (const PATH of [process.env.PATH, scratch()]) {
      const { status, stderr } = cidc(["run", "--vehicles", "5", "--simulator", "ns3"], {
        env: { ...env, PATH },
      });
      assert.equal(status, 2);
      assert.match(stderr, /^error: --simulator ns3 needs .*\n.*apt-get install libns3-dev/);
    }
    assert.deepEqual(readdirSync(join(cache, "cidc-sim")), []);
  });

  it("sends frames of the engine's airtime, and warns where none has it", () => {
    for (const [options, bytes, warnings] of [
      [{}, 159, 1],
      [{ txUs: 256 }, 159, 0],
      [{ mac: "cidc:offsets=two-hop" }, 165, 1],
      [{ bytes: 300 }, 303, 0],
      [{ bytes: 300, mac: "cidc:offsets=two-hop,report-bytes=3" }, 303, 0],
      [{ bytes: 100, mbps: 4.5 }, 100, 0],
    ]) {
      const { scenario, macs } = planRun(5, { ...NS3, ...options });
      assert.equal(frameBytes(scenario, macs[0]), bytes);
      assert.equal(scenario.warnings.length, warnings);
    }
  });

  it("counts the vehicles that are on the road at one time", () => {
    const stays = [0, 100, 150, 900].map((ms) => [ms, ms + 120].map((at) => [at, 0]));
    assert.equal(mostPresent(moving(stays, 2)), 2);
  });

  it("is named in tables, captions and the command, where our own engine goes without saying", async () => {
    const ours = await run({ vehicles: 5, mac: "cidc", cycles: 2 });
    const theirs = { ...ours, scenario: { ...ours.scenario, ...NS3, ns3Release: "3.37" } };
    assert.equal(scenarioNote(theirs.scenario), " From ns-3.37.");
    assert.match(commandOf(theirs.scenario), / --simulator ns3 /);
    assert.doesNotMatch(commandOf(ours.scenario), /simulator/);

    const released = { ...ours, scenario: { ...ours.scenario, simulator: undefined } };
    const both = combine([theirs, released]);
    assert.deepEqual(
      overview(both.results).rows.map(([name]) => name),
      ["ns-3.37", "cidc-sim"],
    );
    assert.equal(scenarioNote(both.scenario), "");
  });
});
