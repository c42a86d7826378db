import assert from "node:assert/strict";
import fc from "fast-check";
import { beyondLatex, escapeLatex } from "../../ts/figures/latex-text.js";

describe("text for LaTeX", () => {
  it("stays text", () => {
    assert.equal(
      escapeLatex("\\input{a_b} 5% [x] --y\n"),
      "\\textbackslash{}input\\{a\\_b\\} 5\\% {[}x] -{}-y ",
    );
  });

  it("keeps accented and Greek letters", () => {
    for (const [text, source] of [
      ["Łódź", "\\L{}\\'{o}d\\'{z}"],
      ["Lo\u0301dz", "L\\'{o}dz"],
      ["říš", "\\v{r}\\'{\\i}\\v{s}"],
      ["İğş", "\\.{I}\\u{g}\\c{s}"],
      ["ț", "\\textcommabelow{t}"],
      ["Åø", "\\r{A}\\o{}"],
      ["ą", "{\\fontencoding{T1}\\selectfont\\k{a}}"],
      ["ệ", "\\d{\\^{e}}"],
      ["δ ά µs", "$\\delta$ $\\acute{\\alpha}$ $\\mu$s"],
    ])
      assert.equal(escapeLatex(text), source);
    assert.deepEqual(beyondLatex("Tiếng Việt ở Đà Nẵng, Þórður, Ελληνικά, 5 m² ± 1°"), []);
  });

  it("gives the code points of what it cannot keep, and reports it", () => {
    assert.equal(escapeLatex("a 車"), "a {[}U+8ECA]");
    assert.deepEqual(beyondLatex("車 é 車 ж"), ["車", "ж"]);
  });

  it("is ASCII with matched braces for any text", () => {
    const check = (text) => {
      const source = escapeLatex(text).replace(/\\./g, "");
      assert.match(source, /^[ -~]*$/);
      assert.equal(source.split("{").length, source.split("}").length);
    };
    for (const unit of ["binary", "grapheme"] as const)
      fc.assert(fc.property(fc.string({ unit }), check), { seed: 1, numRuns: 500 });
  });
});
