// Tinos has the metrics of Times, and Greek letters and superscripts.
import { createRequire } from "node:module";
import { type Font, openSync } from "fontkit";

export const FONT_FAMILY = "Tinos, Times New Roman, Times, serif";
export const FONT_PT = 8;
export const FONT_FILE: string = createRequire(import.meta.url).resolve(
  "@expo-google-fonts/tinos/400Regular/Tinos_400Regular.ttf",
);

let font: Font | undefined;

export function textWidth(text: string, size: number = FONT_PT): number {
  font ??= openSync(FONT_FILE) as Font;
  let units = 0;
  for (const character of text)
    units += font.glyphForCodePoint(character.codePointAt(0) ?? 0).advanceWidth;
  return (units * size) / font.unitsPerEm;
}
