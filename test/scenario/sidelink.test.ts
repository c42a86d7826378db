import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { byTechnology } from "../../ts/engine/sidelink.js";
import { planRun } from "../../ts/library/plan.js";
import { near, refuses, scratch } from "../support/files.js";

const ROAD = { roadLengthM: 2000, radio: "highway" };
const jobOf = (mac, options = {}) => byTechnology(planRun(20, { ...ROAD, mac, ...options }))[0];
const specOf = (mac, options) => jobOf(mac, options).scenario.sidelink;
const dbOf = (ratio) => 10 * Math.log10(ratio);

function curveFile(text) {
  const path = join(scratch(), "curve.csv");
  writeFileSync(path, text);
  return path;
}

describe("a sidelink MAC's settings", () => {
  it("have the documented defaults", () => {
    const { scenario, macs } = jobOf("lte-v2x");
    const { neededSinr, bytesByWidth, rsrpMw, subchannelNoiseMw, busyMw, ...rest } =
      scenario.sidelink;
    assert.equal(
      macs[0].name,
      "lte-v2x:mcs=7,bandwidth-mhz=10,spacing-khz=15,keep=0.8,repeat=off,emission=on,select=sensing",
    );
    assert.deepEqual(rest, {
      ...{ subchannels: 5, subchannelBlocks: 10, channelBlocks: 50, slotNs: 1e6 },
      ...{ periodSlots: 100, firstSlot: 1, lastSlot: 100, rssiStepSlots: 100, repeatSlots: 0 },
      ...{ reselectAfter: 0, keep: 0.8, candidateShare: 0.2, isRandom: false, startsRandom: false },
      ...{ evm: 0.175, sensitivityMw: 0, controlSinr: 1 },
    });
    assert.deepEqual([...bytesByWidth], [121, 277, 421, 549, 749]);
    const levels = [neededSinr[0], neededSinr[4095], rsrpMw, subchannelNoiseMw, busyMw];
    for (const [i, db] of [7.3, 7.3, -126, -101.99, -94].entries())
      near(dbOf(levels[i]), db, 0.001);
    assert.deepEqual([scenario.grid.txNs, scenario.traffic.usualBytes], [1e6, 190]);
  });

  it("count NR's times in half slots at 30 kHz, and double its noise", () => {
    const spec = specOf("nr-v2x:spacing-khz=30,bandwidth-mhz=20,repeat=on,mcs=11");
    const { slotNs, periodSlots, lastSlot, rssiStepSlots, repeatSlots, channelBlocks, evm } = spec;
    assert.deepEqual(
      [slotNs, periodSlots, lastSlot, rssiStepSlots, repeatSlots, channelBlocks, evm],
      [5e5, 200, 200, 0, 31, 51, 0.125],
    );
    near(dbOf(spec.subchannelNoiseMw), -98.98, 0.001);
  });

  for (const [mac, options, wanted] of [
    ["lte-v2x", { rateHz: 20 }, [50, 50, 50]],
    ["lte-v2x", { rateHz: 2 }, [500, 100, 100]],
    ["lte-v2x", { rateHz: 0.5 }, [1000, 100, 100]],
    ["lte-v2x", { traffic: "aperiodic" }, [100, 50, 100]],
    ["lte-v2x", { traffic: "cam" }, [100, 100, 100]],
    ["lte-v2x", { jitterMs: 5 }, [100, 90, 100]],
    ["lte-v2x:jitter-ms=50", { jitterMs: 5 }, [100, 20, 100]],
    ["lte-v2x:period-ms=20", {}, [20, 20, 20]],
  ]) {
    it(`take the period and T2 of ${mac} from ${JSON.stringify(options)}`, () => {
      const { periodSlots, lastSlot, rssiStepSlots } = specOf(mac, options);
      assert.deepEqual([periodSlots, lastSlot, rssiStepSlots], wanted);
    });
  }

  it("mean the same when the resolved name is given back", () => {
    const job = jobOf(
      "NR-V2X:repeat=1,emission=no,t2-ms=30,width=3,subchannel-blocks=12,label=Mine",
    );
    assert.match(job.macs[0].name, /repeat=on,emission=off/);
    assert.deepEqual([...job.scenario.sidelink.bytesByWidth], [0, 0, 190, 190]);
    assert.deepEqual(jobOf(job.macs[0].name), job);
  });

  it("owe nothing to 802.11p's receiver", () => {
    const own = (options) => {
      const { sidelink, radio, grid, ns3Receiver } = jobOf(["lte-v2x", "dcf"], options).scenario;
      return [sidelink, radio.physical, radio.sensingMm, grid, ns3Receiver];
    };
    assert.deepEqual(own({ sensingDbm: -110, sinrDb: 3, captureDb: 5, busyDbm: -99 }), own({}));
    assert.deepEqual(own({ receiver: "ns3", mbps: 12 }), own({}));
  });

  it("reach as far as a control message can be decoded, and give regions margins for that", () => {
    // 23 dBm, 11 dB of luck and a loss of 9.64 + 40 log d leave one subchannel's noise at 1,442 m.
    const large = planRun(100_000, { ...ROAD, roadLengthM: 1e6, mac: ["dcf", "lte-v2x"] });
    const [wifi, sidelink] = byTechnology(large).map(({ scenario }) => scenario);
    near(sidelink.radio.sensingMm, 1_442_000, 1000);
    assert.equal(sidelink.split.marginMm, 4 * sidelink.radio.sensingMm);
    assert.equal(wifi.split.marginMm, large.scenario.split.marginMm);
    assert.ok(wifi.split.marginMm < 3e6);
  });

  it("read a link curve, below whose first point all is lost", () => {
    const path = curveFile("# Made up.\ncurve,sinrDb,bler\na,0,0.5\na,10,0.1\nb,3,1\nb,4,0\n");
    const { neededSinr } = specOf(`lte-v2x:curve=${path}#a`);
    const lostAt = (db) => neededSinr.filter((needed) => dbOf(needed) > db).length / 4096;
    for (const [db, rate] of [
      [-0.01, 1],
      [0.001, 0.5],
      [5, 0.3],
      [50, 0.1],
    ])
      near(lostAt(db), rate, 0.001);
  });

  for (const [text, pattern] of [
    ["curve,sinrDb,bler\na,0,1\nb,0,1", /has 2 curves\. Name one, as in curve=.*#a/],
    ["sinrDb,bler\n0,0.5\n1,0.6", /line 3: .*bler fall/],
    ["sinrDb,bler\n0,x", /line 2/],
    ["x,y\n0,1", /header with sinrDb and bler/],
  ]) {
    it(`refuse the curve ${JSON.stringify(text)}`, () =>
      refuses(() => specOf(`lte-v2x:curve=${curveFile(text)}`), pattern));
  }

  for (const [mac, options, pattern] of [
    ["lte-v2x", { radio: "disk" }, /disk radio has none\. Add --radio highway\./],
    ["nr-v2x", { radio: undefined, roadLengthM: undefined }, /--radio highway and --road-length/],
    ["lte-v2x", { bytes: 750 }, /750 bytes.*holds 749.*bandwidth-mhz=20/],
    ["lte-v2x", { bytes: [190, 800, 190] }, /800 bytes/],
    ["lte-v2x", { bytes: 600, certificateBytes: 150 }, /750 bytes/],
    [["dcf", "lte-v2x"], { txUs: 300 }, /--tx-us.*--bytes/],
    ["lte-v2x:share=50", {}, /cannot share a channel/],
    ["dcf:share=50", { others: "nr-v2x" }, /^--others.*cannot share a channel/],
    ["lte-v2x", { simulator: "ns3" }, /does not cover --mac lte-v2x/],
    ["lte-v2x:dcc=adaptive", {}, /802\.11p's congestion control/],
    ["lte-v2x:offsets=two-hop", {}, /selects its own/],
    ["lte-v2x:clock-error-us=5", {}, /common time/],
    ["lte-v2x", { sinrDb: 5 }, /--sinr-db is for 802\.11p.*lte-v2x:sinr-db=5/],
    ["lte-v2x", { receiver: "ns3" }, /--receiver is for 802\.11p/],
    ["lte-v2x:mcs=4", {}, /5 or 7 or 11/],
    ["lte-v2x:spacing-khz=30", {}, /15 kHz/],
    ["lte-v2x:subchannels=6", {}, /50 blocks/],
    ["lte-v2x:subchannel-blocks=12", {}, /width=2/],
    ["lte-v2x:width=6", {}, /5 subchannels/],
    ["lte-v2x:t2-ms=200", {}, /longer than the period/],
    ["lte-v2x", { rateHz: 1000 }, /no choice of slot/],
    ["lte-v2x:select=random,rsrp-dbm=-100", {}, /no effect with select=random/],
    ["lte-v2x:curve=absent.csv", {}, /curve: .*absent\.csv/],
    ["lte-v2x", { pathLoss: "3gpp-highway" }, /decoded beyond.*sensitivity-dbm/],
  ]) {
    it(`refuse ${mac} with ${JSON.stringify(options)}`, () =>
      refuses(() => planRun(20, { ...ROAD, mac, ...options }), pattern));
  }
});
