import assert from "node:assert/strict";
import fc from "fast-check";
import { adjusted } from "../../ts/figures/adjust.js";
import { chosenFigures } from "../../ts/figures/chosen.js";
import { renderFigures } from "../../ts/figures/files.js";
import { LEGEND_PLACES } from "../../ts/figures/options.js";
import { standardFigures } from "../../ts/figures/standard.js";
import { InputError, run } from "../../ts/index.js";
import { runs } from "../support/arbitraries.js";
import { faultsOf, readSvg } from "../support/svg.js";

const word = (maxLength) =>
  fc.string({
    unit: fc.constantFrom(..."aeinorstlWM019.,-δŁ"),
    minLength: 1,
    maxLength,
    size: "max",
  });
const label = fc.oneof(
  word(12),
  word(60),
  fc.array(word(9), { minLength: 1, maxLength: 12 }).map((words) => words.join(" ").slice(0, 60)),
);
const between = (min, max) => fc.integer({ min: 100 * min, max: 100 * max }).map((n) => n / 100);
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });

const figures = fc.record({
  labels: fc.array(label, { minLength: 1, maxLength: 12, size: "max" }),
  vehicles: fc.uniqueArray(fc.integer({ min: 1, max: 1e6 }), { minLength: 1, maxLength: 4 }),
  shares: fc.array(fc.oneof(between(0, 1), fc.constant(0)), { minLength: 7, maxLength: 7 }),
  decade: fc.integer({ min: -7, max: 7 }),
  spread: fc.constantFrom(1e-4, 1, 5),
  what: fc.constantFrom(
    { x: "vehicles" },
    { x: "vehicles", y: "meanAgeMs,prr" },
    { x: "vehicles", y: "prr,meanAgeMs,p99" },
    { x: "mac", y: "meanAgeMs" },
    { x: "mac", y: "prr,meanAgeMs" },
    { x: "distance" },
    { x: "time" },
    ...["delay-cdf", "blind-spots", "losses-by-cause", "loss-map", "vehicle-spread"],
  ),
  scale: maybe(fc.constant(["log"])),
  title: maybe(label.map((text) => [text])),
  legend: maybe(fc.constantFrom(...LEGEND_PLACES)),
});

const pages = fc.record({
  width: between(1.5, 10).map((inches) => `${inches}in`),
  height: maybe(between(1, 8).map((inches) => `${inches}in`)),
  fontPt: maybe(between(5, 14)),
  font: fc.constantFrom("serif", "sans"),
});

/** Real results, with random labels, points and values. */
function resultsOf(real, { labels, vehicles, shares, decade, spread, what }) {
  const counts = what.x === "vehicles" || what.x === "distance" ? vehicles : vehicles.slice(0, 1);
  const results = counts.slice(0, what.x === "distance" ? 2 : 4).flatMap((count, point) =>
    labels.map((text, mac) => {
      const share = shares[(3 * point + mac) % shares.length];
      const around = (mean, most) => ({
        mean,
        ci95: 0,
        low: mean * (1 - spread / 9),
        high: Math.min(most, mean * (1 + spread / 4)),
      });
      const [result] = real.results;
      const metrics = {
        ...result.metrics,
        prr: around(1 - (share * spread) / 5, 1),
        meanAgeMs: around(share && 10 ** (decade + spread * share), Infinity),
      };
      return { ...result, mac: `dcf:w=${mac + 1},label=${text}`, vehicles: count, metrics };
    }),
  );
  return { ...real, results, closeUps: results.map(() => real.closeUps[0]) };
}

describe("the layout of a figure", () => {
  let real;
  before(async () => {
    const options = {
      vehicles: 60,
      roadLengthM: 1500,
      cycles: 8,
      rounds: 3,
      binM: 100,
      perVehicle: true,
    };
    real = await run({ ...options, mac: "dcf" });
  });

  it("cuts off no text, overlaps none, and leaves the plot 40%, or else names a remedy", async () => {
    const seen = { drawn: 0, refused: 0, crowded: 0 };
    const property = fc.asyncProperty(figures, pages, async (given, page) => {
      const { what, scale, title, legend, labels } = given;
      const results = resultsOf(real, given);
      const [figure] =
        typeof what === "string"
          ? standardFigures(results).filter(({ name }) => name === what)
          : chosenFigures(results.results, what);
      const changes = {
        x: {},
        y: { title, scale: typeof what === "string" ? undefined : scale },
        legend,
        overlays: [],
      };
      const { rendered, failures } = await renderFigures([adjusted(figure, changes)], {
        ...page,
        formats: "svg",
      });
      if (failures.length > 0) {
        assert.ok(failures[0] instanceof InputError, failures[0].stack);
        assert.match(failures[0].message, /^Figure [\w-]+: .* Try a larger --width.*--font-pt/);
        seen.refused++;
        return;
      }
      const svg = rendered[0].files.get("svg");
      assert.deepEqual(faultsOf(svg), []);
      const { width, height, texts } = readSvg(svg);
      for (const [points, asked] of [
        [width, page.width],
        [height, page.height],
      ])
        assert.ok(
          !asked || Math.abs(points - 72 * Number.parseFloat(asked)) < 0.001,
          `${points} for ${asked}`,
        );
      assert.ok(texts.length >= 3 && texts.every(({ size }) => size === (page.fontPt ?? 8)));
      seen.drawn++;
      seen.crowded += labels.length > 8;
    });
    await fc.assert(property, runs(150, 21));
    assert.ok(
      seen.drawn > 1.5 * seen.refused && seen.refused > 5 && seen.crowded > 10,
      JSON.stringify(seen),
    );
  });

  it("finds room in a column for twelve labels of 60 characters", async () => {
    const labels = Array.from(
      { length: 12 },
      (_, i) => `A protocol with a name that goes on and on, as variant no ${i}`,
    );
    for (const what of [{ x: "vehicles" }, { x: "mac" }, { x: "vehicles", y: "prr,meanAgeMs" }]) {
      const given = { labels, vehicles: [10, 20], shares: [0.1, 0.5], decade: 1, spread: 1, what };
      const { rendered, failures } = await renderFigures(
        chosenFigures(resultsOf(real, given).results, what),
        { formats: "svg" },
      );
      assert.deepEqual(failures, []);
      const svg = rendered[0].files.get("svg");
      assert.deepEqual(faultsOf(svg), []);
      const words = readSvg(svg)
        .texts.map(({ text }) => text)
        .join(" ");
      assert.ok(labels.every((text) => words.includes(text)));
    }
  });

  it("is judged by a check that sees each kind of fault", async () => {
    const { rendered } = await renderFigures(chosenFigures(real.results, { x: "distance" }), {
      formats: "svg",
    });
    const svg = rendered[0].files.get("svg");
    assert.match(
      faultsOf(svg.replaceAll('font-size="8px"', 'font-size="30px"')).join(),
      /is cut off.* meets /,
    );
    assert.match(
      faultsOf(svg.replace(/height="[\d.]+pt"/, 'height="900pt"')).join(),
      /the plots take 0\.1/,
    );
  });
});
