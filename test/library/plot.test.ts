import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { loadResults, plot, run } from "../../ts/index.js";
import { fixture, refuses, scratch } from "../support/files.js";

describe("plot", () => {
  let results;
  before(async () => {
    results = await run({ vehicles: [40, 80], roadLengthM: 1500, cycles: 5, rounds: 2 });
  });
  const pdfs = (paths) =>
    paths.filter((path) => path.endsWith(".pdf")).map((path) => basename(path));

  it("draws the chosen metric, with the results' own numbers", async () => {
    const out = scratch();
    assert.deepEqual(
      pdfs(await plot(results, out, { y: "peakAgeMs", scale: "log", size: "double" })),
      ["peakAgeMs-by-vehicles.pdf"],
    );
    const { mean, ci95, low, high, unreliable = false } = results.results[3].metrics.peakAgeMs;
    assert.ok(
      readFileSync(join(out, "figures/peakAgeMs-by-vehicles.csv"), "utf8").endsWith(
        `"802.11p, W = 64",80,${mean},${ci95},${unreliable},${low},${high}\n`,
      ),
    );
  });

  it("gives each MAC a figure when the series is a setting", async () => {
    assert.deepEqual(pdfs(await plot(results, scratch(), { x: "distance", series: "vehicles" })), [
      "prr-by-distance-1.pdf",
      "prr-by-distance-2.pdf",
    ]);
  });

  it("suggests the nearest name", () =>
    refuses(plot(results, scratch(), { y: "prrr" }), /--y: .*Did you mean prr/));

  it("opens results of format 1 whole", async () => {
    const path = fixture("format-1/results.json");
    assert.deepEqual(await loadResults(path), JSON.parse(readFileSync(path, "utf8")));
    assert.ok(pdfs(await plot(path, scratch())).includes("prr-by-distance.pdf"));
  });

  for (const [text, message] of [
    ['{"format": 1, "res', /not whole JSON/],
    ['{"format": 2}', /Update cidc-sim/],
    ["[]", /holds no simulation results/],
  ]) {
    it(`refuses the file ${text}`, () => {
      const path = join(scratch(), "results.json");
      writeFileSync(path, text);
      return refuses(loadResults(path), message);
    });
  }
});
