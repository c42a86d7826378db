// One HTML file that needs no network.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import type { Claim } from "../../analysis/claims.js";
import { compareMacs } from "../../analysis/comparison.js";
import { whoWins } from "../../analysis/winners.js";
import { breathe, type TaskOptions } from "../../common/task.js";
import { commandOf } from "../../results/command.js";
import { scenarioNote } from "../../results/filters.js";
import { overview, type TextTable } from "../../results/overview.js";
import type { Results } from "../../results/results.js";
import type { Figure } from "../figure.js";
import { fontFaceCss } from "../font.js";
import { Page } from "../page.js";
import { compiled } from "../render.js";
import { SCRIPT, STYLE } from "./assets.js";
import { dataScript, each, text } from "./html.js";
import { roadReplay } from "./replay.js";

const MOST_OPEN_COMPARISONS = 6;
const FUNCTIONS_NOTE =
  '<p class="note">The MACs under “protocols” below were functions of a program, which no command can name. Run that program again, or put each in a file and give its path in place of its name.</p>';

function table({ header, rows, labels, note }: TextTable): string {
  const row = (tag: string, cells: readonly string[]): string =>
    `<tr>${cells.map((cell, i) => `<${tag}${i < labels ? "" : ' class="number"'}>${text(cell)}</${tag}>`).join("")}</tr>`;
  return `<div class="scroll"><table>${row("th", header)}\n${each(rows, (cells) => row("td", cells))}</table></div>${note ? `<p class="note">${text(note)}</p>` : ""}`;
}

function comparisons(results: Results): string {
  const all = compareMacs(results.comparison ?? results.results);
  if (all.length === 0) return "";
  const list = each(
    all,
    ({ point, title, sentences }) =>
      `<h3>${text(point ? `${point}: ${title}` : title)}</h3><ul>${each(sentences, (line) => `<li>${text(line)}</li>`)}</ul>`,
  );
  return `<h2>Comparison</h2>
<p class="note">All MACs had the same offsets in a round, so the differences are paired. One is clear if its 95% interval leaves out zero. Among many comparisons, about one in twenty will seem clear by chance.</p>
${all.length > MOST_OPEN_COMPARISONS ? `<details><summary>${all.length} comparisons</summary>${list}</details>` : list}`;
}

function claims({ claims: list }: Results & { claims?: readonly Claim[] }): string {
  if (!Array.isArray(list)) return "";
  const rows = list.map(({ claim, holds, evidence }) => [
    holds ? "holds" : "FAILS",
    claim,
    evidence,
  ]);
  return `<h2>The paper's claims</h2>${table({ header: ["Verdict", "Claim", "Evidence"], rows, labels: 3 })}`;
}

function headline({ scenario, results, comparison }: Results): string {
  const sentence = whoWins(comparison ?? results).map((part) =>
    typeof part === "string" ? text(part) : `<b>${text(part.label)}</b>`,
  );
  return `<p class="headline">${sentence.join("")}${text(scenarioNote(scenario))}</p>`;
}

/** vega itself, under its licence. */
function library(): string {
  const folder = dirname(createRequire(import.meta.url).resolve("vega"));
  const code = readFileSync(join(folder, "vega.min.js"), "utf8").replace(
    /\/\/# sourceMappingURL=.*/,
    "",
  );
  return `/* vega\n${readFileSync(join(folder, "../LICENSE"), "utf8")}*/\n${code.replace(/<(\/script|!--)/gi, "\\x3c$1")}`;
}

export async function reportHtml(
  results: Results,
  all: readonly Figure[],
  task: TaskOptions,
): Promise<string> {
  const specs: unknown[] = [];
  const figures: Figure[] = [];
  const page = new Page();
  for (const figure of all) {
    try {
      specs.push(compiled(figure, page).full);
      figures.push(figure);
    } catch {
      // Its failure is reported when its files are drawn, unless it fits their size.
    }
    await breathe(task);
  }
  const { scenario, warnings, version } = results;
  const replay = roadReplay(results);
  const subject = scenario.events ?? scenario.trace ?? scenario.campaignFile;
  const title = `cidc ${scenario.command}${subject ? `: ${[subject].flat().join(", ")}` : ""}`;
  const series = [
    ...new Set(figures.flatMap(({ rows }) => rows.flatMap((row) => row.series ?? []))),
  ];
  const settings = Object.entries(scenario).map(([key, value]) => [
    key,
    typeof value === "string" ? value : JSON.stringify(value),
  ]);
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; font-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline' 'unsafe-eval'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${text(title)}</title>
<style>${fontFaceCss(page.font)}${STYLE}</style>
<h1>${text(title)}</h1>
${headline(results)}
${table(overview(results.comparison ?? results.results))}
${each(warnings, (warning) => `<p class="warning">${text(warning)}</p>`)}
${claims(results)}
${replay.section}
${figures.length > 0 ? '<h2>Charts</h2>\n<p class="note">Point at a mark for its value. Untick a series to hide it.</p>' : ""}
<p>${each(series, (name) => `<label><input type="checkbox" checked autocomplete="off" value="${text(name)}"> ${text(name)}</label>`)}</p>
<div class="charts">
${each(figures, ({ caption }, i) => `<figure><div id="chart-${i}"></div><figcaption>${text(caption)}</figcaption></figure>`)}
</div>
${comparisons(results)}
<h2>To reproduce</h2>
<p>With cidc-sim ${text(version)}:</p>
<pre>${text(commandOf(scenario))}</pre>
${scenario.protocols ? FUNCTIONS_NOTE : ""}
${table({ header: ["Setting", "Value"], rows: settings, labels: 2 })}
<div id="tip" hidden></div>
${dataScript("specs", specs)}
<script>${library()}</script>
<script>${SCRIPT}${replay.script}</script>
</html>
`;
}
