import { openFont } from "./font.js";

export const FONT_FAMILY = openFont().family;
export const FONT_PT = 8;
export const textWidth = (text: string, size: number = FONT_PT): number =>
  openFont().widthPt(text, size);

/** Lines that fit, broken at spaces where there are any. Cutting a label could make two the same. */
export function wrap(text: string, widthPt: number): string[] {
  const lines = [""];
  const words = text
    .split(/(?<=[ /])/)
    .flatMap((word) => (textWidth(word) > widthPt ? [...word] : word));
  for (const word of words) {
    const longer = lines[lines.length - 1] + word;
    if (textWidth(longer.trimEnd()) <= widthPt) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines.map((line) => line.trimEnd());
}
