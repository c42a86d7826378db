import assert from "node:assert/strict";
import { escapeLatex } from "../../ts/figures/latex-text.js";
import { lineFigure } from "../../ts/figures/lines.js";
import { toPdf, toPng } from "../../ts/figures/paint/index.js";
import { compiled, draw } from "../../ts/figures/render.js";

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

describe("a figure", () => {
  it("draws a zero on a log axis in a row of its own, and says so", async () => {
    const { svg } = await draw((await compiled(figure, "single")).full);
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
    const { svg } = await draw((await compiled(figure, "single")).full);
    assert.match(svg, /<line transform="translate\(0,-8\)" x2="18" y2="0"/);
  });

  for (const [size, inches] of [
    ["single", 3.5],
    ["double", 516 / 72],
  ]) {
    it(`is ${size}-column wide, as a PDF with its font embedded and as a 600 dpi PNG`, async () => {
      const drawing = await draw((await compiled(figure, size)).full);
      const pdf = (await toPdf(drawing)).toString("latin1");
      assert.ok(pdf.includes(`/MediaBox [0 0 ${Math.round(72 * inches)} `));
      assert.match(pdf, /\/FontFile2/);
      assert.doesNotMatch(pdf, /Type3|Helvetica/);
      const png = await toPng(drawing);
      assert.equal(png.readUInt32BE(16), Math.round(600 * inches));
      assert.equal(png.readUInt32BE(png.indexOf("pHYs") + 4), 23622);
    });
  }

  it("keeps users' text as text in LaTeX", () => {
    assert.equal(
      escapeLatex("\\input{a_b} 5% δ 車\n"),
      "\\textbackslash{}input\\{a\\_b\\} 5\\% $\\delta$ {[}U+8ECA] ",
    );
  });
});
