// Turns vega's SVG into PDF and PNG. Each format's libraries load at its first use.
import type { Drawing } from "./drawing.js";

/** Vectors and real text, with subsets of the fonts embedded. */
export async function toPdf(drawing: Drawing): Promise<Buffer> {
  return (await import("./pdf.js")).paintPdf(drawing);
}

/** At 600 dpi, on white. */
export async function toPng(drawing: Drawing): Promise<Buffer> {
  return (await import("./png.js")).paintPng(drawing);
}
