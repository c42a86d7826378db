// Rewrites vega's SVG into a form that resvg and svg-to-pdfkit paint alike. Both skip what they do not know
// in silence, so that is refused here.
import { color } from "d3-color";
import { InputError, show } from "../../common/errors.js";
import { unescapeXml } from "../../mobility/formats/xml/scanner.js";
import { type FontStack, type StyledRun, stackOf } from "../fonts/stack.js";
import type { Drawing } from "./drawing.js";

type Attributes = Record<string, string | undefined>;

export interface Target {
  /** The page's size, in the painter's units. */
  readonly width: number;
  readonly height: number;
  readonly unitsPerPt: number;
  /** The markup for glyphs that start at the origin, on the baseline. They inherit their colours. */
  glyphs(run: StyledRun, sizePt: number): string;
}

/** vega escapes <, > and " in all that users write. */
const ELEMENT = /<text\b([^>]*?)(?:\/>|>(.*?)<\/text>)|<(\w+)([^>]*?)(\/?)>/gs;
const LINE = /<tspan\b([^>]*?)(?:\/>|>([^<]*))/g;
const ATTRIBUTE = /([\w:-]+)="([^"]*)"/g;
const NOT_PAINTED = /^(aria-|class$|role$|pointer-events$|xlink:href$)/;
const CONTAINERS = ["g", "a", "defs", "clipPath", "linearGradient", "stop"];
const SHAPES = ["path", "line", "rect"];
const ANCHORS: ReadonlyMap<string | undefined, number> = new Map([
  ["middle", 0.5],
  ["end", 1],
]);
const BOLD_STROKE_EM = 0.03;
const SLANT_DEGREES = 12;

function refuse(what: string, remedy: string): never {
  throw new InputError(`${what} cannot be painted. ${remedy}.`);
}

function attributesIn(markup: string): Attributes {
  const attributes: Attributes = {};
  for (const [, name, value] of markup.matchAll(ATTRIBUTE))
    if (!NOT_PAINTED.test(name)) attributes[name] = value;
  const { style, d, transform, x2, y2 } = attributes;
  const blend = /mix-blend-mode: (?!normal)([^;]*)/.exec(style ?? "");
  if (blend) refuse(`the blend mode ${show(blend[1])}`, "Use opacity instead");
  if (/NaN|Infinity|e\+/.test(`${d} ${transform} ${x2} ${y2}`))
    refuse(
      "a mark whose position or size is not a number or is beyond 1e21",
      "Check its data and scales",
    );
  return attributes;
}

function tag(name: string, attributes: Attributes, slash = ""): string {
  const written = Object.entries(attributes).map(([key, value]) =>
    value === undefined ? "" : ` ${key}="${value}"`,
  );
  return `<${name}${written.join("")}${slash}>`;
}

/** As plain RGB and an opacity, since the painters know different parts of CSS's colours. */
function plainColour(paint: string | undefined): [string | undefined, number] {
  if (paint === undefined || paint === "none" || paint.startsWith("url(#gradient_"))
    return [paint, 1];
  if (paint.startsWith("url(#p_gradient_"))
    refuse("a radial gradient", "Use a linear gradient or a plain colour");
  if (paint === "") return ["none", 1];
  const parsed = color(paint);
  if (!parsed) refuse(`the colour ${show(paint)}`, "Give a CSS name, #rrggbb, rgb() or hsl()");
  return [parsed.formatHex(), parsed.opacity];
}

/** Opacity goes to the fill and the stroke, as on vega's canvas. Otherwise each mark would need a layer of its own. */
function withPlainColours({ opacity = "1", ...attributes }: Attributes): Attributes {
  for (const [name, opacityName] of [
    ["fill", "fill-opacity"],
    ["stroke", "stroke-opacity"],
    ["stop-color", "stop-opacity"],
  ]) {
    const [colour, alpha] = plainColour(attributes[name]);
    const product = alpha * Number(opacity) * Number(attributes[opacityName] ?? 1);
    attributes[name] = colour;
    attributes[opacityName] = colour && product < 1 ? String(Math.max(0, product)) : undefined;
  }
  return attributes;
}

function runMarkup(
  run: StyledRun,
  origin: string,
  sizePt: number,
  paint: Attributes,
  target: Target,
): string {
  const transform = `translate(${origin})${run.needsSlant ? ` skewX(${-SLANT_DEGREES})` : ""}`;
  const bold = run.needsBold && {
    stroke: paint.fill,
    "stroke-opacity": paint["fill-opacity"],
    "stroke-width": String(BOLD_STROKE_EM * sizePt),
  };
  return `${tag("g", { transform, ...(paint.stroke ? {} : bold) })}${target.glyphs(run, sizePt)}</g>`;
}

function textMarkup(all: Attributes, content: string, font: FontStack, target: Target): string {
  const variant = all["font-variant"] ?? "normal";
  if (variant !== "normal") refuse(`the font variant ${show(variant)}`, "Leave it out");
  const sizePt = Number.parseFloat(all["font-size"] ?? "");
  if (!(sizePt > 0)) return "";
  const style = { fontWeight: all["font-weight"], fontStyle: all["font-style"] };
  const paint = withPlainColours(
    Object.fromEntries(Object.entries(all).filter(([name]) => !/^(font|text)-/.test(name))),
  );
  const lines = content.startsWith("<") ? [...content.matchAll(LINE)] : [["", "", content]];
  let markup = "";
  let y = 0;
  for (const [, lineAttributes, line = ""] of lines) {
    const runs = font.runs(unescapeXml(line), style);
    const widthPt = sizePt * runs.reduce((sum, run) => sum + run.widthEm, 0);
    let x = -(ANCHORS.get(all["text-anchor"]) ?? 0) * widthPt;
    y += Number(attributesIn(lineAttributes).dy ?? 0);
    for (const run of runs) {
      markup += runMarkup(run, `${x},${y}`, sizePt, paint, target);
      x += run.widthEm * sizePt;
    }
  }
  return `${tag("g", paint)}${markup}</g>`;
}

function openingTag(name: string, attributes: Attributes, slash: string): string {
  if (name === "image") refuse("an image mark", "Leave it out, or use a point mark with a shape");
  const isShape = SHAPES.includes(name);
  if (!isShape && !CONTAINERS.includes(name)) refuse(`the SVG element <${name}>`, "Leave it out");
  if (isShape && slash && (attributes.d === "" || attributes.display === "none")) return "";
  return tag(name, withPlainColours(attributes), slash);
}

export function simplifiedSvg({ svg, font }: Drawing, target: Target): string {
  const stack = stackOf(font);
  const { width, height, unitsPerPt } = target;
  const viewBox = `0 0 ${width / unitsPerPt} ${height / unitsPerPt}`;
  const root = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="${viewBox}">`;
  return svg.replace(
    ELEMENT,
    (_, text: string | undefined, content = "", name: string, rest: string, slash: string) => {
      if (text !== undefined) return textMarkup(attributesIn(text), content, stack, target);
      return name === "svg" ? root : openingTag(name, attributesIn(rest), slash);
    },
  );
}
