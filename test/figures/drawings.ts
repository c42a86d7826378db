// Drawings for the tests of fonts and painting, made without the project's own figures.
import { inflateSync } from "node:zlib";
import { Resvg } from "@resvg/resvg-js";
import * as vega from "vega";
import { compile } from "vega-lite";
import { openFont } from "../../ts/figures/font.js";
import type { Font } from "../../ts/figures/fonts/stack.js";
import { stackOf } from "../../ts/figures/fonts/stack.js";
import type { Drawing } from "../../ts/figures/paint/drawing.js";

export function bare(body: string, font = openFont(), widthPt = 72, heightPt = 72): Drawing {
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${widthPt}pt" height="${heightPt}pt" viewBox="0 0 ${widthPt} ${heightPt}"><g fill="none" stroke-miterlimit="4">${body}</g></svg>`;
  return { svg, widthPt, heightPt, font };
}

export function label(text: string, attributes = ""): string {
  return `<text transform="translate(10,30)" font-size="8.5px" fill="#000" ${attributes}>${text}</text>`;
}

export async function fromSpec(spec: object): Promise<Drawing> {
  const view = new vega.View(vega.parse(compile(spec as never).spec), { renderer: "none" });
  const svg = await view.toSVG();
  const [, width, height] = /width="([\d.]+)" height="([\d.]+)"/.exec(svg) ?? [];
  return { svg, widthPt: Number(width), heightPt: Number(height), font: openFont() };
}

/** A spec with one mark on a few points. */
export function chart(mark: object, encoding: object = {}): object {
  const [x, y] = ["x", "y"].map((field) => ({ field, type: "quantitative" }));
  const values = [1, 2, 3, 4].map((i) => ({ x: i, y: i * i }));
  return { width: 60, height: 50, data: { values }, mark, encoding: { x, y, ...encoding } };
}

/** RGBA, after scaling the image to this size. */
export function pixelsOf(png: Buffer, width: number, height: number): Buffer {
  const size = `width="${width}" height="${height}"`;
  const image = `<image ${size} preserveAspectRatio="none" href="data:image/png;base64,${png.toString("base64")}"/>`;
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" ${size}>${image}</svg>`;
  return new Resvg(svg, { font: { loadSystemFonts: false } }).render().pixels;
}

/** The operators that paint the page. */
export function pageOf(pdf: Buffer): string {
  const streams = pdf.toString("latin1").matchAll(/\nstream\n(.*?)\nendstream/gs);
  return [...streams]
    .map(([, bytes]) => inflateSync(Buffer.from(bytes, "latin1")).toString("latin1"))
    .filter((stream) => stream.startsWith("1 0 0 -1 "))
    .join("");
}

/** The characters that the glyphs stand for, from left to right. */
export function visualOrder(text: string, font: Font = openFont()): string {
  const glyphs = stackOf(font)
    .runs(text)
    .flatMap((run) => run.glyphs);
  return String.fromCodePoint(...glyphs.flatMap(({ codePoints }) => codePoints));
}

export const reversed = (word: string): string => [...word].reverse().join("");
