// Reads one typeface from a font file, and checks that a PDF can embed it.
import { readFileSync, statSync } from "node:fs";
import { create, type Font as Face } from "fontkit";
import { errorCode, InputError, show } from "../../common/errors.js";

export type { Face };

/** The largest collections of Chinese, Japanese and Korean fonts have about 120 MB. */
const MOST_MB = 200;
const SIGNATURES: readonly string[] = ["\0\x01\0\0", "true", "OTTO", "ttcf"];
/** Damage in these can keep fontkit busy without end. So their checksums must be right. */
const SHAPING_TABLES: readonly string[] = ["GDEF", "GSUB", "GPOS", "morx"];
const DAMAGED = "it is damaged or cut short";

/** Its message says why a file cannot serve, as in "it is a folder". */
export class UnusableFont extends Error {}

export interface FontFile {
  readonly bytes: Buffer;
  readonly face: Face;
}

interface Table {
  readonly offset: number;
  readonly length: number;
  readonly checkSum: number;
}

type Tables = Readonly<Record<string, Table | undefined>>;

const tablesOf = (face: Face): Tables =>
  (face as unknown as { directory: { tables: Tables } }).directory.tables;

function readBytes(path: string): Buffer {
  try {
    const stats = statSync(path);
    if (!stats.isFile()) throw new UnusableFont("it is not a regular file");
    if (stats.size > MOST_MB * 1e6) throw new UnusableFont(`it has more than ${MOST_MB} MB`);
    return readFileSync(path);
  } catch (error) {
    if (error instanceof UnusableFont) throw error;
    const code = errorCode(error);
    throw new UnusableFont(code === "ENOENT" ? "there is no such file" : `reading it gave ${code}`);
  }
}

function check(face: Face, fileBytes: number): void {
  const tables = tablesOf(face);
  if (Object.values(tables).some((table) => table && table.offset + table.length > fileBytes))
    throw new UnusableFont(DAMAGED);
  if (tables.sbix || tables.COLR || tables.CBDT) throw new UnusableFont("it is a colour font");
  if (tables.CFF2) throw new UnusableFont("a PDF cannot embed its variable (CFF2) outlines");
  if (!tables.glyf && !tables["CFF "]) throw new UnusableFont("it has no outlines");
  if (!tables.post || !(face.unitsPerEm > 0) || !face.postscriptName)
    throw new UnusableFont(DAMAGED);
  const rights = face["OS/2"]?.fsType;
  if (rights?.bitmapOnly || (rights?.noEmbedding && !rights.viewOnly && !rights.editable))
    throw new UnusableFont("its licence forbids embedding it in a PDF");
}

function isIntact(bytes: Buffer, { offset, length, checkSum }: Table): boolean {
  let sum = 0;
  for (let i = 0; i < length; i++) sum = (sum + (bytes[offset + i] << (24 - 8 * (i % 4)))) >>> 0;
  return sum === checkSum;
}

/** fontkit reads a table at its first use, so this uses those that painting needs. */
function trySetting(face: Face, bytes: Buffer): void {
  for (const name of SHAPING_TABLES) {
    const table = tablesOf(face)[name];
    if (table && !isIntact(bytes, table)) throw new UnusableFont(DAMAGED);
  }
  const subset = face.createSubset();
  for (const glyph of face.layout("Ag0").glyphs) subset.includeGlyph(glyph);
  subset.encode();
}

/** Of a collection it takes the regular face, or else the first. A face that is not wanted skips the slow check. */
export function readFontFile(path: string, isWanted = (_: Face): boolean => true): FontFile {
  const bytes = readBytes(path);
  if (!SIGNATURES.includes(bytes.toString("latin1", 0, 4)))
    throw new UnusableFont("it is not a TrueType or OpenType font");
  try {
    const parsed = create(bytes);
    const faces = "fonts" in parsed ? parsed.fonts : [parsed];
    const face = faces.find(({ subfamilyName }) => subfamilyName === "Regular") ?? faces[0];
    check(face, bytes.length);
    if (isWanted(face)) trySetting(face, bytes);
    return { bytes, face };
  } catch (error) {
    throw error instanceof UnusableFont ? error : new UnusableFont(DAMAGED);
  }
}

export function covers(face: Face, text: string): boolean {
  return [...text].every((character) => face.hasGlyphForCodePoint(character.codePointAt(0) ?? 0));
}

/** For damage that shows only when a glyph is painted or embedded. */
export function damagedFont(faces: readonly Face[], cause: unknown): InputError {
  const names = faces.map(({ postscriptName }) => show(postscriptName)).join(" or ");
  return new InputError(`the font ${names} has a damaged glyph. Choose another with --font.`, {
    cause,
  });
}
