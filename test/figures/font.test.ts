import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { fontFaceCss, fontOfFamily, openFont } from "../../ts/figures/font.js";
import { bundledPath } from "../../ts/figures/fonts/stack.js";
import { fontSearch } from "../../ts/figures/fonts/system.js";
import { reversed, visualOrder } from "./drawings.js";

const ARIMO = readFileSync(bundledPath("Arimo", "400Regular/Arimo_400Regular.ttf"));
const TINOS = readFileSync(bundledPath("Tinos", "400Regular/Tinos_400Regular.ttf"));
/** A noncharacter, which no font may have. */
const NO_GLYPH = "\u{10ffff}";

const near = (actual, wanted) => assert.ok(Math.abs(actual - wanted) < 0.01, `${actual}`);
const tableAt = (font, name) => font.readUInt32BE(font.indexOf(name) + 8);

function changed(change) {
  const copy = Buffer.from(ARIMO);
  change(copy);
  return copy;
}

/** A collection that holds Arimo alone. */
function collection() {
  const header = Buffer.from("74746366000100000000000100000010", "hex");
  const moved = changed((font) => {
    for (let at = 20; at < 12 + 16 * font.readUInt16BE(4); at += 16)
      font.writeUInt32BE(font.readUInt32BE(at) + header.length, at);
  });
  return Buffer.concat([header, moved]);
}

describe("a font", () => {
  let folder;
  before(() => {
    folder = mkdtempSync(join(tmpdir(), "cidc-fonts-"));
  });
  after(() => rmSync(folder, { recursive: true }));

  function written(name, bytes) {
    writeFileSync(join(folder, name), bytes);
    return join(folder, name);
  }

  it("has the widths of Times or of Helvetica", () => {
    near(openFont().widthPt("M0", 10), 8.89 + 5);
    near(openFont("serif").widthPt("M0", 10, { fontWeight: "bold" }), 9.44 + 5);
    near(openFont("sans").widthPt("M0", 10), 8.33 + 5.56);
  });

  it("comes from a file or a collection, and is found by its family", () => {
    const files = [written("a.ttf", ARIMO), written("a.ttc", collection())];
    const fonts = [...files, "sans", "serif"].map((choice) => openFont(choice));
    for (const font of fonts) assert.equal(fontOfFamily(font.family), font);
    for (const font of fonts.slice(0, 2)) near(font.widthPt("M0", 10), 8.33 + 5.56);
    assert.equal(openFont(files[0]), fonts[0]);
    assert.equal(fontOfFamily("Futura"), undefined);
  });

  it("is refused with the reason if its file cannot serve", () => {
    const huge = written("huge.ttf", ARIMO);
    truncateSync(huge, 3e8);
    const restricted = changed((font) => font.writeUInt16BE(2, tableAt(font, "OS/2") + 8));
    const bitmaps = changed((font) => font.write("EBDT", font.indexOf("glyf")));
    const blank = changed((font) => font.fill(0, 1000));
    const flipped = changed((font) => font.writeUInt8(255, tableAt(font, "GSUB") + 200));
    for (const [path, reason] of [
      ["Sans", "no such file"],
      [folder, "not a regular file"],
      [huge, "more than 200 MB"],
      [written("empty.ttf", ""), "not a TrueType or OpenType font"],
      [written("cut.ttf", ARIMO.subarray(0, 1e5)), "damaged"],
      [written("blank.ttf", blank), "damaged"],
      [written("flipped.ttf", flipped), "damaged"],
      [written("bitmaps.ttf", bitmaps), "no outlines"],
      [written("restricted.ttf", restricted), "forbids embedding"],
    ]) {
      const message = new RegExp(`^--font: .*${reason}.*Give serif, sans`);
      assert.throws(() => openFont(path), { name: "InputError", message });
    }
  });

  it("names each character that no font has, once", () => {
    assert.deepEqual(openFont().missing(`Łódź δ≤λ ж שלום\u200f\n`), []);
    assert.deepEqual(openFont().missing(`a${NO_GLYPH}b${NO_GLYPH}`), [NO_GLYPH]);
  });

  it("keeps digits, Latin words and brackets in order in right-to-left text", () => {
    const [method, good] = ["שיטה", "טובה"];
    assert.equal(
      visualOrder(`${method} 123 (two hop) ${good}`),
      `${reversed(good)} (two hop) 123 ${reversed(method)}`,
    );
    assert.equal(visualOrder(`CIDC, ${method} 4.5`), `CIDC, 4.5 ${reversed(method)}`);
  });

  it("measures any text", () => {
    const unit = fc.constantFrom(..."aV (1.ש\u05b8ب\u0301\u200d\u202e\u2067\t😀", "\ud800");
    const isMeasured = (text) => openFont().widthPt(text, 8) >= 0;
    fc.assert(fc.property(fc.string({ unit }), isMeasured), { seed: 1, numRuns: 300 });
  });

  it("goes into a web page with its licence", () => {
    for (const font of [openFont("sans"), openFont(written("web.ttf", ARIMO))]) {
      const [, comment, rule] = /^\/\*(.*?)\*\/\n(.*)$/s.exec(fontFaceCss(font)) ?? [];
      assert.match(comment, /licen[sc]e/i);
      assert.ok(rule.startsWith(`@font-face { font-family: ${font.family.split(",")[0]};`));
      assert.ok(rule.includes(ARIMO.toString("base64")));
    }
  });

  it("is searched for in a fixed order, past damaged files and styled faces", () => {
    mkdirSync(join(folder, "system/deep"), { recursive: true });
    written("system/a.ttf", ARIMO.subarray(0, 500));
    written("system/b-Bold.ttf", ARIMO);
    written("system/deep/c.ttf", TINOS);
    written("system/e.ttf", ARIMO);
    const search = fontSearch([join(folder, "absent"), join(folder, "system")]);
    assert.equal(search(NO_GLYPH), undefined);
    assert.equal(search("a")?.familyName, "Tinos");
  });
});
