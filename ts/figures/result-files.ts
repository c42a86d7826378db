// What a results folder holds.
import type { Files } from "../common/files.js";
import { toJson } from "../common/json.js";
import type { TaskOptions } from "../common/task.js";
import { overview } from "../results/overview.js";
import type { Results } from "../results/results.js";
import { setupNote } from "../results/setup.js";
import { resultRows, toArrow, toCsv } from "../results/table.js";
import { vehiclesCsv } from "../results/vehicle-table.js";
import type { Figure } from "./figure.js";
import type { Delivery } from "./folder.js";
import { latexWarnings, tableTex } from "./latex.js";
import { reportHtml } from "./report/page.js";

export async function resultFiles(
  results: Results,
  figures: readonly Figure[],
  task: TaskOptions,
): Promise<Delivery> {
  const rows = resultRows(results.comparison ?? results.results);
  const table = overview(results.comparison ?? results.results);
  const files: Files = new Map();
  files.set("report.html", await reportHtml(results, figures, task));
  files.set("results.csv", toCsv(rows));
  files.set("results.arrow", toArrow(rows));
  files.set("results.tex", tableTex(table, `Results.${setupNote(results)} ${table.note}`));
  for (const warning of latexWarnings("results.tex", [table.header, ...table.rows].flat()))
    task.onWarning?.(warning);
  if (results.closeUps?.[0].vehicles) files.set("vehicles.csv", vehiclesCsv(results));
  files.set("results.json", toJson(results));
  return {
    files,
    source: "results",
    outdates: ["results", "plot"],
    replaces: ["vehicles.csv"],
  };
}
