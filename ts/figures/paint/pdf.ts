// svg-to-pdfkit paints the shapes. It has no font fallback and no right-to-left text, so it gets our glyphs.
import { once } from "node:events";
import PdfDocument from "pdfkit";
import svgToPdf from "svg-to-pdfkit";
import { InputError, printable } from "../../common/errors.js";
import { damagedFont, type Face } from "../fonts/face.js";
import type { Run } from "../fonts/shaping.js";
import type { Drawing } from "./drawing.js";
import { simplifiedSvg } from "./svg.js";

/** A PDF has no exponents. */
const decimal = (value: number): number => Number(value.toFixed(6));

/** pdfkit lays out text through its font. For this font a text is the index of a run that is shaped already. */
function shapedFont(face: Face, runs: readonly Run[]): Face {
  const layout = (index: string): Pick<Run, "glyphs" | "positions"> => {
    const { glyphs, positions } = runs[Number(index)];
    return {
      // svg-to-pdfkit leaves out glyphs without a width, such as vowel marks. It places each by its position.
      glyphs: glyphs.map((glyph) =>
        glyph.advanceWidth === 0 ? Object.create(glyph, { advanceWidth: { value: 1 } }) : glyph,
      ),
      // Copies, as pdfkit scales them in place. svg-to-pdfkit takes an offset as downwards, and a font as upwards.
      positions: positions.map((position) => ({ ...position, yOffset: -position.yOffset })),
    };
  };
  return Object.create(face, { layout: { value: layout } });
}

export async function paintPdf(drawing: Drawing): Promise<Buffer> {
  const { widthPt, heightPt } = drawing;
  const pdf = new PdfDocument({
    size: [widthPt, heightPt],
    margin: 0,
    font: "", // Otherwise it loads Helvetica.
    info: { Creator: "cidc-sim", CreationDate: new Date(0) },
  });
  // pdfkit's own dash() refuses a length of 0, which vega-lite's solid line and round dots have.
  pdf.dash = (lengths: number | number[], { phase = 0 }: { phase?: number } = {}) =>
    pdf.addContent(`[${[lengths].flat().map(decimal).join(" ")}] ${decimal(phase)} d`);
  const runs: Run[] = [];
  const faces: Face[] = [];
  const svg = simplifiedSvg(drawing, {
    width: widthPt,
    height: heightPt,
    unitsPerPt: 1,
    glyphs(run, sizePt) {
      if (!faces.includes(run.face)) {
        // pdfkit takes a parsed font, though its types do not say so.
        pdf.registerFont(`face${faces.length}`, shapedFont(run.face, runs) as never);
        faces.push(run.face);
      }
      runs.push(run);
      return `<text font-family="face${faces.indexOf(run.face)}" font-size="${sizePt}">${runs.length - 1}</text>`;
    },
  });
  const chunks: Buffer[] = [];
  pdf.on("data", (chunk: Buffer) => chunks.push(chunk));
  svgToPdf(pdf, svg, 0, 0, {
    assumePt: true,
    precision: 6,
    fontCallback: (family) => family,
    warningCallback(warning) {
      throw new InputError(
        `a mark cannot be painted (${printable(warning.slice(0, 200))}). Check its path or shape.`,
      );
    },
  });
  try {
    pdf.end();
  } catch (cause) {
    throw damagedFont(faces, cause);
  }
  await once(pdf, "end");
  return Buffer.concat(chunks);
}
