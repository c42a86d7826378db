import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import Papa from "papaparse";
import { loadResults, plot, run, saveResults, sweep, sweepShard } from "../../ts/index.js";
import { overview } from "../../ts/results/overview.js";
import { estimate } from "../../ts/results/statistics.js";
import { resultRows } from "../../ts/results/table.js";
import { near, refuses, scratch } from "../support/files.js";

function written(text, name = "mine.mjs") {
  const path = join(scratch(), name);
  writeFileSync(path, text);
  return path;
}

const KNOWN = '{ known: { title: "Neighbours known", unit: "vehicles" } }';
const recording = (body, metrics = KNOWN, more = "") =>
  written(`export const metrics = ${metrics}; ${more}
    export const protocol = ({ record, parameters, random, number }) => ({ onMessage(view) { ${body} } });`);

const SMALL = { vehicles: 4, cycles: 10, rounds: 2, threads: 1 };
const NONE = { mean: null, ci95: null, low: null, high: null };
const first = async (mac, options = {}) => (await run({ ...SMALL, mac, ...options })).results[0];
const read = (...parts) => readFileSync(join(...parts), "utf8");
const rowsIn = (...parts) =>
  Papa.parse(read(...parts).trim(), { header: true, dynamicTyping: true }).data;

describe("a protocol's own metric", () => {
  it("is the mean of each round's values, with the usual interval, on any number of threads", async () => {
    const mac = recording(
      'record("known", drawn + number);',
      KNOWN,
      "const drawn = Math.random();",
    );
    // Each round has one draw, and the first rounds of a longer run are the same.
    const means = [];
    for (const rounds of [1, 2, 3])
      means.push((await first(mac, { rounds })).pluginMetrics.known.mean);
    const wanted = estimate([means[0], 2 * means[1] - means[0], 3 * means[2] - 2 * means[1]]);
    const [one, two] = [
      await first(mac, { rounds: 3 }),
      await first(mac, { rounds: 3, threads: 2 }),
    ];
    assert.ok(means[0] > 1.5 && means[0] < 2.5 && wanted.ci95 > 0.01);
    for (const part of Object.keys(NONE)) near(one.pluginMetrics.known[part], wanted[part], 1e-9);
    assert.deepEqual(two, one);
    assert.deepEqual(one.declaredMetrics, {
      known: { title: "Neighbours known", unit: "vehicles" },
    });
  });

  it("counts only after the warm-up and in the zone, and is null without a value", async () => {
    const mac = recording(
      'record("cycle", Math.floor(view.nowUs / 1e5)); record("near", view.xM < 500 ? 1 : 0);',
      '{ cycle: { title: "Cycle" }, near: { title: "Near" }, never: { title: "Never" } }',
    );
    const road = { vehicles: 10, roadLengthM: 1000, warmUpS: 0.4, zone: [0, 499] };
    const { cycle, near: inZone, never } = (await first(mac, road)).pluginMetrics;
    assert.deepEqual([cycle.mean, inZone.mean, never], [6.5, 1, NONE]);
  });

  it("belongs to each group of a mixed fleet, and is pooled for the whole", async () => {
    const both = (name) => `{ both: { title: "Both" }, ${name}: { title: "Own" } }`;
    const users = recording('record("both", 8); record("ours", 1);', both("ours"));
    const others = recording('record("both", 4); record("theirs", 2);', both("theirs"));
    const meansOf = ({ pluginMetrics = {} }) =>
      Object.fromEntries(Object.entries(pluginMetrics).map(([name, { mean }]) => [name, mean]));
    const mac = [`${users}:share=25`, "dcf:share=50"];
    const { results } = await run({ ...SMALL, mac, others });
    assert.deepEqual(
      results.map((result) => [result, ...result.groups].map(meansOf)),
      [
        [
          { both: 5, ours: 1, theirs: 2 },
          { both: 8, ours: 1 },
          { both: 4, theirs: 2 },
        ],
        [{ both: 4, theirs: 2 }, {}, { both: 4, theirs: 2 }],
      ],
    );
    const [row] = resultRows(results);
    assert.deepEqual([row.both, row.users_both, row.others_both, row.others_ours], [5, 8, 4, null]);
    assert.deepEqual(
      overview(results)
        .rows.slice(0, 3)
        .map((cells) => cells.slice(-3).join(" ")),
      ["5.000 1.000 2.000", "8.000 1.000 n/a", "4.000 n/a 2.000"],
    );
  });

  it("comes through a campaign's shards, and is drawn against a parameter", async () => {
    const file = recording(
      'record("known", parameters.scale + random()); record("scale", -1);',
      '{ known: { title: "Known" }, scale: { title: "Scale" } }',
      "export const parameters = { scale: 1 };",
    );
    const settings = { vehicles: 4, cycles: 5, rounds: 12, mac: [`${file}:scale=1:2:1`, "dcf"] };
    const folder = scratch();
    for (const index of [0, 1]) await sweepShard(settings, folder, { index, count: 2 });
    const merged = await sweep(settings, folder, { merge: true, figures: "none" });
    const own = ({ results }) => results.map(({ pluginMetrics }) => pluginMetrics);
    assert.deepEqual(own(merged), own(await run(settings)));
    assert.deepEqual(own(await loadResults(folder)), own(merged));

    const overlay = written("x,y,metric\n1,7,known\n", "theirs.csv");
    const figures = written(
      JSON.stringify({
        results: folder,
        figures: [{ name: "a", x: "scale", y: "prr,known,scale", formats: "csv", overlay }],
      }),
      "figures.yaml",
    );
    await plot(figures, folder);
    const rows = rowsIn(folder, "figures/a.csv");
    const cells = (column) =>
      rows.flatMap((row) => (row[column] === null ? [] : [[row.scale, row[column]]]));
    const [one, two] = own(merged).map((metrics) => metrics?.known.mean);
    assert.deepEqual(cells("known"), [
      [1, one],
      [2, two],
      [1, 7],
    ]);
    assert.deepEqual(cells("plugin_scale"), [
      [1, -1],
      [2, -1],
    ]);
  });

  describe("in saved results", () => {
    const title = `<b>"R&D"</b> 5% \\x {a}_'`;
    let results;
    before(async () => {
      const metrics = JSON.stringify({
        known: { title, unit: "$" },
        rounds: { title: "constructor" },
      });
      const mac = [recording('record("known", 2 ** -40); record("rounds", 7);', metrics), "dcf"];
      results = await run({ ...SMALL, mac });
    });

    it("has a figure and columns, where its title stays text", async () => {
      const folder = scratch();
      await saveResults(results, folder, { figures: "plugin-known,plugin-rounds", formats: "svg" });
      assert.match(read(folder, "figures/plugin-known.svg"), /&lt;b&gt;"R&amp;D"&lt;\/b&gt; 5%/);
      assert.match(read(folder, "report.html"), /<th class="number">&[^<]*5%[^<]*<\/th>/);
      assert.match(read(folder, "figures/plugin-rounds.svg"), />constructor</);
      assert.ok(!read(folder, "report.html").includes('<b>"R'));
      assert.match(read(folder, "results.tex"), /R\\&D.*5\\%.*\\\{a\\\}\\_.*\(\\\$\)/);
      assert.match(read(folder, "report.html"), />9.095e-13</);
      assert.deepEqual(
        rowsIn(folder, "results.csv").map((row) => [row.known, row.rounds, row.plugin_rounds]),
        [
          [2 ** -40, 2, 7],
          [null, 2, null],
        ],
      );
    });

    it("is refused where it cannot be drawn", async () => {
      const drawn = (options, source = results) => plot(source, scratch(), options);
      const declaring = (declaredMetrics) => ({
        ...results,
        results: [{ ...results.results[0], declaredMetrics }],
      });
      await refuses(drawn({ y: "knwon" }), /have no "knwon". Did you mean known\?/);
      await refuses(drawn({ y: "known", mac: "dcf" }), /have no "known"/);
      await refuses(drawn({ y: "known", x: "time" }), /--y known: .* none by time/);
      const inMetres = declaring({ known: { title, unit: "m" } });
      await refuses(drawn({ y: "known" }, [results, inMetres]), /units "\$" and "m"/);
      await refuses(drawn({}, declaring({ known: {} })), /declaredMetrics: metrics.known.title/);
    });
  });

  const many = `Object.fromEntries(Array.from({ length: 33 }, (_, i) => ["m" + i, { title: "M" }]))`;
  for (const [body, metrics, message] of [
    ['record("knwon", 1)', KNOWN, /mine.mjs", vehicle "\d" at .* "knwon", .* Did you mean known\?/],
    ['try { record("other", 1) } catch {}', KNOWN, /recorded "other"/],
    ['record("known", 0 / 0)', KNOWN, /recorded NaN as known. Record a finite number/],
    ['record("known", -1 / 0)', KNOWN, /recorded -Infinity as known/],
    ['record("known", "1")', KNOWN, /recorded "1" as known/],
    ['record("known", 1)', "undefined", /declares no metrics/],
    ['record("known", 1)', '["known"]', /metrics: expected an object such as/],
    ['record("known", 1)', '{ known: { unit: "m" } }', /metrics.known.title: expected/],
    ['record("known", 1)', '{ known: { title: "a\\nb" } }', /one line of text/],
    ['record("known", 1)', '{ known: { title: "K", units: "m" } }', /Did you mean unit\?/],
    ['record("prr", 1)', '{ prr: { title: "K" } }', /"prr" is the name of a built-in metric/],
    ['record("a,b", 1)', '{ "a,b": { title: "K" } }', /expected a name of up to 40/],
    ['record("__proto__", 1)', '{ __proto__: { title: "K" } }', /"__proto__" has a meaning/],
    ['record("toString", 1)', '{ toString: { title: "K" } }', /"toString" has a meaning/],
    ['record("m0", 1)', many, /there are 33, and the limit is 32/],
  ])
    it(`is refused with ${message}`, () => refuses(first(recording(body, metrics)), message));

  it("is refused as a vehicle enters, and in two units", async () => {
    const early = `export const metrics = ${KNOWN}; export const protocol = (v) => v.record("known", 1);`;
    await refuses(first(written(early)), /as the vehicle entered.* Call record in onMessage/);
    const mac = [recording(""), recording("", '{ known: { title: "K" } }')];
    await refuses(first(mac), /metric "known", with the units "vehicles" and ""/);
  });
});

describe("a protocol's other exports", () => {
  const withExports = (more, body = "") => recording(body, "undefined", more);
  const warningsOf = async (mac) =>
    (await run({ ...SMALL, rounds: 1, mac })).warnings.filter((one) => one.includes("exports"));

  it("may have another use for the name metrics", async () => {
    const mac = recording("metrics.calls++;", "{ calls: 0 }");
    const { results, warnings } = await run({ ...SMALL, mac });
    assert.ok(results[0].packets > 0 && !("pluginMetrics" in results[0]));
    assert.match(warnings.join(), /exports metrics that cannot be recorded. In metrics.calls/);
  });

  it("are refused if they are hooks that nothing calls", async () => {
    await refuses(
      first(withExports("export function onReceive() {}")),
      /"onReceive", which is never/,
    );
    await refuses(first(written("export function onMessage() {}")), /onMessage, but no protocol/);
  });

  it("bring a warning if they look like a declaration", async () => {
    const [warning, ...more] = await warningsOf(
      withExports('export const params = {}, usesEstimator = "yes", onRamp = () => 1;'),
    );
    assert.match(warning, /mine.mjs": it exports "onRamp", which is never called/);
    assert.match(more.join(), /"params", .* Did you mean parameters\?.* "yes" as usesEstimator/);
  });

  it("pass in silence if they are the file's helpers", async () => {
    const helpers = "export const onReceive = () => {}, params = 1, slotOf = () => 1;";
    assert.deepEqual(await warningsOf(withExports(helpers, "onReceive(params);")), []);
  });
});
