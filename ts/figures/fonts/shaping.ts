// From a line of text to positioned glyphs. Widths, the PDF and the PNG all come from here, so they agree.
import { createRequire } from "node:module";
import type { Bidi } from "bidi-js";
import type { Glyph, GlyphPosition } from "fontkit";
import type { Face } from "./face.js";

/** Glyphs of one face, from left to right. Positions are in the face's units. */
export interface Run {
  readonly face: Face;
  readonly glyphs: Glyph[];
  readonly positions: GlyphPosition[];
  widthEm: number;
}

/** Characters in reading order that can be shaped in one call. */
interface Segment {
  text: string;
  /** The index in the line of its first character. */
  readonly start: number;
  readonly face: Face;
  readonly isRightToLeft: boolean;
  readonly kind: string;
}

const CLUSTER = /\P{M}[\p{M}\u200c\u200d]*|\p{M}+/gu;
const INVISIBLE = /\p{Default_Ignorable_Code_Point}/gu;
/** No character below U+0590 runs from right to left. */
const MAY_BE_RIGHT_TO_LEFT = /[\u0590-\u08ff\u200f\u202b\u202e\u2067\ufb1d-\u{1efff}]/u;

let loaded: Bidi | undefined;

function bidi(): Bidi {
  loaded ??= (createRequire(import.meta.url)("bidi-js") as () => Bidi)();
  return loaded;
}

const normalised = (text: string): string => text.normalize("NFC").replace(/\p{Cc}/gu, " ");

/** Each visible character with its combining marks. */
export function clustersOf(text: string): string[] {
  return normalised(text).replace(INVISIBLE, "").match(CLUSTER) ?? [];
}

/** fontkit applies one script's rules in a call, so a segment ends at a space, and where Latin meets another script. */
function kindOf(cluster: string): string {
  if (cluster === " ") return "space";
  return /^[\p{sc=Latin}\p{sc=Common}]/u.test(cluster) ? "latin" : "other";
}

/** From left to right. The line's first letter sets its direction, as in Unicode's bidirectional algorithm. */
function segmentsOf(line: string, faceFor: (cluster: string) => Face): Segment[] {
  const embedding = MAY_BE_RIGHT_TO_LEFT.test(line) ? bidi().getEmbeddingLevels(line) : undefined;
  const levelAt = (index: number): number => embedding?.levels[index] ?? 0;
  const segments: Segment[] = [];
  for (const { 0: cluster, index: start } of line.matchAll(CLUSTER)) {
    const visible = cluster.replace(INVISIBLE, "");
    if (visible === "") continue;
    const isRightToLeft = levelAt(start) % 2 === 1;
    const mirrored = isRightToLeft ? bidi().getMirroredCharacter(visible) : null;
    const face = faceFor(mirrored ?? visible);
    const kind = kindOf(visible);
    const text = mirrored ?? cluster;
    const last = segments.at(-1);
    if (last?.face === face && last.kind === kind && levelAt(last.start) === levelAt(start))
      last.text += text;
    else segments.push({ text, start, face, isRightToLeft, kind });
  }
  if (!embedding) return segments;
  const byStart = new Map(segments.map((segment) => [segment.start, segment]));
  return bidi()
    .getReorderedIndices(line, embedding)
    .flatMap((index) => byStart.get(index) ?? []);
}

/** From left to right. */
export function shape(text: string, faceFor: (cluster: string) => Face): Run[] {
  const runs: Run[] = [];
  for (const segment of segmentsOf(normalised(text), faceFor)) {
    const { face } = segment;
    const direction = segment.isRightToLeft ? "rtl" : "ltr";
    // Brackets are mirrored already.
    const shaped = face.layout(segment.text, { rtlm: false }, undefined, undefined, direction);
    if (runs.at(-1)?.face !== face) runs.push({ face, glyphs: [], positions: [], widthEm: 0 });
    const run = runs[runs.length - 1];
    for (const [i, glyph] of shaped.glyphs.entries()) {
      run.glyphs.push(glyph);
      run.positions.push(shaped.positions[i]);
    }
    run.widthEm += shaped.advanceWidth / face.unitsPerEm;
  }
  return runs;
}
