// resvg as a native addon where npm has installed one, and otherwise as WebAssembly. Both give the same bytes.
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";

/** From an SVG without text to a PNG. */
export type Rasteriser = (svg: string) => Promise<Buffer>;

const OPTIONS = { background: "white", font: { loadSystemFonts: false } };

async function nativeResvg(): Promise<Rasteriser> {
  const { renderAsync } = await import("@resvg/resvg-js");
  return async (svg) => (await renderAsync(svg, OPTIONS)).asPng();
}

let wasmStarted: Promise<void> | undefined;

export async function wasmResvg(): Promise<Rasteriser> {
  const { initWasm, Resvg } = await import("@resvg/resvg-wasm");
  wasmStarted ??= initWasm(
    readFile(createRequire(import.meta.url).resolve("@resvg/resvg-wasm/index_bg.wasm")),
  );
  await wasmStarted;
  return async (svg) => {
    const tree = new Resvg(svg, OPTIONS);
    const image = tree.render();
    const png = Buffer.from(image.asPng());
    image.free();
    tree.free();
    return png;
  };
}

let loaded: Promise<Rasteriser> | undefined;

export function resvg(): Promise<Rasteriser> {
  loaded ??= nativeResvg().catch(wasmResvg);
  return loaded;
}
