import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { renderFigures } from "../../ts/figures/files.js";
import { lineFigure } from "../../ts/figures/lines.js";
import { save } from "../../ts/library/save.js";
import { scratch } from "../support/files.js";
import { readSvg } from "../support/svg.js";

const figure = lineFigure({
  name: "test",
  caption: "A test.",
  x: { title: "x (µs)", column: "x" },
  y: { title: "δ", column: "y", scale: "log" },
  series: [
    {
      label: "<b>&",
      points: [
        { x: 1, y: 0, ci95: 0, low: 0, high: 0 },
        { x: 2, y: 1e-4, ci95: 2e-4, low: 0, high: 4e-4 },
        { x: 3, y: 0.1, ci95: 0.01, low: 0.09, high: 0.11 },
        { x: 4, y: null },
      ],
    },
  ],
});

async function filesOf(options, drawn = figure) {
  const { rendered, failures } = await renderFigures([drawn], options);
  assert.deepEqual(failures, []);
  return Object.fromEntries(rendered[0].files);
}

describe("a figure", () => {
  it("draws a zero on a log axis in a row of its own, and says so", async () => {
    const { svg } = await filesOf({ formats: "svg" });
    for (const text of [">0<", ">10⁻⁴<", ">&lt;b&gt;&amp;<"]) assert.ok(svg.includes(text), text);
    assert.doesNotMatch(svg, /NaN|Infinity/);
    assert.match(figure.caption, /exactly zero/);
    assert.deepEqual(figure.rows[0], {
      series: "<b>&",
      x: 1,
      y: 0,
      ci95: 0,
      low: 0,
      high: 0,
    });
  });

  it("has a level sample of each line in its legend, above the plot", async () => {
    const { svg } = await filesOf({ formats: "svg" });
    assert.match(svg, /<line transform="translate\(0,-[\d.]+\)" x2="18" y2="0"/);
  });

  for (const [options, inches, fontPt = 8] of [
    [{}, 3.5],
    [{ size: "double" }, 516 / 72],
    [{ size: "elsevier" }, 90 / 25.4],
    [{ size: "acm", fontPt: 7.5 }, 3.33, 7.5],
    [{ size: "springer", font: "sans" }, 84 / 25.4],
    [{ size: "slide", height: "3in" }, 10, 16],
    [{ size: "slide", width: "240pt", fontPt: 9 }, 240 / 72, 9],
  ]) {
    it(`has its width and size of text with ${JSON.stringify(options)}`, async () => {
      const { pdf, png, svg } = await filesOf(options);
      const text = pdf.toString("latin1");
      assert.ok(text.includes(`/MediaBox [0 0 ${Number((72 * inches).toFixed(3))} `));
      assert.match(text, /\/FontFile2/);
      assert.doesNotMatch(text, /Type3|Helvetica/);
      assert.equal(png.readUInt32BE(16), Math.round(600 * inches));
      assert.equal(png.readUInt32BE(png.indexOf("pHYs") + 4), 23622);
      assert.deepEqual([...new Set(readSvg(svg).texts.map(({ size }) => size))], [fontPt]);
    });
  }

  it("has no colour in grey, and keeps a label that looks like one", async () => {
    const label = 'a fill="red"';
    const drawn = lineFigure({
      ...figure.chart,
      ...figure.chart.panels[0],
      series: [{ label, points: [{ x: 1, y: 1 }] }],
    });
    const isColoured = (svg) => /="(#(?!(..)\2\2")\w{6}"|rgb\((?!(\d+), \3, \3\)))/.test(svg);
    assert.ok(isColoured((await filesOf({ formats: "svg" }, drawn)).svg));
    const { svg } = await filesOf({ formats: "svg", grey: true }, drawn);
    assert.ok(!isColoured(svg) && svg.includes(label));
  });

  it("warns of a glyph that no font has, and names it", async () => {
    const warnings = [];
    const drawn = lineFigure({
      ...figure.chart,
      ...figure.chart.panels[0],
      x: { title: "\u{10fffd}", column: "x" },
    });
    await filesOf({ formats: "svg", onWarning: (warning) => warnings.push(warning) }, drawn);
    assert.match(warnings.join(), /No font has .*U\+10FFFD.*--font FILE/);
  });

  it("fails the call by its name if vega meets an error, and the others are still written", async () => {
    const mark = { type: "text", text: { expr: "datum.nothing.here" } };
    const marks = () => ({ data: { values: [{}] }, layer: [{ mark }] });
    const broken = { ...figure, name: "broken", panels: [{ ...figure.panels[0], marks }] };
    const out = scratch();
    await assert.rejects(
      save(out, [broken, figure], { source: "plot", outdates: [] }, { formats: "svg" }),
      /Figure broken could not be drawn: .*undefined/,
    );
    assert.ok(
      existsSync(join(out, "figures/test.svg")) && !existsSync(join(out, "figures/broken.svg")),
    );
  });
});
