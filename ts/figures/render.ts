// One spec to SVG. No output depends on the clock.
import { lab } from "d3-color";
import * as vega from "vega";
import { compile, type TopLevelSpec } from "vega-lite";
import type { Figure } from "./figure.js";
import { fontOfFamily } from "./font.js";
import type { Font, TextStyle } from "./fonts/stack.js";
import type { Page } from "./page.js";
import type { Drawing } from "./paint/drawing.js";
import { specOf } from "./spec.js";

interface TextItem extends TextStyle {
  readonly font?: string;
  readonly fontSize?: number;
  readonly limit?: number;
}

// Without a canvas vega guesses the width of text, up to twice too wide. The hook is global, so other
// fonts keep what they had.
const metrics = (
  vega as unknown as { textMetrics: { width(item: TextItem, text: unknown): number } }
).textMetrics;
const otherWidth = metrics.width;
const VEGA_FONT_SIZE = 11;
function textWidth(item: TextItem, text: unknown): number {
  const widthPt = fontOfFamily(item.font ?? "")?.widthPt(
    String(text ?? "").trim(),
    item.fontSize ?? VEGA_FONT_SIZE,
    item,
  );
  if (widthPt !== undefined) return Math.min(widthPt, item.limit || Infinity);
  // To shorten a text, vega's own function calls the hook, which would call it again without end.
  metrics.width = otherWidth;
  try {
    return otherWidth(item, text);
  } finally {
    metrics.width = textWidth;
  }
}
metrics.width = textWidth;

/** vega reports an error to its log, and goes on to draw what it can. This log keeps them. */
function errorLog(errors: unknown[]): vega.LoggerInterface {
  return vega.logger(vega.Error, undefined, (_method, _level, [error]) => void errors.push(error));
}

export function toVega(spec: TopLevelSpec): vega.Spec {
  const errors: unknown[] = [];
  const { spec: full } = compile(spec, { logger: errorLog(errors) });
  if (errors.length > 0) throw errors[0];
  return full;
}

/** Each colour becomes the grey that is as light. Lines are made darker, since they are thin. */
function inGrey(svg: string): string {
  const grey = (attribute: string, name: string, colour: string): string => {
    const { l, a, b, opacity } = lab(colour);
    // A paint that is no colour, such as a gradient, gives NaN.
    if (!(Math.hypot(a, b) > 0.01)) return attribute;
    return ` ${name}="${lab(name === "stroke" ? 0.7 * l : l, 0, 0, opacity).formatRgb()}"`;
  };
  return svg.replace(/<[^>]*>/g, (tag) =>
    tag.replace(/ (fill|stroke|stop-color)="([^"]*)"/g, grey),
  );
}

export interface Drawn extends Omit<Drawing, "font"> {
  /** How far the marks reach past the left, top, right and bottom of the page. */
  readonly overflowPt: readonly number[];
}

export async function draw(spec: vega.Spec, isGrey: boolean, loader?: vega.Loader): Promise<Drawn> {
  vega.resetSVGDefIds();
  const errors: unknown[] = [];
  const view = new vega.View(vega.parse(spec), {
    renderer: "none",
    logger: errorLog(errors),
    ...(loader && { loader }),
  });
  const raw = await view.toSVG().finally(() => view.finalize());
  if (errors.length > 0) throw errors[0];
  const [size, ...lengths] = /width="([\d.]+)" height="([\d.]+)" viewBox="[^"]*"/.exec(raw) ?? [];
  if (!size) throw new Error("vega drew an SVG without a size.");
  const [widthPt, heightPt] = lengths.map((length) => Number(Number(length).toFixed(3)));
  const svg = raw
    .replace(
      size,
      `width="${widthPt}pt" height="${heightPt}pt" viewBox="0 0 ${widthPt} ${heightPt}"`,
    )
    // A dash with no gap is a solid line.
    .replace(/ stroke-dasharray="[\d.]+,0"(?=[^<]*>)/g, "");
  const { x1, y1, x2, y2 } = (view.scenegraph() as unknown as { root: { bounds: vega.Bounds } })
    .root.bounds;
  const [x, y] = view.origin();
  const { left = 0, top = 0 } = view.padding() as { left?: number; top?: number };
  const overflowPt = [
    -x1 - x - left,
    -y1 - y - top,
    x2 + x + left - widthPt,
    y2 + y + top - heightPt,
  ];
  return { svg: isGrey ? inGrey(svg) : svg, widthPt, heightPt, overflowPt };
}

export interface Compiled {
  readonly lite: TopLevelSpec;
  readonly full: vega.Spec;
}

const recent = new WeakMap<Figure, Compiled & { readonly key: string; readonly font: Font }>();

/** The report and the files share the work, where their pages are the same. */
export function compiled(figure: Figure, page: Page): Compiled {
  const key = JSON.stringify([page.widthPt, page.heightPt, page.fontPt, page.isGrey]);
  const known = recent.get(figure);
  if (known?.key === key && known.font === page.font) return known;
  const lite = specOf(figure, page);
  const specs = { lite, full: toVega(lite), key, font: page.font };
  recent.set(figure, specs);
  return specs;
}
