// resvg paints the PNG. It gets text as outlines, so it reads no font and shows the same glyphs as the PDF.
import { crc32 } from "node:zlib";
import { InputError } from "../../common/errors.js";
import { damagedFont } from "../fonts/face.js";
import type { Run } from "../fonts/shaping.js";
import type { Drawing } from "./drawing.js";
import { type Rasteriser, resvg } from "./resvg.js";
import { simplifiedSvg } from "./svg.js";

const DPI = 600;
const PIXELS_PER_PT = DPI / 72;
/** A pixel takes four bytes in each layer. An A3 page has 70 million. */
const MOST_PIXELS = 1e8;
/** The signature and the IHDR chunk. */
const HEADER_BYTES = 33;
const CLIP_RECTANGLE = /<clipPath id="([^"]*)"><rect x="0" y="0" width="([^"]*)" height="([^"]*)"/g;

/** The start and length of the page's part that a clip may show, counted from a group's origin. It is never empty. */
function shownSpan(originPt: number, pagePt: number, clipPt: number | undefined): [number, number] {
  if (clipPt === undefined) return [-originPt, pagePt];
  const start = Math.min(Math.max(0, originPt - 1), pagePt - 1);
  const end = Math.min(pagePt, originPt + clipPt + 1);
  return [start - originPt, Math.max(1, end - start)];
}

/**
 * resvg 2.6 paints a clipped group on a layer as large as its contents before clipping. That can take gigabytes,
 * and aborts the process if they lie wholly off the page. A filter that changes nothing limits the layer to the part
 * of the page that shows. vega moves the groups around a clip, and never turns or scales them.
 */
function withBoundedLayers(svg: string, { widthPt, heightPt }: Drawing): string {
  const rectangles = new Map(
    [...svg.matchAll(CLIP_RECTANGLE)].map(([, id, ...size]) => [id, size.map(Number)]),
  );
  const origins = [[0, 0]];
  return svg.replace(/<g\b[^>]*(?<!\/)>|<\/g>/g, (tag, at: number) => {
    if (tag === "</g>") {
      origins.pop();
      return tag;
    }
    const [, dx = 0, dy = 0] = /translate\(([^,]+),([^)]+)\)/.exec(tag) ?? [];
    const [outerX, outerY] = origins[origins.length - 1];
    const [x, y] = [outerX + Number(dx), outerY + Number(dy)];
    origins.push([x, y]);
    const clip = /clip-path="url\(#([^)]*)/.exec(tag);
    if (!clip) return tag;
    const [clipWidth, clipHeight] = rectangles.get(clip[1]) ?? [];
    const [left, width] = shownSpan(x, widthPt, clipWidth);
    const [top, height] = shownSpan(y, heightPt, clipHeight);
    const region = `filterUnits="userSpaceOnUse" x="${left}" y="${top}" width="${width}" height="${height}"`;
    const filter = `<filter id="layer${at}" ${region} color-interpolation-filters="sRGB"><feOffset/></filter>`;
    return `${filter}<g filter="url(#layer${at})"${tag.slice(2)}`;
  });
}

function outlines({ face, glyphs, positions }: Run, sizePt: number): string {
  const scale = sizePt / face.unitsPerEm;
  let x = 0;
  try {
    const paths = glyphs.map(({ path }, i) => {
      const { xAdvance, xOffset, yOffset } = positions[i];
      const placed = path.transform(scale, 0, 0, -scale, scale * (x + xOffset), -scale * yOffset);
      x += xAdvance;
      return placed.toSVG();
    });
    return `<path d="${paths.join("")}"/>`;
  } catch (cause) {
    throw damagedFont([face], cause);
  }
}

function dpiChunk(): Buffer {
  const chunk = Buffer.alloc(21);
  const perMetre = Math.round(DPI / 0.0254);
  chunk.writeUInt32BE(9);
  chunk.write("pHYs", 4);
  chunk.writeUInt32BE(perMetre, 8);
  chunk.writeUInt32BE(perMetre, 12);
  chunk[16] = 1; // The unit is the metre.
  chunk.writeUInt32BE(crc32(chunk.subarray(4, 17)), 17);
  return chunk;
}

export async function paintPng(drawing: Drawing, rasteriser?: Rasteriser): Promise<Buffer> {
  const [width, height] = [drawing.widthPt, drawing.heightPt].map((lengthPt) =>
    Math.max(1, Math.round(lengthPt * PIXELS_PER_PT)),
  );
  if (!(width * height <= MOST_PIXELS))
    throw new InputError(
      `a PNG of ${width} by ${height} pixels is too large to paint. Make the figure smaller, or leave png out of --formats.`,
    );
  const svg = simplifiedSvg(drawing, {
    width,
    height,
    unitsPerPt: PIXELS_PER_PT,
    glyphs: outlines,
  });
  const png = await (rasteriser ?? (await resvg()))(withBoundedLayers(svg, drawing));
  return Buffer.concat([png.subarray(0, HEADER_BYTES), dpiChunk(), png.subarray(HEADER_BYTES)]);
}
