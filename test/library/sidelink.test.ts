import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gapsTo, referenceCases } from "../../bench/sidelink-checks/reference.js";
import { standardFigures } from "../../ts/figures/standard.js";
import { replay, run, sweep, sweepShard } from "../../ts/index.js";
import { planRun } from "../../ts/library/plan.js";
import { commandOf } from "../../ts/results/command.js";
import { labelled } from "../../ts/results/labels.js";
import { overview } from "../../ts/results/overview.js";
import { setupNote } from "../../ts/results/setup.js";
import { cidc, near, refuses, scratch } from "../support/files.js";

const ROAD = {
  vehicles: 40,
  roadLengthM: 800,
  radio: "highway",
  cycles: 30,
  rounds: 2,
  threads: 1,
};

describe("sidelink in a run", () => {
  let both: Awaited<ReturnType<typeof run>>;
  let alone: typeof both;
  before(async () => {
    both = await run({ ...ROAD, mac: ["edca", "lte-v2x", "nr-v2x:repeat=on", "dcf"], sinrDb: 5 });
    alone = await run({ ...ROAD, mac: "lte-v2x" });
  });

  it("gives each MAC the results that it has alone", async () => {
    assert.deepEqual(both.results[1], alone.results[0]);
    const { results } = await run({ ...ROAD, mac: ["edca", "dcf"], sinrDb: 5 });
    assert.deepEqual([both.results[0], both.results[3]], results);
  });

  it("has null for the metrics that make no sense, and numbers for the rest", () => {
    const nulls = ({ metrics }) =>
      Object.keys(metrics).filter((name) => !Number.isFinite(metrics[name].mean));
    assert.deepEqual(nulls(both.results[2]), [
      ...["collisionsPerBusySlot", "contentionIntensity", "estimationError", "moveRateHz"],
    ]);
    assert.ok(nulls(both.results[0]).includes("reselectionRateHz"));
    assert.ok(both.results[2].overTime.every((period) => period.contentionIntensity === null));
  });

  it("counts a repeated message once, and its overall delay to the end of the first slot", () => {
    const { sentRateHz, overallDelayUs, contentionDelayUs } = both.results[2].metrics;
    near(sentRateHz.mean, 10, 0.01);
    near(overallDelayUs.mean - contentionDelayUs.mean, 1000, 1e-6);
    near(overallDelayUs.p50 - contentionDelayUs.p50, 1000, 200);
  });

  it("selects once in 50 messages by default", async () => {
    const { results } = await run({ ...ROAD, mac: "nr-v2x", cycles: 600, warmUpS: 10 });
    near(results[0].metrics.reselectionRateHz.mean, 0.2, 0.025);
  });

  it("warns of different sizes, unless --bytes is given", async () => {
    const ofSizes = ({ warnings }) => warnings.filter((text) => text.includes("--bytes 190"));
    const equal = await run({ ...ROAD, cycles: 2, mac: ["edca", "lte-v2x"], bytes: 190 });
    assert.deepEqual(
      [both, equal, alone].map((results) => ofSizes(results).length),
      [1, 0, 0],
    );
  });

  it("warns of a start that counts, for as long as the first resources last", () => {
    const settling = (options) =>
      planRun(40, { ...ROAD, cycles: 200, ...options }).scenario.warnings.join();
    assert.match(settling({ mac: "lte-v2x" }), /needs about 10 s to settle.*--warm-up 10\./);
    assert.match(settling({ mac: "nr-v2x:keep=0" }), /--warm-up 2\./);
    assert.equal(settling({ mac: "lte-v2x", warmUpS: 10 }), "");
    assert.equal(settling({ mac: "lte-v2x:select=random" }), "");
  });

  it("says what differs from 802.11p in the table and in captions", () => {
    assert.deepEqual(
      labelled(both.results).map(({ label }) => label),
      ["EDCA, AC be", "LTE-V2X", "NR-V2X, repeat on", "DCF, W = 16"],
    );
    assert.match(overview(both.results).note, /selection window.*share of time.*link curves/s);
    assert.doesNotMatch(overview([both.results[0]]).note, /idelink/);
    assert.match(setupNote(both), /254 µs airtime for 802\.11p and 190 bytes for sidelink/);
    assert.match(setupNote(alone), /sidelink with MCS 7, 10 MHz.*messages of 190 bytes at 10 Hz;/);
    const figures = standardFigures(both);
    const telling = (words) =>
      figures.filter(({ caption }) => caption.includes(words)).map(({ name }) => name);
    assert.deepEqual(telling("selection window"), ["delay", "delay-cdf"]);
    assert.deepEqual(telling("share of time"), ["busy-ratio"]);
    assert.equal(telling("link curves").length, figures.length);
  });

  it("is given again by the report's command", () => {
    for (const { scenario, results } of [both, alone]) {
      const { stdout, stderr } = cidc([...commandOf(scenario).split(" ").slice(1, -2), "--json"]);
      assert.deepEqual(stdout && JSON.parse(stdout).results, results, stderr);
    }
  });

  it("is refused before a trace is read", async () => {
    await refuses(replay("absent.xml", { mac: "lte-v2x" }), /--radio highway/);
    await refuses(replay("absent.xml", { mac: "lte-v2x", model: "domain" }), /Leave --model out/);
  });

  it("is kept by a campaign under the content of its link curve", async () => {
    const folder = scratch();
    const [file, out] = [join(folder, "campaign.yaml"), join(folder, "out")];
    const parts = async (name, curve) => {
      writeFileSync(join(folder, name), `sinrDb,bler\n${curve}\n`);
      writeFileSync(
        file,
        `vehicles: 40\nroad-length: 800\nradio: highway\ncycles: 30\nrounds: 2\nmac: [lte-v2x, "nr-v2x:keep=0:0.4:0.4,curve=${name}"]\n`,
      );
      const { computed, reused } = await sweepShard(file, out, { index: 0, count: 1 });
      return [computed, reused];
    };
    assert.deepEqual(await parts("a.csv", "5,0"), [3, 0]);
    assert.deepEqual(await parts("b.csv", "5,0"), [0, 3]);
    assert.deepEqual(await parts("b.csv", "6,0"), [2, 1]);
    const [first] = (await sweep(file, out, { merge: true, figures: "none" })).results;
    assert.deepEqual(first, { ...alone.results[0], point: {} });
  });

  it("agrees with the independent program in each bin, which another threshold does not", async () => {
    const reference = referenceCases().find(({ name }) => name === "nr-15khz");
    const missed = async (mac) =>
      (await gapsTo({ ...reference, mac }, 6, 1)).filter(({ used }) => !(used <= 1));
    assert.deepEqual(await missed(reference.mac), []);
    assert.ok((await missed("nr-v2x:sinr-db=7.3")).length > 0);
  });
});
