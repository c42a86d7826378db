// The font of a figure, as --font chooses it.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { InputError, show } from "../common/errors.js";
import { readFontFile, UnusableFont } from "./fonts/face.js";
import { bundledPath, type Font, FontStack, stackOf } from "./fonts/stack.js";

const NAMED: ReadonlyMap<string, Font> = new Map([
  ["serif", new FontStack("Tinos, Times New Roman, Times, serif", "Tinos")],
  ["sans", new FontStack("Arimo, Arial, Helvetica, sans-serif", "Arimo")],
]);
const byPath = new Map<string, Font>();

function fontFromFile(path: string): Font {
  try {
    const file = readFontFile(path);
    // The hash tells a family's files apart. The name after it lets a viewer of the SVG find the font.
    const hash = createHash("sha256").update(file.bytes).digest("hex").slice(0, 12);
    const name = String(file.face.familyName).replace(/[^\p{L}\p{N} ._-]/gu, "");
    const family = `font-${hash}, '${name}', serif`;
    return fontOfFamily(family) ?? new FontStack(family, file);
  } catch (error) {
    if (!(error instanceof UnusableFont)) throw error;
    throw new InputError(
      `--font: cannot use ${show(path, 200)}, as ${error.message}. Give serif, sans, or the path of a TTF, OTF or TTC file.`,
    );
  }
}

/** `choice` is "serif", "sans" or a path. */
export function openFont(choice = "serif"): Font {
  const named = NAMED.get(choice);
  if (named) return named;
  const font = byPath.get(resolve(choice)) ?? fontFromFile(choice);
  byPath.set(resolve(choice), font);
  return font;
}

/** Among serif, sans and the files that were opened. */
export function fontOfFamily(family: string): Font | undefined {
  return [...NAMED.values(), ...byPath.values()].find((font) => font.family === family);
}

function licenceOf({ source }: FontStack): string {
  if (typeof source === "string") return readFileSync(bundledPath(source, "LICENSE_FONT"), "utf8");
  // A font's own words must end neither the comment nor the page's <style>.
  return ["copyright", "license", "licenseURL"]
    .flatMap((key) => source.face.getName(key) ?? [])
    .join("\n")
    .replace(/[*<]/g, " ");
}

/** The regular face, for a web page whose charts are laid out for its widths. */
export function fontFaceCss(font: Font): string {
  const stack = stackOf(font);
  const [name] = font.family.split(",");
  const data = stack.file().bytes.toString("base64");
  return `/* ${licenceOf(stack)} */\n@font-face { font-family: ${name}; src: url(data:font/ttf;base64,${data}); }`;
}
