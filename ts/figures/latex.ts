// Snippets to \input into a paper. They need graphicx and booktabs.

import { show } from "../common/errors.js";
import type { TextTable } from "../results/overview.js";
import type { Rendered } from "./files.js";
import { beyondLatex, escapeLatex } from "./latex-text.js";

export function latexWarnings(file: string, texts: readonly string[]): string[] {
  const beyond = beyondLatex(texts.join(" "));
  if (beyond.length === 0) return [];
  return [
    `pdfLaTeX cannot set ${show(beyond.join(""), 20)}, so ${file} has stand-ins there. Edit it, or give a label= in Latin letters.`,
  ];
}

/** A figure that is wider than this spans both columns of a page. */
const WIDEST_COLUMN_PT = 5 * 72;

/** The width is in TeX's points, which are 0.4% smaller than a PDF's. The text then has its size in those too. */
export function figureTex({ name, caption, widthPt }: Rendered, extension: string): string {
  const environment = widthPt > WIDEST_COLUMN_PT ? "figure*" : "figure";
  return [
    `\\begin{${environment}}[tbp]`,
    "  \\centering",
    `  \\includegraphics[width=${widthPt}pt]{figures/${name}.${extension}}`,
    `  \\caption{${escapeLatex(caption ?? name)}}`,
    `  \\label{fig:${name}}`,
    `\\end{${environment}}`,
  ].join("\n");
}

const ROWS_PER_TABLE = 50;

export function tableTex(table: TextTable, caption: string): string {
  const line = (cells: readonly string[]): string =>
    `    ${cells.map(escapeLatex).join(" & ")} \\\\`;
  const blocks: string[] = [];
  for (let first = 0; first < table.rows.length; first += ROWS_PER_TABLE) {
    const lines = [
      "\\begin{table*}[tbp]",
      "  \\centering\\footnotesize",
      `  \\caption{${escapeLatex(first === 0 ? caption : "Results, continued.")}}`,
      `  \\label{tab:results${first === 0 ? "" : `-${1 + first / ROWS_PER_TABLE}`}}`,
      "  \\setlength{\\tabcolsep}{3pt}",
      `  \\sbox0{\\begin{tabular}{@{}${table.header.map((_, i) => (i < table.labels ? "l" : "r")).join("")}@{}}`,
      "    \\toprule",
      line(table.header),
      "    \\midrule",
      ...table.rows.slice(first, first + ROWS_PER_TABLE).map(line),
      "    \\bottomrule",
      "  \\end{tabular}}",
      // A table that is still too wide shrinks, if the paper has loaded graphicx.
      "  \\ifdim\\wd0>\\linewidth\\ifdefined\\resizebox\\sbox0{\\resizebox{\\linewidth}{!}{\\usebox0}}\\fi\\fi",
      "  \\usebox0",
      "\\end{table*}",
    ];
    blocks.push(lines.join("\n"));
  }
  return `% Needs \\usepackage{booktabs}.\n${blocks.join("\n\n")}\n`;
}
