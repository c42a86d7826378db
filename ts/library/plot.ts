// Figures from saved results, without simulating.

import { existsSync } from "node:fs";
import { readFile, stat } from "node:fs/promises";
import { join, resolve } from "node:path";
import { expected, InputError, printable } from "../common/errors.js";
import { fileError } from "../common/files.js";
import { checkOptions, checkPath, type Parameter } from "../common/parameter.js";
import { TASK_KEYS } from "../common/task.js";
import { withNote } from "../figures/figure.js";
import { combine, type NamedResults } from "../results/combine.js";
import { scenarioNote } from "../results/filters.js";
import type { Results } from "../results/results.js";
import { selectMacs } from "../results/select.js";
import { upgraded } from "../results/upgrade.js";
import { SAVE_SETTINGS, type SaveOptions, save } from "./save.js";

export interface PlotOptions extends SaveOptions {
  /** A setting that the results vary, by its flag's name; a MAC's parameter; or "density", "neighbours", "mac", "distance" or "time". */
  readonly x?: string | undefined;
  /** Draw only these MACs, each by its label or as for `--mac`. "cidc" means all of that name. */
  readonly mac?: string | readonly string[] | undefined;
  /** A metric, or a percentile such as "contentionDelayUs_p99". Default "prr". */
  readonly y?: string | undefined;
  /** "mac" or a setting. Each combination of the other settings then gets a figure of its own. */
  readonly series?: string | undefined;
  /** Of the y axis. */
  readonly scale?: "linear" | "log" | undefined;
  readonly xScale?: "linear" | "log" | undefined;
}

const SCALES = ["linear", "log"] as const;

export const PLOT_SETTINGS = {
  scale: { name: "scale", help: "scale of the y axis", choices: SCALES },
  xScale: { name: "x-scale", help: "scale of the x axis", choices: SCALES },
  ...SAVE_SETTINGS,
} as const satisfies Record<string, Parameter>;

const MOST_MB = 500;

/** Opens a results.json, or the one in a folder, of this or any earlier release. */
export async function loadResults(path: string): Promise<Results> {
  const found = await stat(checkPath(path, "path")).catch(() => undefined);
  const file = found?.isDirectory() ? join(path, "results.json") : path;
  const name = printable(file);
  let data: unknown;
  try {
    const facts = await stat(file);
    if (facts.size > MOST_MB * 1e6 || facts.isCharacterDevice()) {
      throw new InputError(
        `${name} is not a results file of up to ${MOST_MB} MB. Give a results.json.`,
      );
    }
    const bytes = await readFile(file);
    // PowerShell redirects `--json` into UTF-16.
    data = JSON.parse(new TextDecoder(bytes[0] === 0xff ? "utf-16le" : "utf-8").decode(bytes));
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw fileError("read", name, error);
    throw new InputError(
      `${name} is not whole JSON (${printable(error.message)}). Give a results.json.`,
    );
  }
  const { checkResults } = await import("../results/stored.js");
  return checkResults(data, name);
}

async function load(source: unknown): Promise<Results> {
  const { checkResults } = await import("../results/stored.js");
  const sets: NamedResults[] = [];
  for (const item of Array.isArray(source) && source.length > 0 ? source : [source]) {
    const isPath = typeof item === "string";
    const set = isPath ? await loadResults(item) : checkResults(item, "The first argument");
    sets.push({ ...upgraded(set), path: isPath ? resolve(item) : undefined });
  }
  return combine(sets);
}

/** Without a choice of axes, series or scale it redraws the standard figures. Returns the files' paths. */
export async function plot(
  source: string | Results | readonly (string | Results)[],
  folder: string,
  options: PlotOptions = {},
): Promise<string[]> {
  checkPath(folder, "folder");
  checkOptions(options, PLOT_SETTINGS, ["x", "y", "series", "mac", ...TASK_KEYS]);
  const { x, y, series, scale, xScale, mac } = options;
  for (const [key, value] of Object.entries({ x, y, series })) {
    if (value !== undefined && typeof value !== "string") throw expected(key, "a name", value);
  }
  const all = await load(source);
  const results = mac === undefined ? all : selectMacs(all, mac);
  const choice = { x, y, series, xScale, yScale: scale };
  if (Object.values(choice).some((value) => value !== undefined)) {
    const { chosenFigures } = await import("../figures/chosen.js");
    const figures = withNote(
      chosenFigures(results.results, choice),
      scenarioNote(results.scenario),
    );
    return save(folder, { figures, source: "plot", outdates: [] }, options);
  }
  const { standardFigures } = await import("../figures/standard.js");
  // Beside a results.json, the figures that are not drawn again are still those of that file.
  const outdates = existsSync(join(folder, "results.json")) ? [] : ["results" as const];
  return save(folder, { figures: standardFigures(results), source: "results", outdates }, options);
}
