import type { Font } from "../fonts/stack.js";

export interface Drawing {
  /** As vega writes it. All its text is set in `font`, whatever family it names. */
  readonly svg: string;
  readonly widthPt: number;
  readonly heightPt: number;
  readonly font: Font;
}
