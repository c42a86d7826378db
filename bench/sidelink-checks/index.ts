// Sidelink beside an independent program, and beside the published curves in the folder CIDC_SIDELINK_CURVES.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { groupBy } from "../../ts/common/group-by.js";
import type { Figure } from "../../ts/figures/figure.js";
import { metricAxis } from "../../ts/figures/metric-figure.js";
import { sum } from "../../ts/results/statistics.js";
import { report } from "../measure.js";
import { DISTANCE, pair, pairedFigure } from "../paired.js";
import { mode2Curves, mode4Curves, type PublishedCurve } from "./published.js";
import { gapsTo, referenceCases } from "./reference.js";

const PUBLISHED_FILES = ["mode4-published.csv", "mode4-bler.csv", "mode2-published.csv"];
const CURVES_PER_FIGURE = 4;

async function checkReference(): Promise<void> {
  console.log("Sidelink beside the independent program: the worst gap, as a share of its bound");
  for (const reference of referenceCases()) {
    const gaps = await gapsTo(reference, 2 * reference.rounds);
    for (const [quantity, own] of groupBy(gaps, (gap) => gap.quantity)) {
      const used = Math.max(...own.map((gap) => gap.used));
      const { where, ours, theirs } = own.find((gap) => gap.used === used) ?? own[0];
      const largest = Math.max(...own.map((gap) => Math.abs(gap.ours - gap.theirs)));
      report(
        `${reference.name}: ${quantity}`,
        used,
        { most: 1 },
        `${where}: ${ours.toFixed(4)} against ${theirs.toFixed(4)}; largest gap ${largest.toFixed(4)}`,
      );
    }
  }
}

function figuresOf(name: string, curves: readonly PublishedCurve[]): Figure[] {
  return Array.from({ length: Math.ceil(curves.length / CURVES_PER_FIGURE) }, (_, page) =>
    pairedFigure({
      name: `${name}-${page + 1}`,
      caption: "Sidelink against published curves.",
      x: DISTANCE,
      y: metricAxis("prr"),
      series: curves
        .slice(page * CURVES_PER_FIGURE, (page + 1) * CURVES_PER_FIGURE)
        .flatMap(({ name: label, points }, i) =>
          pair(
            i,
            label,
            "published",
            points.map(({ distanceM, ours }) => ({ x: distanceM, y: ours })),
            points.map(({ distanceM, theirs }) => ({ x: distanceM, y: theirs })),
          ),
        ),
    }),
  );
}

async function checkPublished(name: string, all: AsyncIterable<PublishedCurve>): Promise<Figure[]> {
  const curves: PublishedCurve[] = [];
  for await (const curve of all) {
    const gaps = curve.points.map(({ ours, theirs }) => Math.abs(ours - theirs));
    report(`${curve.name}: mean gap`, sum(gaps) / gaps.length, { most: curve.bounds.mean });
    report("  largest gap in PRR", Math.max(...gaps), { most: curve.bounds.largest });
    curves.push(curve);
  }
  return figuresOf(name, curves);
}

export async function checkSidelink(): Promise<Figure[]> {
  const folder = process.env.CIDC_SIDELINK_CURVES;
  const lacking = PUBLISHED_FILES.filter((file) => !folder || !existsSync(join(folder, file)));
  if (folder && lacking.length > 0) {
    console.error(
      `CIDC_SIDELINK_CURVES: ${folder} lacks ${lacking.join(", ")}. Name another folder.`,
    );
    process.exit(2);
  }
  await checkReference();
  if (!folder) {
    console.log(
      `Skipped the published sidelink curves, which are not ours to ship. Set CIDC_SIDELINK_CURVES to a folder with ${PUBLISHED_FILES.join(", ")}.`,
    );
    return [];
  }
  return [
    ...(await checkPublished("sidelink-mode-4", mode4Curves(folder))),
    ...(await checkPublished("sidelink-mode-2", mode2Curves(folder))),
  ];
}
