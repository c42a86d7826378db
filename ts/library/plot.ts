// Figures from saved results, from a file that lists them, or from an edited specification.
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { InputError } from "../common/errors.js";
import { writeFiles } from "../common/files.js";
import { checkPath } from "../common/parameter.js";
import { TASK_KEYS } from "../common/task.js";
import type { Changes } from "../figures/adjust.js";
import { withSetup } from "../figures/captions.js";
import type { Figure } from "../figures/figure.js";
import type { Rendered } from "../figures/files.js";
import { wantedFigures } from "../figures/options.js";
import type { Results } from "../results/results.js";
import { selectMacs } from "../results/select.js";
import { loadTogether } from "./load-results.js";
import { AXIS_KEYS, CHOICE_KEYS, changesOf, flagOf, type PlotOptions } from "./plot-options.js";
import { save, wantedAmong } from "./save.js";

type Source = string | Results;

export const isFiguresFile = (source: unknown): source is string =>
  typeof source === "string" && /\.ya?ml$/i.test(source);
export const isSpec = (source: unknown): source is string =>
  typeof source === "string" && /\.vl\.json$/i.test(source);

/** Whether the options ask for a figure of their own, and not for standard ones. */
function isChosen(options: PlotOptions): boolean {
  const keys = [...CHOICE_KEYS, ...AXIS_KEYS, "name", "caption"] as const;
  return options.figures === undefined && keys.some((key) => options[key] !== undefined);
}

async function figuresOf(
  load: () => Promise<Results>,
  options: PlotOptions,
  changes: Changes,
): Promise<Figure[]> {
  const { mac, name, caption } = options;
  const all = await load();
  (await import("../figures/overlay.js")).checkOverlayMetrics(changes.overlays, all.results);
  const results = mac === undefined ? all : selectMacs(all, mac);
  const { adjusted } = await import("../figures/adjust.js");
  const { chosenFigures } = await import("../figures/chosen.js");
  const { standardFigures } = await import("../figures/standard.js");
  const figures = isChosen(options)
    ? withSetup(chosenFigures(results.results, options), results)
    : wantedAmong(standardFigures(results, wantedFigures(options)), options);
  return figures.map((figure, i) => ({
    ...adjusted(figure, changes),
    ...(name !== undefined && { name: figures.length > 1 ? `${name}-${i + 1}` : name }),
    ...(caption !== undefined && { caption }),
  }));
}

/** An edited specification holds all but these. */
const SPEC_KEYS: readonly string[] = ["font", "grey", "formats", "name", "caption", ...TASK_KEYS];

async function renderSpec(path: string, options: PlotOptions): Promise<Rendered> {
  const [stray] =
    Object.entries(options).find(
      ([key, value]) => value !== undefined && !SPEC_KEYS.includes(key),
    ) ?? [];
  if (stray)
    throw new InputError(
      `--${flagOf(stray)} has no effect on a specification. Edit the file, or plot the results.`,
    );
  const { renderEdited } = await import("../figures/edited/render.js");
  const rendered = await renderEdited(path, options);
  return { ...rendered, name: options.name ?? rendered.name, caption: options.caption };
}

/** Nothing is written unless all figures could be drawn. */
async function deliverAll(
  folder: string,
  rendered: readonly Rendered[],
  options: PlotOptions,
): Promise<string[]> {
  const names = rendered.map(({ name }) => name.toLowerCase());
  const twice = rendered.find((_, i) => names.indexOf(names[i]) !== i);
  if (twice)
    throw new InputError(`Two figures are called ${twice.name}. Give each a name of its own.`);
  const { deliver } = await import("../figures/folder.js");
  return deliver(folder, rendered, { source: "plot", outdates: [] }, options);
}

/** `sources` and `options` overrule the file's own. */
async function plotListed(
  path: string,
  sources: readonly Source[],
  folder: string | undefined,
  options: PlotOptions,
): Promise<string[]> {
  const { readFiguresFile } = await import("./figures-file.js");
  const { renderFigures } = await import("../figures/files.js");
  const { out, figures } = await readFiguresFile(path);
  const given = Object.fromEntries(
    Object.entries(options).filter(([, value]) => value !== undefined),
  );
  const loaded = new Map<string, Results>();
  const rendered: Rendered[] = [];
  for (const { where, results = [], options: own } of figures) {
    const all: PlotOptions = { ...own, ...(options.size && { width: undefined }), ...given };
    const load = async (): Promise<Results> => {
      if (sources.length + results.length === 0)
        throw new InputError('this figure has no results. Add a line such as "results: study".');
      const key = sources.length > 0 ? "" : JSON.stringify(results);
      const set = loaded.get(key) ?? (await loadTogether(sources.length > 0 ? sources : results));
      loaded.set(key, set);
      return set;
    };
    try {
      const drawn = await renderFigures(await figuresOf(load, all, await changesOf(all)), all);
      if (drawn.failures.length > 0) throw drawn.failures[0];
      rendered.push(...drawn.rendered);
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${where}: ${error.message}`) : error;
    }
  }
  return deliverAll(folder ?? out, rendered, options);
}

/** Without a folder, each one's pictures go beside it. */
async function plotSpecs(
  paths: readonly string[],
  folder: string | undefined,
  options: PlotOptions,
): Promise<string[]> {
  const rendered: Rendered[] = [];
  for (const path of paths) rendered.push(await renderSpec(path, options));
  if (folder !== undefined) return deliverAll(folder, rendered, options);
  const written: string[] = [];
  for (const [i, { name, files }] of rendered.entries()) {
    const named = new Map([...files].map(([format, data]) => [`${name}.${format}`, data]));
    written.push(...(await writeFiles(dirname(paths[i]), named)));
  }
  return written;
}

/**
 * Draws results, the figures that a YAML file lists, or specifications that end in .vl.json. Only the first
 * need a folder. Results with no choice of axes get the standard figures. Returns the files' paths.
 */
export async function plot(
  source: Source | readonly Source[],
  folder?: string,
  options: PlotOptions = {},
): Promise<string[]> {
  const sources = [source].flat();
  if (folder !== undefined) checkPath(folder, "folder");
  const changes = await changesOf(options);
  const [listed, ...more] = sources.filter(isFiguresFile);
  const specs = sources.filter(isSpec);
  if (more.length > 0 || (specs.length > 0 && specs.length < sources.length))
    throw new InputError(
      "These files cannot be drawn together. Give results, with one figures file at most, or only specifications.",
    );
  if (listed !== undefined)
    return plotListed(
      listed,
      sources.filter((one) => one !== listed),
      folder,
      options,
    );
  if (specs.length > 0) return plotSpecs(specs, folder, options);

  const out = checkPath(folder, "folder");
  const figures = await figuresOf(() => loadTogether(sources), options, changes);
  if (isChosen(options)) return save(out, figures, { source: "plot", outdates: [] }, options);
  // Beside a results.json, the figures that are not drawn again are still those of that file.
  const isWhole =
    (options.figures ?? options.formats) === undefined && !existsSync(join(out, "results.json"));
  return save(out, figures, { source: "results", outdates: isWhole ? ["results"] : [] }, options);
}
