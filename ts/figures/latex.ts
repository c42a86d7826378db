// Snippets to \input into a paper. They need graphicx and booktabs.
import type { TextTable } from "../results/overview.js";
import { type Figure, SIZES, type SizeName } from "./figure.js";
import { escapeLatex } from "./latex-text.js";

export function figureTex({ name, caption }: Figure, size: SizeName): string {
  const environment = size === "double" ? "figure*" : "figure";
  return [
    `\\begin{${environment}}[tbp]`,
    "  \\centering",
    `  \\includegraphics[width=${SIZES[size].width}pt]{figures/${name}.pdf}`,
    `  \\caption{${escapeLatex(caption)}}`,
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
      `  \\begin{tabular}{${table.header.map((_, i) => (i < table.labels ? "l" : "r")).join("")}}`,
      "    \\toprule",
      line(table.header),
      "    \\midrule",
      ...table.rows.slice(first, first + ROWS_PER_TABLE).map(line),
      "    \\bottomrule",
      "  \\end{tabular}",
      "\\end{table*}",
    ];
    blocks.push(lines.join("\n"));
  }
  return `% Needs \\usepackage{booktabs}.\n${blocks.join("\n\n")}\n`;
}
