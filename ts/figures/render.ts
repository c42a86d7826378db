// One spec to SVG, and that SVG to PDF and PNG. No output depends on the clock or on the system's fonts.
import { once } from "node:events";
import { crc32 } from "node:zlib";
import { renderAsync } from "@resvg/resvg-js";
import PdfDocument from "pdfkit";
import svgToPdf from "svg-to-pdfkit";
import * as vega from "vega";
import { compile, type TopLevelSpec } from "vega-lite";
import { FONT_FAMILY, FONT_FILE, textWidth } from "./font.js";

export interface Drawing {
  readonly svg: string;
  readonly widthPt: number;
  readonly heightPt: number;
}

const DPI = 600;

interface TextItem {
  readonly font?: string;
  readonly fontSize?: number;
}

// Without a canvas vega guesses the width of text, up to twice too wide. The hook is global, so other
// fonts keep what they had.
const metrics = (
  vega as unknown as { textMetrics: { width(item: TextItem, text: unknown): number } }
).textMetrics;
const otherWidth = metrics.width;
metrics.width = (item: TextItem & { limit?: number }, text: unknown): number =>
  item.font === FONT_FAMILY
    ? Math.min(textWidth(String(text ?? "").trim(), item.fontSize), item.limit || Infinity)
    : otherWidth(item, text);

export function toVega(spec: TopLevelSpec): vega.Spec {
  return compile(spec, { logger: vega.logger(vega.Error) }).spec;
}

export async function draw(spec: TopLevelSpec): Promise<Drawing> {
  vega.resetSVGDefIds();
  const view = new vega.View(vega.parse(toVega(spec)), { renderer: "none", logLevel: vega.Error });
  const raw = await view.toSVG();
  view.finalize();
  const size = /width="([\d.]+)" height="([\d.]+)"/.exec(raw);
  if (!size) throw new Error("vega drew an SVG without a size.");
  const svg = raw
    .replace(size[0], `width="${size[1]}pt" height="${size[2]}pt"`)
    // This is vega-lite's solid line, which pdfkit refuses.
    .replaceAll(' stroke-dasharray="1,0"', "");
  return { svg, widthPt: Number(size[1]), heightPt: Number(size[2]) };
}

/** vega-lite cannot fit stacked panels to a width, so measure what their labels take, and give them the rest. */
export async function fitted(spec: TopLevelSpec): Promise<TopLevelSpec> {
  if (!("vconcat" in spec)) return spec;
  const spare = Number(spec.usermeta?.widthPt) - (await draw(spec)).widthPt;
  const vconcat = spec.vconcat.map((panel) => ({
    ...panel,
    width: Math.max(20, ("width" in panel ? Number(panel.width) : 0) + spare),
  }));
  return { ...spec, vconcat } as TopLevelSpec;
}

export async function toPdf({ svg, widthPt, heightPt }: Drawing): Promise<Buffer> {
  const document = new PdfDocument({
    size: [widthPt, heightPt],
    margin: 0,
    font: FONT_FILE,
    info: { Creator: "cidc-sim", CreationDate: new Date(0) },
  });
  const chunks: Buffer[] = [];
  document.on("data", (chunk: Buffer) => chunks.push(chunk));
  // It would scale a size in points by 4/3, as for a screen.
  const unitless = svg.replace(/width="([\d.]+)pt" height="([\d.]+)pt"/, 'width="$1" height="$2"');
  svgToPdf(document, unitless, 0, 0, {
    assumePt: true,
    width: widthPt,
    height: heightPt,
    fontCallback: () => FONT_FILE,
  });
  document.end();
  await once(document, "end");
  return Buffer.concat(chunks);
}

/** The PNG chunk that gives the resolution, so that the picture is placed at its true size. */
function resolutionChunk(): Buffer {
  const chunk = Buffer.alloc(21);
  const perMetre = Math.round(DPI / 0.0254);
  chunk.writeUInt32BE(9, 0);
  chunk.write("pHYs", 4);
  chunk.writeUInt32BE(perMetre, 8);
  chunk.writeUInt32BE(perMetre, 12);
  chunk.writeUInt8(1, 16);
  chunk.writeUInt32BE(crc32(chunk.subarray(4, 17)), 17);
  return chunk;
}

export async function toPng({ svg, widthPt }: Drawing): Promise<Buffer> {
  const image = await renderAsync(svg, {
    fitTo: { mode: "width", value: Math.round((widthPt / 72) * DPI) },
    background: "white",
    font: { loadSystemFonts: false, fontFiles: [FONT_FILE], defaultFontFamily: "Tinos" },
  });
  const png = image.asPng();
  const afterHeader = 33;
  return Buffer.concat([
    png.subarray(0, afterHeader),
    resolutionChunk(),
    png.subarray(afterHeader),
  ]);
}
