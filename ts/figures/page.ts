// The sheet that a figure is drawn on, and text as it fits there. All lengths are in points.
import { openFont } from "./font.js";
import type { Font } from "./fonts/stack.js";
import { type FigureOptions, lengthPt, SIZES, USUAL_FONT_PT } from "./options.js";

const graphemes = new Intl.Segmenter("en", { granularity: "grapheme" });

export class Page {
  readonly widthPt: number;
  /** Undefined if the figure may take the height that it needs. */
  readonly heightPt: number | undefined;
  readonly font: Font;
  readonly fontPt: number;
  readonly isGrey: boolean;

  constructor({ size = "single", width, height, font, fontPt, grey = false }: FigureOptions = {}) {
    const preset: { widthPt: number; fontPt?: number; font?: string } = SIZES[size];
    const rounded = (points: number): number => Number(points.toFixed(3));
    this.widthPt = rounded(width === undefined ? preset.widthPt : lengthPt(width, "--width"));
    this.heightPt = height === undefined ? undefined : rounded(lengthPt(height, "--height"));
    this.font = openFont(font ?? preset.font);
    this.fontPt = fontPt ?? preset.fontPt ?? USUAL_FONT_PT;
    this.isGrey = grey;
  }

  /** A length that suits text of 8 pt, in proportion to this page's text. */
  scaled(points: number): number {
    return (points * this.fontPt) / USUAL_FONT_PT;
  }

  /** From one line of text to the next. */
  get linePt(): number {
    return this.scaled(9);
  }

  /** Of the widest. */
  textPt(...texts: readonly string[]): number {
    return texts.reduce((most, text) => Math.max(most, this.font.widthPt(text, this.fontPt)), 0);
  }

  /** Lines that fit, broken at spaces where there are any. Cutting a label could make two the same. */
  wrap(text: string, widthPt: number): string[] {
    const lines = [""];
    const words = text
      .trim()
      .split(/(?<=[ /])/)
      .flatMap((word) =>
        this.textPt(word.trimEnd()) > widthPt
          ? Array.from(graphemes.segment(word), ({ segment }) => segment)
          : word,
      );
    for (const word of words) {
      const longer = lines[lines.length - 1] + word;
      if (longer === word || this.textPt(longer.trimEnd()) <= widthPt)
        lines[lines.length - 1] = longer;
      else lines.push(word);
    }
    return lines.map((line) => line.trim());
  }
}
