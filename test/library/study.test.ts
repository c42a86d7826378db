import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fromCSV } from "arquero";
import { whoWins } from "../../ts/analysis/winners.js";
import { chosenFigures } from "../../ts/figures/chosen.js";
import { seriesOf } from "../../ts/figures/series.js";
import { standardFigures } from "../../ts/figures/standard.js";
import { inspect, plot, replay, run, saveInspection, saveResults, sweep } from "../../ts/index.js";
import { combine } from "../../ts/results/combine.js";
import { commandOf } from "../../ts/results/command.js";
import { labelled } from "../../ts/results/labels.js";
import { selectMacs } from "../../ts/results/select.js";
import { cidc, fixture, HIGHWAY, near, ROOT, refuses, scratch } from "../support/files.js";

const TRACES = ["free-flow", "dense", "jam"].map((name) => join(ROOT, `traces/${name}.fcd.xml.gz`));
const QUICK = { cycles: 5, rounds: 2 };
const named = (figures, name) => figures.find((figure) => figure.name === name);
const seriesIn = ({ rows }) => [...new Set(rows.map(({ series }) => series))];
const csv = (...path) => fromCSV(readFileSync(join(...path), "utf8")).objects();

describe("an axis", () => {
  it("is the density for several traces, with a line for each MAC", async () => {
    const out = scratch();
    const args = [
      "replay",
      ...TRACES,
      "--cycles",
      "3",
      "--rounds",
      "1",
      "--mac",
      "dcf",
      "--mac",
      "cidc",
    ];
    assert.equal(cidc([...args, "--out", out]).status, 0);
    for (const name of ["prr", "delay"]) {
      const rows = csv(out, `figures/${name}.csv`);
      assert.deepEqual(
        rows.map(({ series }) => series),
        [...Array(3).fill("DCF, W = 16"), ...Array(3).fill("CIDC, table")],
      );
      for (const [i, trace] of TRACES.entries())
        near(rows[i].densityPerKm / (await inspect(trace, { endS: 600.3 })).densityPerKm, 1, 0.02);
    }
    assert.equal(new Set(csv(out, "vehicles.csv").map(({ trace }) => trace)).size, 3);
  });

  it("is the density of the zone, if there is one", async () => {
    const { results } = await run({
      vehicles: 300,
      roadLengthM: 3000,
      zone: [1005, 2005],
      ...QUICK,
    });
    near(results[0].densityPerKm, 100, 1e-9);
  });

  it("is a MAC's parameter that was given as a series, also in a campaign", async () => {
    const mac = ["80211p:w=16:48:16", "cidc"];
    const results = await run({ vehicles: 100, mac, ...QUICK });
    const { rows } = named(standardFigures(results), "prr");
    assert.deepEqual(
      rows.map(({ series, w }) => `${series} ${w}`),
      ["802.11p 16", "802.11p 32", "802.11p 48", "CIDC, exact 16", "CIDC, exact 48"],
    );
    assert.equal(rows[1].prr, results.results[1].metrics.prr.mean);
    assert.match(commandOf(results.scenario), /--mac 80211p:w=16:48:16 --mac cidc /);
    const out = scratch();
    await sweep({ vehicles: 100, mac, ...QUICK }, out);
    assert.deepEqual(
      csv(out, "figures/prr.csv").map(({ prr }) => prr),
      rows.map(({ prr }) => prr),
    );
    await refuses(run({ vehicles: 5, mac: "80211p:w=1:999:1" }), /more than 64 MACs/);
  });

  it("may be any parameter, the neighbours, or a percentile", async () => {
    const { results } = await run({ vehicles: [20, 40], mac: ["cidc:m=2", "cidc:m=3"], ...QUICK });
    const [byM] = chosenFigures(results, { x: "m", y: "p99" });
    assert.deepEqual(byM.rows[1], {
      series: "CIDC, exact, N = 20",
      m: 3,
      contentionDelayUs_p99: results[1].metrics.contentionDelayUs.p99,
    });
    assert.deepEqual(
      chosenFigures(results, { x: "neighbours" })[0].rows.map((row) => row.meanNeighbours),
      [19, 39, 19, 39],
    );
    await refuses(() => chosenFigures(results, { x: "density" }), /no length of road/);
  });

  it("that stored results lack is refused with the reason", () =>
    refuses(
      plot(fixture("format-1"), scratch(), { x: "density" }),
      /did not record the density.*--x neighbours/,
    ));
});

describe("a series", () => {
  it("takes its label, by which plot can choose it", async () => {
    const all = await run({
      vehicles: 9,
      mac: ["cidc:label=Ours, M = 3,m=3", "dcf", "dcf:w=8", "edca:label=a.js"],
      ...QUICK,
    });
    const labels = ({ results }) => labelled(results).map(({ label }) => label);
    assert.deepEqual(labels(all), ["Ours, M = 3", "DCF, W = 16", "DCF, W = 8", "a.js"]);
    assert.deepEqual(labels(selectMacs(all, ["Ours, M = 3", "dcf:w=8"])), [
      "Ours, M = 3",
      "DCF, W = 8",
    ]);
    assert.equal(selectMacs(all, "dcf").results.length, 2);
    await refuses(() => selectMacs(all, "80211p"), /no "80211p". Choose from cidc:/);
  });

  it("keeps its colour, dash and marker in any company, and shares them with none", async () => {
    const styles = async (...mac) => {
      const { results } = await run({ vehicles: 9, mac, ...QUICK });
      return Object.fromEntries(
        seriesOf(labelled(results), []).map(({ style }, i) => [mac[i], style]),
      );
    };
    const macs = [
      "cidc",
      "dcf",
      "80211p",
      "edca",
      "cidc:m=3",
      "cidc:m=4",
      "dcf:jitter-ms=5",
      "80211p:w=8",
    ];
    const all = await styles(...macs);
    const inGrey = Object.values(all).map(({ colour: _, ...rest }) => JSON.stringify(rest));
    assert.equal(new Set(inGrey).size, macs.length);
    assert.deepEqual(await styles(...macs.toReversed()), all);
    for (const mac of macs) assert.deepEqual(await styles(mac), { [mac]: all[mac] });
  });

  it("from each of several results is in every figure, named for what differs", async () => {
    const road = { vehicles: 60, roadLengthM: 2000, mac: "dcf", ...QUICK };
    const figuresOf = async (...changes) => {
      const sets = await Promise.all(changes.map((more) => run({ ...road, ...more })));
      return standardFigures(
        combine(sets.map((set, i) => ({ ...set, path: `/runs/${"abc"[i]}` }))),
      );
    };
    const byRange = await figuresOf({ rangeM: 300 }, { rangeM: 400 }, { rangeM: 500 });
    assert.deepEqual(
      named(byRange, "prr").rows.map(({ range }) => range),
      [300, 400, 500],
    );
    for (const name of ["prr-by-distance", "delay-cdf", "losses-by-cause", "loss-map"])
      assert.deepEqual(
        seriesIn(named(byRange, name)),
        [300, 400, 500].map((m) => `DCF, W = 16, range = ${m}`),
      );
    assert.deepEqual(seriesIn(named(await figuresOf({}, { seed: 2 }), "prr")), [
      "DCF, W = 16, seed = 1",
      "DCF, W = 16, seed = 2",
    ]);
    assert.deepEqual(seriesIn(named(await figuresOf({}, {}), "prr")), [
      "DCF, W = 16, a",
      "DCF, W = 16, b",
    ]);
  });
});

describe("a results folder", () => {
  it("lists all its current figures, and sets the outdated ones aside", async () => {
    const out = scratch();
    const listed = () =>
      [...readFileSync(join(out, "figures.tex"), "utf8").matchAll(/fig:([\w-]+)/g)].map(
        ([, name]) => name,
      );
    const drawn = () =>
      readdirSync(join(out, "figures"))
        .filter((f) => f.endsWith(".pdf"))
        .map((f) => f.slice(0, -4));
    await saveResults(
      await run({ vehicles: 9, roadLengthM: 900, mac: "dcf", perVehicle: true, ...QUICK }),
      out,
    );
    const standard = listed();
    await plot(out, out, { y: "expiredRatio" });
    assert.deepEqual(listed(), [...standard, "expiredRatio-by-mac"]);

    await saveInspection(await inspect(HIGHWAY, { endS: 102 }), out);
    writeFileSync(join(out, "figures/mine.pdf"), "");
    await saveResults(await run({ vehicles: 9, mac: "dcf", ...QUICK }), out);
    assert.deepEqual(drawn().sort(), [...listed(), "mine"].sort());
    assert.ok(listed().includes("space-time") && !listed().includes("loss-map"));
    assert.ok(
      existsSync(join(out, "earlier/figures/loss-map.png")) &&
        !existsSync(join(out, "vehicles.csv")),
    );
  });
});

describe("captions and headlines", () => {
  it("state every filter", async () => {
    const results = await replay(HIGHWAY, {
      beginS: 101,
      endS: 103,
      zone: [0, 900],
      warmUpS: 1,
      rounds: 1,
    });
    const wanted =
      "Counted: senders with x from 0 to 900 m, from 101 to 103 s, after a warm-up of 1 s.";
    assert.ok(standardFigures(results).every(({ caption }) => caption.endsWith(wanted)));
    assert.ok(
      cidc([
        "replay",
        HIGHWAY,
        "--begin=101",
        "--end=103",
        "--zone=0:900",
        "--warm-up=1",
      ]).stdout.includes(wanted),
    );
  });

  it("say who wins at what, and name nobody on doubtful evidence", async () => {
    const sentence = async (options) =>
      whoWins((await run(options)).results)
        .map((part) => part.label ?? part)
        .join("");
    assert.match(
      await sentence({ vehicles: 250, cycles: 20, mac: ["80211p:w=16", "80211p:w=128"] }),
      /^802.11p, W = 128 has the highest reception ratio, the fewest collisions and the lowest age; 802.11p, W = 16 has the shortest delay/,
    );
    assert.match(
      await sentence({ vehicles: 25, seed: 2, mac: ["dcf", "80211p"] }),
      /no MAC is clearly ahead in reception ratio, collisions, .* or age/,
    );
  });
});

describe("maps of losses", () => {
  const figuresOf = async (trace) =>
    standardFigures(await replay(trace, { mac: "dcf", perVehicle: true, ...QUICK }));

  it("show the plane only where the scene is no line", async () => {
    assert.equal(named(await figuresOf(HIGHWAY), "loss-plane"), undefined);
    const { rows } = named(await figuresOf(fixture("faults/roads/ring.fcd.xml.gz")), "loss-plane");
    const radii = rows.map(({ fromXM, fromYM }) => Math.hypot(fromXM - 575, fromYM - 575));
    assert.ok(rows.length > 40 && radii.every((radius) => Math.abs(radius - 600) < 70));
  });

  it("have the axes of the space-time diagram", async () => {
    const trace = fixture("faults/roads/north-south.fcd.xml.gz");
    const [{ x, y }] = named(await figuresOf(trace), "loss-map").panels;
    assert.deepEqual(
      [x.title, y.title],
      ["Time (s)", `Position ${(await inspect(trace)).axis} (m)`],
    );
    assert.equal(y.title, "Position y (m)");
  });
});
