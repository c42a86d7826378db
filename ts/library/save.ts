import type { Inspection } from "../analysis/inspection.js";
import { expected } from "../common/errors.js";
import { toJson } from "../common/json.js";
import { checkOptions, checkPath } from "../common/parameter.js";
import { TASK_KEYS, type TaskOptions } from "../common/task.js";
import type { Figure } from "../figures/figure.js";
import type { Delivery } from "../figures/folder.js";
import {
  checkFigureOptions,
  FIGURE_KEYS,
  FIGURE_SETTINGS,
  type FigureOptions,
  wantedFigures,
  withoutPart,
} from "../figures/options.js";
import type { Results } from "../results/results.js";
import { upgraded } from "../results/upgrade.js";
import type { Theory } from "../theory/theory.js";

export interface SaveOptions extends FigureOptions, TaskOptions {}

/**
 * Those that `figures` names. It warns of a name that none of them has.
 * @internal
 */
export function wantedAmong(figures: readonly Figure[], options: SaveOptions): readonly Figure[] {
  const wanted = wantedFigures(options);
  if (!wanted) return figures;
  const has = ({ name }: Figure, one: string): boolean => name === one || withoutPart(name) === one;
  const absent = wanted.filter((one) => !figures.some((figure) => has(figure, one)));
  const present = [...new Set(figures.map(({ name }) => withoutPart(name)))];
  if (absent.length > 0)
    options.onWarning?.(
      `--figures: there is no ${absent.join(" or ")} to draw here. Choose from ${present.join(", ")}.`,
    );
  return figures.filter((figure) => wanted.some((one) => has(figure, one)));
}

/**
 * Draws the figures, and writes them with the other files. A figure that fails does not cost the rest, and
 * fails the call afterwards. One that merely does not fit its size is left out with a warning, unless it was named.
 * @internal
 */
export async function save(
  folder: string,
  figures: readonly Figure[],
  delivery: Delivery,
  options: SaveOptions,
): Promise<string[]> {
  const { renderFigures } = await import("../figures/files.js");
  const { deliver } = await import("../figures/folder.js");
  const { DoesNotFit } = await import("../figures/layout.js");
  const { rendered, failures } = await renderFigures(figures, options);
  const paths = await deliver(folder, rendered, delivery, options);
  const mayGo = wantedFigures(options) === undefined && rendered.length > 0;
  const fatal = failures.find((failure) => !(mayGo && failure instanceof DoesNotFit));
  if (fatal) throw fatal;
  for (const { message } of failures) options.onWarning?.(`${message} It was left out.`);
  return paths;
}

async function checkSaving(folder: string, options: SaveOptions): Promise<void> {
  checkPath(folder, "folder");
  checkOptions(options, FIGURE_SETTINGS, [...FIGURE_KEYS, ...TASK_KEYS]);
  await checkFigureOptions(options);
}

/** Writes results, tables and figures into a folder. Returns the files' paths. */
export async function saveResults(
  results: Results,
  folder: string,
  options: SaveOptions = {},
): Promise<string[]> {
  await checkSaving(folder, options);
  // Loaded late: vega and arquero take longer to import than most simulations take to run.
  const { checkResults } = await import("../results/stored.js");
  const { resultFiles } = await import("../figures/result-files.js");
  const { standardFigures } = await import("../figures/standard.js");
  const whole = upgraded(checkResults(results, "The first argument"));
  const figures = wantedAmong(standardFigures(whole, wantedFigures(options)), options);
  return save(folder, figures, await resultFiles(whole, figures, options), options);
}

export async function saveTheory(
  theory: Theory,
  folder: string,
  options: SaveOptions,
): Promise<string[]> {
  const { theoryFiles } = await import("../figures/theory.js");
  const { figures, ...delivery } = theoryFiles(theory);
  return save(folder, wantedAmong(figures, options), delivery, options);
}

/** Writes inspection.json, a space-time diagram, and neighbours and δ over time. Returns the paths. */
export async function saveInspection(
  inspection: Inspection,
  folder: string,
  options: SaveOptions = {},
): Promise<string[]> {
  await checkSaving(folder, options);
  if (!Array.isArray(inspection?.trajectories))
    throw expected("inspection", "what inspect returns", inspection);
  const { inspectionFigures } = await import("../figures/inspection.js");
  const files = new Map([["inspection.json", toJson(inspection)]]);
  const figures = wantedAmong(inspectionFigures(inspection), options);
  return save(folder, figures, { files, source: "inspection", outdates: ["inspection"] }, options);
}

/** Starts loading what saving needs, for a caller whose thread is about to wait for the engine. */
export function prepareToSave(): void {
  // A failure comes up again when they are needed.
  void Promise.allSettled([
    import("../results/stored.js"),
    import("../figures/result-files.js"),
    import("../figures/standard.js"),
    import("../figures/files.js"),
    import("../figures/folder.js"),
  ]);
}
