// The one pipeline from figures to files.
import type { Files } from "../common/files.js";
import { toJson } from "../common/json.js";
import { breathe, type TaskOptions } from "../common/task.js";
import { toCsv } from "../results/table.js";
import type { Figure, SizeName } from "./figure.js";
import { toPdf, toPng } from "./paint/index.js";
import { compiled, draw } from "./render.js";

export async function figureFiles(
  figures: readonly Figure[],
  size: SizeName,
  task: TaskOptions,
): Promise<Files> {
  const files: Files = new Map();
  for (const [done, figure] of figures.entries()) {
    task.onProgress?.({ stage: "drawing", fraction: done / figures.length });
    await breathe(task);
    const path = `figures/${figure.name}`;
    const { lite, full } = await compiled(figure, size);
    files.set(`${path}.vl.json`, toJson(lite));
    const drawing = await draw(full);
    files.set(`${path}.pdf`, await toPdf(drawing));
    files.set(`${path}.svg`, drawing.svg);
    files.set(`${path}.png`, await toPng(drawing));
    files.set(`${path}.csv`, toCsv(figure.rows));
  }
  return files;
}
