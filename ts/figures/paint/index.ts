// Turns vega's SVG into PDF and PNG. Each format's libraries load at its first use.
import type { Font } from "../font.js";

export interface Drawing {
  /** As vega writes it. All its text is set in `font`, whatever family it names. */
  readonly svg: string;
  readonly widthPt: number;
  readonly heightPt: number;
  readonly font: Font;
}

/** Vectors and real text, with subsets of the fonts embedded. */
export async function toPdf(drawing: Drawing): Promise<Buffer> {
  return (await import("./pdf.js")).paintPdf(drawing);
}

/** At 600 dpi, on white. */
export async function toPng(drawing: Drawing): Promise<Buffer> {
  return (await import("./png.js")).paintPng(drawing);
}
