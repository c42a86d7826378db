// Reads a file that lists a paper's figures by the names of `plot`'s flags.
import { dirname, resolve } from "node:path";
import { expected, InputError, show, suggest } from "../common/errors.js";
import { checkPath } from "../common/parameter.js";
import { readYaml } from "../common/yaml-file.js";
import { isFontFile } from "../figures/options.js";
import { flagOf, PLOT_KEYS, type PlotOptions } from "./plot-options.js";

export interface ListedFigure {
  /** The file and line. */
  readonly where: string;
  readonly results: readonly string[] | undefined;
  readonly options: PlotOptions;
}

export interface FiguresFile {
  /** Where the figures go, unless the caller says. */
  readonly out: string;
  readonly figures: readonly ListedFigure[];
}

const MOST_FIGURES = 100;
const KEYS: ReadonlyMap<string, string> = new Map(
  [...PLOT_KEYS, "results"].map((key) => [flagOf(key), key]),
);
const EXAMPLE = 'a list under "figures:", with entries such as "- y: [prr, meanAgeMs]"';

type Settings = Record<string, unknown>;
const isSettings = (value: unknown): value is Settings =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** By the library's names, with paths that are relative to the file made absolute. */
function optionsOf(settings: Settings, folder: string, locate: (key: string) => string): Settings {
  const entries = Object.entries(settings).map(([flag, value]) => {
    const key = KEYS.get(flag);
    if (key === undefined)
      throw new InputError(
        `${locate(flag)}: there is no setting ${show(flag)}. ${suggest(flag.replace(/^--/, ""), [...KEYS.keys()])}`,
      );
    const inFolder = (path: unknown): string =>
      resolve(folder, checkPath(path, `${locate(flag)}, ${flag}`));
    if (key === "results" || key === "overlay") return [key, [value].flat().map(inFolder)];
    return [key, key === "font" && isFontFile(String(value)) ? inFolder(value) : value];
  });
  return Object.fromEntries(entries);
}

/** Settings beside the list hold for every figure. The list may be a mapping, from names to settings. */
export async function readFiguresFile(path: string): Promise<FiguresFile> {
  const { value, locate } = await readYaml(path, "a figures file");
  const folder = dirname(resolve(path));
  const isBare = Array.isArray(value);
  const {
    figures: list,
    out = ".",
    ...shared
  } = isSettings(value) ? value : ({ figures: value } as Settings);
  const items = Array.isArray(list)
    ? [...list.entries()]
    : isSettings(list)
      ? Object.entries(list)
      : [];
  if (items.length === 0 || items.length > MOST_FIGURES)
    throw expected(locate("figures"), `${EXAMPLE}, up to ${MOST_FIGURES}`, list);
  const defaults = optionsOf(shared, folder, locate);
  const figures = items.map(([step, item]): ListedFigure => {
    const steps = isBare ? [step] : ["figures", step];
    // A name alone is that of a standard figure.
    const settings = typeof item === "string" ? { figures: item } : item;
    if (!isSettings(settings))
      throw expected(
        locate(...steps),
        "a standard figure's name, or settings such as y: prr",
        item,
      );
    const own = optionsOf(settings, folder, (key) => locate(...steps, key));
    const { results, ...options }: Settings = {
      ...defaults,
      ...(typeof step === "string" && { name: step }),
      ...own,
    };
    return { where: locate(...steps), results: results as string[] | undefined, options };
  });
  return { out: resolve(folder, checkPath(out, `${locate("out")}, out`)), figures };
}
