// A font with its fallbacks: first the chosen one, then those that we bring, then the system's.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { create } from "fontkit";
import { InputError, show } from "../../common/errors.js";
import { covers, type Face, type FontFile } from "./face.js";
import { clustersOf, type Run, shape } from "./shaping.js";
import { fontSearch } from "./system.js";

/** Named as in vega's text items and in CSS. */
export interface TextStyle {
  readonly fontWeight?: string | number | undefined;
  readonly fontStyle?: string | undefined;
}

export interface Font {
  /** CSS font-family for vega's config.font. It identifies the font. */
  readonly family: string;
  /** The advance width as it is painted, fallbacks included. */
  widthPt(text: string, sizePt: number, style?: TextStyle): number;
  /** The characters of the text for which no font has a glyph. */
  missing(text: string): string[];
}

/** Tinos has the metrics of Times, and Arimo those of Arial and Helvetica. Both have Greek, Cyrillic and Hebrew. */
const BUNDLED = ["Tinos", "Arimo"] as const;
export type BundledName = (typeof BUNDLED)[number];

const MOST_CACHED_WIDTHS = 50_000;
const bundledFiles = new Map<string, FontFile>();
const searchSystem = fontSearch();

export function bundledPath(name: BundledName, file: string): string {
  return createRequire(import.meta.url).resolve(`@expo-google-fonts/${name.toLowerCase()}/${file}`);
}

const isBold = ({ fontWeight }: TextStyle): boolean =>
  fontWeight === "bold" || fontWeight === "bolder" || Number(fontWeight) >= 600;
const isItalic = ({ fontStyle }: TextStyle): boolean =>
  fontStyle === "italic" || fontStyle === "oblique";
const variantOf = (style: TextStyle): string =>
  `${isBold(style) ? "700Bold" : "400Regular"}${isItalic(style) ? "_Italic" : ""}`;

function bundledFile(name: BundledName, style: TextStyle): FontFile {
  const variant = variantOf(style);
  const key = `${variant}/${name}_${variant}.ttf`;
  let file = bundledFiles.get(key);
  if (!file) {
    const bytes = readFileSync(bundledPath(name, key));
    file = { bytes, face: create(bytes) as Face };
    bundledFiles.set(key, file);
  }
  return file;
}

/** A face that lacks the style is thickened or slanted, which keeps its widths. */
export interface StyledRun extends Run {
  readonly needsBold: boolean;
  readonly needsSlant: boolean;
}

export class FontStack implements Font {
  private readonly widthsEm = new Map<string, number>();

  constructor(
    readonly family: string,
    readonly source: BundledName | FontFile,
  ) {}

  file(style: TextStyle = {}): FontFile {
    return typeof this.source === "string" ? bundledFile(this.source, style) : this.source;
  }

  widthPt(text: string, sizePt: number, style: TextStyle = {}): number {
    const key = `${variantOf(style)} ${text}`;
    let widthEm = this.widthsEm.get(key);
    if (widthEm === undefined) {
      widthEm = this.runs(text, style).reduce((sum, run) => sum + run.widthEm, 0);
      if (this.widthsEm.size === MOST_CACHED_WIDTHS) this.widthsEm.clear();
      this.widthsEm.set(key, widthEm);
    }
    return widthEm * sizePt;
  }

  missing(text: string): string[] {
    const lacking = clustersOf(text).flatMap((cluster) => {
      const face = this.faceFor(cluster, {});
      return [...cluster].filter((character) => !covers(face, character));
    });
    return [...new Set(lacking)];
  }

  runs(text: string, style: TextStyle = {}): StyledRun[] {
    try {
      return shape(text, (cluster) => this.faceFor(cluster, style)).map((run) => ({
        ...run,
        needsBold: isBold(style) && (run.face["OS/2"]?.usWeightClass ?? 400) < 600,
        needsSlant: isItalic(style) && run.face.italicAngle === 0,
      }));
    } catch (cause) {
      throw new InputError(
        `the text ${show(text)} cannot be set, as the font that has its characters is damaged or not supported. Choose another with --font.`,
        { cause },
      );
    }
  }

  /** If no font has the character with its marks, one that has the character. Failing that, the chosen font shows a box. */
  private faceFor(cluster: string, style: TextStyle): Face {
    const [base] = cluster;
    return (
      this.covering(cluster, style) ??
      (base === cluster ? undefined : this.covering(base, style)) ??
      this.file(style).face
    );
  }

  private covering(text: string, style: TextStyle): Face | undefined {
    const chosen = this.file(style).face;
    if (covers(chosen, text)) return chosen;
    const name = BUNDLED.find((one) => covers(bundledFile(one, style).face, text));
    return name ? bundledFile(name, style).face : searchSystem(text);
  }
}

export function stackOf(font: Font): FontStack {
  if (font instanceof FontStack) return font;
  throw new TypeError("The font does not come from openFont.");
}
