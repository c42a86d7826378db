// One spec to SVG. No output depends on the clock or on the system's fonts.
import * as vega from "vega";
import { compile, type TopLevelSpec } from "vega-lite";
import { type Figure, SIZES, type SizeName } from "./figure.js";
import { openFont } from "./font.js";
import type { Drawing } from "./paint/index.js";
import { FONT_FAMILY, textWidth } from "./wrap.js";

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

function toVega(spec: TopLevelSpec): vega.Spec {
  return compile(spec, { logger: vega.logger(vega.Error) }).spec;
}

export async function draw(spec: vega.Spec): Promise<Drawing> {
  vega.resetSVGDefIds();
  const view = new vega.View(vega.parse(spec), { renderer: "none", logLevel: vega.Error });
  const raw = await view.toSVG();
  view.finalize();
  const size = /width="([\d.]+)" height="([\d.]+)"/.exec(raw);
  if (!size) throw new Error("vega drew an SVG without a size.");
  const svg = raw
    .replace(size[0], `width="${size[1]}pt" height="${size[2]}pt"`)
    // This is vega-lite's solid line.
    .replaceAll(' stroke-dasharray="1,0"', "");
  return { svg, font: openFont(), widthPt: Number(size[1]), heightPt: Number(size[2]) };
}

/** vega-lite cannot fit stacked panels to a width, so measure what their labels take, and give them the rest. */
async function fitted(spec: TopLevelSpec): Promise<TopLevelSpec> {
  if (!("vconcat" in spec)) return spec;
  const bare = spec.usermeta?.hasFixedScales
    ? { ...spec, vconcat: spec.vconcat.map((panel) => ({ ...panel, data: { values: [] } })) }
    : spec;
  const spare = Number(spec.usermeta?.widthPt) - (await draw(toVega(bare as TopLevelSpec))).widthPt;
  const vconcat = spec.vconcat.map((panel) => ({
    ...panel,
    width: Math.max(20, ("width" in panel ? Number(panel.width) : 0) + spare),
  }));
  return { ...spec, vconcat } as TopLevelSpec;
}

export interface Compiled {
  readonly lite: TopLevelSpec;
  readonly full: vega.Spec;
}

const compiledSingle = new WeakMap<Figure, Compiled>();

/** The report and the files share the work, where their sizes are the same. */
export async function compiled(figure: Figure, size: SizeName): Promise<Compiled> {
  const known = size === "single" && compiledSingle.get(figure);
  if (known) return known;
  const lite = await fitted(figure.spec(SIZES[size]));
  const specs = { lite, full: toVega(lite) };
  if (size === "single") compiledSingle.set(figure, specs);
  return specs;
}
