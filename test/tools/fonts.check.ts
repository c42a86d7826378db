// Needs poppler-utils, pdflatex, fonts-dejavu-core and fonts-droid-fallback.
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { openFont } from "../../ts/figures/font.js";
import { stackOf } from "../../ts/figures/fonts/stack.js";
import { escapeLatex } from "../../ts/figures/latex-text.js";
import { toPdf, toPng } from "../../ts/figures/paint/index.js";
import {
  bare,
  chart,
  fromSpec,
  label,
  pixelsOf,
  reversed,
  visualOrder,
} from "../figures/drawings.js";

const poppler = (tool, pdf, ...flags) => execFileSync(tool, flags, { input: pdf, maxBuffer: 1e8 });

/** Two painters shade an edge differently, so this compares blocks of 8 by 8 pixels. 1 is black against white. */
async function worstDifference(drawing) {
  const png = await toPng(drawing);
  const [width, height] = [png.readUInt32BE(16), png.readUInt32BE(20)];
  const flags = `-png -r 600 -W ${width} -H ${height} -`.split(" ");
  const fromPdf = pixelsOf(poppler("pdftoppm", await toPdf(drawing), ...flags), width, height);
  const fromPng = pixelsOf(png, width, height);
  assert.ok(fromPng.some((value) => value < 128));
  const across = (width >> 3) + 1;
  const sums = new Int32Array(4 * across * ((height >> 3) + 1));
  for (let i = 0; i < fromPng.length; i++) {
    const [x, y] = [(i >> 2) % width, Math.floor((i >> 2) / width)];
    sums[4 * ((y >> 3) * across + (x >> 3)) + (i & 3)] += fromPng[i] - fromPdf[i];
  }
  return sums.reduce((worst, sum) => Math.max(worst, Math.abs(sum)), 0) / (64 * 255);
}

async function assertAlike(drawing) {
  const worst = await worstDifference(drawing);
  assert.ok(worst < 0.3, String(worst));
}

describe("a fallback font", () => {
  it("is embedded as a subset, with text that can be copied", async () => {
    assert.deepEqual(openFont().missing("本文方法"), []);
    assert.equal(openFont().widthPt("本文方法", 8), 32);
    const pdf = await toPdf(bare(label("本文方法 12")));
    assert.equal(poppler("pdftotext", pdf, "-", "-").toString().trim(), "本文方法 12");
    assert.equal(
      poppler("pdffonts", pdf, "-")
        .toString()
        .match(/yes yes yes/g)?.length,
      2,
    );
    assert.ok(pdf.length < 100_000);
  });

  it("joins Arabic letters, and keeps digits in order", () => {
    const word = "طريقة";
    assert.equal(visualOrder(`${word} 802.11p (١٢٣)`), `(١٢٣) 802.11p ${reversed(word)}`);
    const [{ glyphs }] = stackOf(openFont()).runs("ببب");
    assert.equal(new Set(glyphs.map(({ id }) => id)).size, 3);
  });

  it("is ours where the chosen font lacks Latin letters", () => {
    const font = openFont("/usr/share/fonts/truetype/droid/DroidSansFallbackFull.ttf");
    assert.equal(font.widthPt("Łódź", 8), openFont().widthPt("Łódź", 8));
  });
});

describe("the PDF and the PNG look alike", () => {
  for (const text of ["本文方法 CIDC", "שָׁלוֹם 123 (hop)", "طَرِيقَة 802.11p"]) {
    it(`for ${text}`, async () => {
      await assertAlike(bare(label(text)));
      await assertAlike(bare(label(text, 'font-weight="bold" font-style="italic"')));
    });
  }

  const stops = ["teal", "#ff000020"].map((color, offset) => ({ offset, color }));
  const byY = { field: "y", type: "quantitative" };
  for (const [mark, encoding] of [
    [{ type: "bar", cornerRadius: 2, stroke: "hsl(0, 80%, 40%)", opacity: 0.6 }, { color: byY }],
    [{ type: "area", interpolate: "monotone", color: { gradient: "linear", stops } }],
    [{ type: "line", clip: true, strokeDash: [0, 4], strokeCap: "round" }],
    [{ type: "point" }, { shape: { field: "x", type: "nominal" } }],
    [{ type: "arc", radius: 9 }, { theta: byY }],
    [{ type: "text", text: ["two", "lines"], angle: 30, color: "tomato" }],
    [{ type: "trail" }, { size: byY }],
  ] as const) {
    it(`for the mark ${mark.type}`, async () => assertAlike(await fromSpec(chart(mark, encoding))));
  }
});

describe("pdflatex", () => {
  const range = (first, last) =>
    Array.from({ length: last - first + 1 }, (_, i) => String.fromCodePoint(first + i));
  const characters = [range(0, 0x45f), range(0x1e00, 0x222f), "車ﬁＡ"].flatMap((some) => [...some]);
  const captions = Array.from({ length: Math.ceil(characters.length / 40) }, (_, i) =>
    escapeLatex(characters.slice(40 * i, 40 * i + 40).join(" ")),
  );

  for (const [encoding, preamble] of [
    ["OT1", ""],
    ["T1", "\\usepackage[T1]{fontenc}"],
  ]) {
    it(`sets any character in captions and tables with ${encoding}`, () => {
      const folder = mkdtempSync(join(tmpdir(), "cidc-latex-"));
      const tables = captions.map(
        (text) =>
          `\\begin{table}\\caption{${text}}\\begin{tabular}{l}a\\\\\n${text}\\end{tabular}\\end{table}\\clearpage`,
      );
      try {
        writeFileSync(
          join(folder, "paper.tex"),
          `\\documentclass{article}${preamble}\\begin{document}\\listoftables\n${tables.join("\n")}\n\\end{document}\n`,
        );
        // The second run reads the captions back from the list of tables.
        for (const run of [1, 2]) {
          const flags = ["-draftmode", "-interaction=batchmode", "-halt-on-error", "paper.tex"];
          const { status } = spawnSync("pdflatex", flags, { cwd: folder });
          const log = readFileSync(join(folder, "paper.log"), "latin1");
          assert.deepEqual(log.match(/^(!|Missing character).*/gm), null, `run ${run}`);
          assert.equal(status, 0);
        }
      } finally {
        rmSync(folder, { recursive: true });
      }
    });
  }
});
