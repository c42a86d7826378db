// The one pipeline from figures to files.
import { setImmediate } from "node:timers/promises";
import { InputError, printable, show } from "../common/errors.js";
import type { Files } from "../common/files.js";
import { toJson } from "../common/json.js";
import { breathe, type TaskOptions } from "../common/task.js";
import { toCsv } from "../results/table.js";
import type { Figure } from "./figure.js";
import { type FigureOptions, type Format, formatsOf } from "./options.js";
import { Page } from "./page.js";
import type { Drawing } from "./paint/drawing.js";
import { toPdf, toPng } from "./paint/index.js";
import { compiled, draw } from "./render.js";

/** A figure as the contents of its files. */
export interface Rendered {
  readonly name: string;
  /** Undefined keeps the one that the folder has. */
  readonly caption: string | undefined;
  readonly widthPt: number;
  /** By format. */
  readonly files: Files;
}

/** The same error, with the figure's name. */
function failureOf(name: string, error: unknown): Error {
  if (error instanceof InputError) error.message = `Figure ${name}: ${error.message}`;
  if (error instanceof InputError) return error;
  const reason = printable(error instanceof Error ? error.message : String(error));
  return new Error(`Figure ${name} could not be drawn: ${reason}`, { cause: error });
}

function glyphWarnings({ svg, font }: Drawing): string[] {
  const lacking = font.missing(svg.replace(/<[^>]*>|\s/g, ""));
  if (lacking.length === 0) return [];
  const named = lacking.slice(0, 8).map((glyph) => {
    const code = glyph.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0");
    return `${show(glyph)} (U+${code})`;
  });
  return [
    `No font has ${named.join(", ")}${lacking.length > named.length ? " and more" : ""}, so figures show a box there. Install a font for that script, or give --font FILE.`,
  ];
}

/** Those of the formats that are pictures. */
export async function pictures(
  drawing: Drawing,
  formats: readonly Format[],
  task: TaskOptions,
): Promise<Files> {
  const files: Files = new Map();
  // The PNG is painted on another thread, so it starts first.
  const [png, pdf] = await Promise.all([
    formats.includes("png") && toPng(drawing),
    formats.includes("pdf") && setImmediate().then(() => toPdf(drawing)),
  ]);
  if (pdf) files.set("pdf", pdf);
  if (formats.includes("svg")) files.set("svg", drawing.svg);
  if (png) files.set("png", png);
  for (const warning of glyphWarnings(drawing)) task.onWarning?.(warning);
  return files;
}

async function render(
  figure: Figure,
  page: Page,
  formats: readonly Format[],
  task: TaskOptions,
): Promise<Rendered> {
  const { lite, full } = compiled(figure, page);
  const files = await pictures(
    { ...(await draw(full, page.isGrey)), font: page.font },
    formats,
    task,
  );
  if (formats.includes("vl.json")) files.set("vl.json", toJson(lite));
  if (formats.includes("csv")) files.set("csv", toCsv(figure.rows));
  return { name: figure.name, caption: figure.caption, widthPt: page.widthPt, files };
}

/** A figure that fails does not keep the others from being drawn. */
export async function renderFigures(
  figures: readonly Figure[],
  options: FigureOptions & TaskOptions,
): Promise<{ rendered: Rendered[]; failures: Error[] }> {
  const [page, formats] = [new Page(options), formatsOf(options)];
  const rendered: Rendered[] = [];
  const failures: Error[] = [];
  for (const [done, figure] of figures.entries()) {
    options.onProgress?.({ stage: "drawing", fraction: done / figures.length });
    await breathe(options);
    try {
      rendered.push(await render(figure, page, formats, options));
    } catch (error) {
      failures.push(failureOf(figure.name, error));
    }
  }
  return { rendered, failures };
}
