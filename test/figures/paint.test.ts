import assert from "node:assert/strict";
import { crc32 } from "node:zlib";
import { openFont } from "../../ts/figures/font.js";
import { bundledPath } from "../../ts/figures/fonts/stack.js";
import { toPdf, toPng } from "../../ts/figures/paint/index.js";
import { paintPng } from "../../ts/figures/paint/png.js";
import { wasmResvg } from "../../ts/figures/paint/resvg.js";
import { bare, chart, fromSpec, label, pageOf, pixelsOf } from "./drawings.js";

const square = (attributes) => `<path d="M0,0h72v72h-72Z" ${attributes}/>`;
const centreOf = async (body) => [...pixelsOf(await toPng(bare(body)), 9, 9).subarray(160, 163)];

/** How much is painted, and where it ends on the right. */
async function inkOf(drawing) {
  const pixels = pixelsOf(await toPng(drawing), 600, 600);
  let [amount, right] = [0, 0];
  for (let i = 0; i < 600 * 600; i++) {
    amount += 255 - pixels[4 * i];
    if (pixels[4 * i] < 128) right = Math.max(right, (i % 600) + 1);
  }
  return { amount, rightPt: (right * 72) / 600 };
}

describe("a PDF", () => {
  it("has exactly the size asked for, and real text at exactly its size", async () => {
    const pdf = await toPdf(bare(label("Łódź δ"), openFont(), 255.118, 100.25));
    const [file, page] = [pdf.toString("latin1"), pageOf(pdf)];
    assert.match(file, /\/MediaBox \[0 0 255\.118 100\.25\]/);
    assert.match(file, /\/FontName \/[A-Z]{6}\+Tinos-Regular/);
    assert.doesNotMatch(file, /Type3|Helvetica/);
    assert.match(page, / 8\.5 Tf/);
    assert.equal(page.match(/ Tj/g)?.length, 6);
    for (const matrix of page.match(/.* (cm|Tm)$/gm) ?? []) assert.match(matrix, /^1 0 0 -?1 /);
  });

  it("embeds the bold and italic faces that its text asks for", async () => {
    const body = label("a", 'font-weight="700"') + label("b", 'font-style="italic"');
    const file = (await toPdf(bare(body, openFont("sans")))).toString("latin1");
    const names = [...file.matchAll(/\/FontName \/\w+\+(\S+)/g)].map(([, name]) => name);
    assert.deepEqual(names.sort(), ["Arimo-Bold", "Arimo-Italic"]);
  });

  it("keeps marks that have no width", async () => {
    assert.equal(pageOf(await toPdf(bare(label("q\u0303")))).match(/ Tj/g)?.length, 2);
  });

  it("takes dashes of no length", async () => {
    const pdf = await toPdf(bare(square('stroke="red" stroke-dasharray="0,4"')));
    assert.match(pageOf(pdf), /\[0 4\] 0 d/);
  });
});

describe("a PNG", () => {
  it("has 600 dpi, and says so", async () => {
    const png = await toPng(bare("", openFont(), 255.118, 36));
    assert.deepEqual([png.readUInt32BE(16), png.readUInt32BE(20)], [2126, 300]);
    const at = png.indexOf("pHYs");
    assert.equal(png.readUInt32BE(at + 4), 23622);
    assert.equal(png.readUInt32BE(at + 13), crc32(png.subarray(at, at + 13)));
  });

  it("takes CSS's colours, with their opacity", async () => {
    assert.deepEqual(await centreOf(square('fill="rebeccapurple"')), [102, 51, 153]);
    assert.deepEqual(await centreOf(square('fill="hsl(120, 100%, 50%)"')), [0, 255, 0]);
    assert.deepEqual(await centreOf(square('fill="#000000cc" opacity="0.5"')), [153, 153, 153]);
  });

  it("paints text as wide as it was measured", async () => {
    for (const text of ["AVATAR To H", "H שיטה 12 (b) H"]) {
      const { rightPt } = await inkOf(bare(label(text)));
      assert.ok(Math.abs(rightPt - 10 - openFont().widthPt(text, 8.5)) < 0.4, text);
    }
  });

  it("thickens and slants a font that has one face", async () => {
    const font = openFont(bundledPath("Arimo", "400Regular/Arimo_400Regular.ttf"));
    const plain = await inkOf(bare(label("H"), font));
    const bold = await inkOf(bare(label("H", 'font-weight="bold"'), font));
    const italic = await inkOf(bare(label("H", 'font-style="italic"'), font));
    assert.ok(bold.amount > 1.2 * plain.amount);
    assert.ok(italic.rightPt > plain.rightPt + 1);
  });

  it("survives marks that lie far off the page", async () => {
    const far = '<path d="M900,900h5v5Z" fill="red" opacity="0.5"/>';
    const clipped = `<g clip-path="url(#clip1)">${far}</g>`;
    const clip =
      '<defs><clipPath id="clip1"><rect x="0" y="0" width="50" height="50"/></clipPath></defs>';
    const body = `${far}${clipped}<g transform="translate(900,900)">${clipped}</g>${clip}`;
    assert.equal((await inkOf(bare(body))).amount, 0);
  });

  it("is the same from WebAssembly", async () => {
    const drawing = await fromSpec(chart({ type: "line", point: true, clip: true, opacity: 0.5 }));
    assert.ok((await toPng(drawing)).equals(await paintPng(drawing, await wasmResvg())));
  });

  it("is refused if it would fill the memory", () =>
    assert.rejects(toPng(bare("", openFont(), 5000, 5000)), {
      name: "InputError",
      message: /too large/,
    }));
});

for (const paint of [toPdf, toPng]) {
  describe(paint.name, () => {
    it("gives the same bytes whatever was painted before", async () => {
      const drawing = bare(label("oz &amp; &lt;b&gt; שלום"));
      const first = await paint(drawing);
      await paint(bare(label("ó ź שלום oz")));
      assert.ok(first.equals(await paint(drawing)));
    });

    it("names what it cannot paint", async () => {
      const stops = [0, 1].map((offset) => ({ offset, color: "red" }));
      for (const [drawing, message] of [
        [await fromSpec(chart({ type: "point", color: "reddish" })), /the colour "reddish"/],
        [await fromSpec(chart({ type: "bar", blend: "multiply" })), /the blend mode "multiply"/],
        [await fromSpec(chart({ type: "bar", color: { gradient: "radial", stops } })), /radial/],
        [bare('<image xlink:href="a.png" width="5" height="5"/>'), /an image mark/],
        [bare('<path d="M0,0LNaN,3" stroke="red"/>'), /not a number/],
        [bare('<path d="M0,0L1e+30,3" stroke="red"/>'), /beyond 1e21/],
        [bare("<script>1</script>"), /<script>/],
      ] as const)
        await assert.rejects(paint(drawing), { name: "InputError", message });
    });
  });
}
