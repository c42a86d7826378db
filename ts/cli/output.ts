// Results go to standard output. Progress and warnings go to standard error.
import { join } from "node:path";
import { SingleBar } from "cli-progress";
import { plural, printable } from "../common/errors.js";
import { prepareFolder } from "../common/files.js";
import { toJson } from "../common/json.js";
import { checkPath } from "../common/parameter.js";
import type { Progress, TaskOptions } from "../common/task.js";
import { checkFigureOptions } from "../figures/options.js";
import { prepareToSave, type SaveOptions } from "../library/save.js";
import { scenarioNote } from "../results/filters.js";
import { formatNumber } from "../results/format.js";
import { overview, type TextTable } from "../results/overview.js";
import type { Results } from "../results/results.js";
import { addFigureFlags } from "./figure-flags.js";
import { Flags } from "./flags.js";

export function formatTable({ header, rows, labels, note }: TextTable): string {
  const lines = [header, ...rows].map((cells) => cells.map(printable));
  const widths = header.map((_, i) =>
    lines.reduce((width, cells) => Math.max(width, cells[i].length), 0),
  );
  return lines
    .map((cells) =>
      cells
        .map((cell, i) => (i < labels ? cell.padEnd(widths[i]) : cell.padStart(widths[i])))
        .join("  ")
        .trimEnd(),
    )
    .concat(note ? ["", note] : [])
    .join("\n");
}

export function describeResults({ scenario, results, comparison, timing }: Results): string {
  const { trace = scenario.events, layout, roadLengthM, cycles } = scenario;
  const [first] = results;
  const road =
    layout === "domain"
      ? "One collision domain"
      : `A ${layout === "ring" ? "ring " : ""}road of ${roadLengthM} m`;
  const onePoint = results.every((result) => result.vehicles === first.vehicles && !result.point);
  const split = results.find((result) => result.split)?.split;
  const facts = [
    ...(comparison
      ? [`as one domain with δ = ${formatNumber(Number(scenario.deltaPercent))}`]
      : []),
    ...(onePoint ? [plural(first.vehicles, "vehicle")] : []),
    ...(onePoint && layout !== "domain"
      ? [`${formatNumber(first.meanNeighbours)} in range of each`]
      : []),
    `${plural(first.rounds, "round")}${cycles === null ? "" : ` of ${plural(Number(cycles), "cycle")}`}`,
    ...(split ? [`split into ${onePoint ? plural(split.regions, "region") : "regions"}`] : []),
  ];
  return [
    printable(
      `${Array.isArray(trace) ? plural(trace.length, "trace") : (trace ?? road)}: ${facts.join(", ")}.${scenarioNote(scenario)}`,
    ),
    "",
    formatTable(overview(comparison ?? results)),
    scenario.command === "analyze"
      ? `Analysed in ${formatNumber(timing.loadSeconds, 2)} s.`
      : `Simulated in ${formatNumber(timing.engineSeconds, 2)} s.`,
  ].join("\n");
}

/** Runs the work with a progress bar, if standard error is a terminal. */
export async function withProgress<T>(work: (task: TaskOptions) => Promise<T>): Promise<T> {
  let bar: SingleBar | undefined;
  let current = "";
  const onProgress = ({ stage, fraction }: Progress): void => {
    if (stage !== current) {
      bar?.stop();
      bar = new SingleBar({
        format: `${stage} {bar} {percentage}%, {eta_formatted} left`,
        clearOnComplete: true,
        linewrap: true,
        etaBuffer: 200,
      });
      bar.start(1e6, 0);
      current = stage;
    }
    bar?.update(Math.round(1e6 * fraction));
  };
  try {
    const onWarning = (warning: string): void => {
      bar?.stop();
      current = "";
      printWarnings([warning]);
    };
    return await work({ onWarning, ...(process.stderr.isTTY && { onProgress }) });
  } finally {
    bar?.stop();
  }
}

/** A Windows shell decodes a pipe by its own code page, so there JSON keeps to ASCII. */
export function printedJson(value: unknown): string {
  const json = toJson(value);
  if (process.platform !== "win32" || process.stdout.isTTY) return json;
  return json.replace(
    /[\u0080-\uffff]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

export interface Output<T> {
  compute(task: TaskOptions): Promise<T>;
  describe(value: T): string;
  /** Returns the paths of the files. */
  save(value: T, folder: string, options: SaveOptions): Promise<string[]>;
}

/** Adds --out, --json and the figures' flags to a command, and returns the function that obeys them. */
export function addOutput(
  parent: Flags,
  outHelp: string,
): <T extends object>(output: Output<T>) => Promise<void> {
  const flags = new Flags(parent.command)
    .group("Output")
    .add("out", "--out <dir>", outHelp, (text) => checkPath(text, "--out"))
    .add("json", "--json", "print JSON instead of text");
  addFigureFlags(flags);
  return async <T extends object>(output: Output<T>): Promise<void> => {
    const { out, json, ...drawing } = flags.values<
      SaveOptions & { out?: string; json?: boolean }
    >();
    await checkFigureOptions(drawing);
    if (out !== undefined) await prepareFolder(out);
    let needsPreparing = out !== undefined;
    const value = await withProgress((task) =>
      output.compute({
        ...task,
        onProgress: (progress: Progress): void => {
          if (needsPreparing && progress.stage === "simulating") {
            needsPreparing = false;
            prepareToSave();
          }
          task.onProgress?.(progress);
        },
      }),
    );
    const warnings = "warnings" in value && Array.isArray(value.warnings) ? value.warnings : [];
    printWarnings(warnings);
    // Printed first, so that a folder that cannot be written does not lose them.
    process.stdout.write(json ? printedJson(value) : `${output.describe(value)}\n`);
    if (out === undefined) return;
    const paths = await withProgress((task) => output.save(value, out, { ...task, ...drawing }));
    (json ? console.error : console.log)(savedNote(out, paths.includes(join(out, "report.html"))));
  };
}

export function listFigures(paths: readonly string[]): void {
  const shown = [".pdf", ".png", ".svg", ".json", ".csv"].find((end) =>
    paths.some((path) => path.endsWith(end)),
  );
  for (const path of paths) if (shown && path.endsWith(shown)) console.log(printable(path));
}

const printed = new Set<string>();

export function printWarnings(warnings: readonly string[]): void {
  for (const warning of warnings) {
    if (!printed.has(warning)) console.error(`warning: ${printable(warning)}`);
    printed.add(warning);
  }
}

export function savedNote(out: string, hasReport: boolean): string {
  return printable(
    `Saved in ${out}. Figures: ${join(out, "figures")}${hasReport ? `  Report: ${join(out, "report.html")}` : ""}`,
  );
}
