// A folder's figures over time. figures.tex lists the current ones, each with the command that drew it.
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { type Files, prepareFolder, replace, writeFiles } from "../common/files.js";
import type { TaskOptions } from "../common/task.js";
import type { Rendered } from "./files.js";
import { figureTex, latexWarnings } from "./latex.js";
import { FORMATS } from "./options.js";

export type Source = "results" | "plot" | "inspection" | "theory" | "timeline";

/** What a command leaves in a folder, besides its figures. */
export interface Delivery {
  readonly source: Source;
  /** The folder's figures from these sources are out of date now. */
  readonly outdates: readonly Source[];
  readonly files?: Files;
  /** Other files that would be out of date, unless `files` replaces them. */
  readonly replaces?: readonly string[];
}

const HEAD =
  "% Needs \\usepackage{graphicx}. At these widths the text has the size that it was drawn for.\n";
/** A user may have edited them, so outdated files are moved here and not deleted. */
const EARLIER = "earlier";
const UNSEEN = "% Neither a PDF nor a PNG: figures/";
const BLOCK = new RegExp(
  String.raw`^(?:% Source: (\w+)\r?\n)?(?:\\begin\{figure\*?\}(?:(?!\\end\{figure).)*?\{figures/([\w-]+)\.p(?:df|ng)\}.*?\\end\{figure\*?\}|${UNSEEN}([\w-]+))`,
  "gms",
);

interface Block {
  readonly source: string;
  readonly tex: string;
}

async function listed(folder: string): Promise<Map<string, Block>> {
  const text = await readFile(join(folder, "figures.tex"), "utf8").catch(() => "");
  const blocks = text.length < 1e7 ? [...text.matchAll(BLOCK)] : [];
  return new Map(
    blocks.map(([tex, source = "results", name, unseen]) => [name ?? unseen, { source, tex }]),
  );
}

function blockOf(figure: Rendered, source: Source, old: Block | undefined): Block {
  const extension = ["pdf", "png"].find((format) => figure.files.has(format));
  if (old && !extension) return old;
  if (old && figure.caption === undefined)
    return {
      ...old,
      tex: old.tex.replace(/(?<=\\includegraphics\[width=)[\d.]+/, String(figure.widthPt)),
    };
  return {
    source,
    tex: `% Source: ${source}\n${extension ? figureTex(figure, extension) : UNSEEN + figure.name}`,
  };
}

/** The files of our figures that are out of date. Ours were listed, or come in all five formats. */
async function strays(
  folder: string,
  isCurrent: (name: string, path: string) => boolean,
  before: ReadonlyMap<string, Block>,
): Promise<string[]> {
  const files = new Set(await readdir(join(folder, "figures")).catch((): string[] => []));
  const names = new Set([...files].map((file) => file.split(".")[0]));
  return [...names].flatMap((name) => {
    const own = FORMATS.map((format) => `${name}.${format}`).filter((file) => files.has(file));
    const isOurs = before.has(name) || own.length === FORMATS.length;
    return isOurs
      ? own.map((file) => `figures/${file}`).filter((path) => !isCurrent(name, path))
      : [];
  });
}

/** Returns the paths of the files that it wrote. */
export async function deliver(
  folder: string,
  figures: readonly Rendered[],
  { source, outdates, files: others = new Map(), replaces = [] }: Delivery,
  task: TaskOptions,
): Promise<string[]> {
  const files: Files = new Map([
    ...figures.flatMap(({ name, files }) =>
      [...files].map(([format, data]) => [`figures/${name}.${format}`, data] as const),
    ),
    ...others,
  ]);
  const before = await listed(folder);
  const kept = new Map(
    [...before].filter(([, block]) => !outdates.some((one) => one === block.source)),
  );
  const blocks = new Map([
    ...kept,
    ...figures.map(
      (figure) => [figure.name, blockOf(figure, source, kept.get(figure.name))] as const,
    ),
  ]);
  if (blocks.size + before.size > 0)
    files.set("figures.tex", `${HEAD}${[...blocks.values()].map(({ tex }) => tex).join("\n\n")}\n`);
  for (const warning of latexWarnings(
    "figures.tex",
    figures.map(({ caption = "" }) => caption),
  ))
    task.onWarning?.(warning);
  return writeFiles(folder, files, async () => {
    if (outdates.length === 0) return;
    const present = await readdir(folder);
    const outdated = [
      ...(await strays(folder, (name, path) => kept.has(name) || files.has(path), before)),
      ...replaces.filter((name) => !files.has(name) && present.includes(name)),
    ];
    if (outdated.length > 0) await prepareFolder(join(folder, EARLIER, "figures"));
    for (const path of outdated) await replace(join(folder, path), join(folder, EARLIER, path));
  });
}
