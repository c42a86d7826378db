// Figures that look inside results, with a curve, bar or panel for each.
import { varyingSettings } from "../results/format.js";
import type { Labelled } from "../results/labels.js";
import type { Figure } from "./figure.js";
import { lineFigure } from "./lines.js";
import { lossMap, planeMap } from "./loss-maps.js";
import { lossesByCause } from "./losses.js";
import { PROFILES } from "./profiles.js";
import { type Group, MOST_SERIES, seriesOf } from "./series.js";
import { vehicleSpread } from "./spread.js";

/** More would not fit on a page. */
const MOST_PANELS = 6;

/** Where there are too many for one figure, they go on in the next. */
function paged(
  groups: readonly Group[],
  most: number,
  draw: (page: readonly Group[]) => Figure[],
): Figure[] {
  const pages = Math.ceil(groups.length / most);
  const size = Math.ceil(groups.length / pages);
  return Array.from({ length: pages }, (_, page) =>
    draw(groups.slice(page * size, (page + 1) * size)).map((figure) => ({
      ...figure,
      name: page === 0 ? figure.name : `${figure.name}-${page + 1}`,
      caption: pages === 1 ? figure.caption : `${figure.caption} Part ${page + 1} of ${pages}.`,
    })),
  ).flat();
}

function curves(groups: readonly Group[], isWanted: (name: string) => boolean): Figure[] {
  const results = groups.map(({ members }) => members[0]);
  return PROFILES.filter(
    ({ name, isWorthDrawing }) => isWanted(name) || (isWorthDrawing?.(results) ?? true),
  ).flatMap((profile) => {
    const { name, caption, x, y } = profile;
    const series = groups
      .map((group) => ({ ...group, points: profile.points(group.members[0]) }))
      .filter(({ points }) => points.some((point) => point.y !== null));
    return series.length > 0 ? [lineFigure({ name, caption: `${caption}.`, x, y, series })] : [];
  });
}

/** A figure with nothing to show is left out. One that lacks some of the series says which. */
export function detailFigures(
  results: readonly Labelled[],
  isWanted: (name: string) => boolean,
): Figure[] {
  const groups = seriesOf(results, varyingSettings(results));
  const noted =
    (draw: (page: readonly Group[]) => Figure[]) =>
    (page: readonly Group[]): Figure[] =>
      draw(page).map((figure) => {
        const shown = new Set(figure.rows.map(({ series }) => series));
        const lacking = page.map(({ label }) => label).filter((label) => !shown.has(label));
        return lacking.length === 0
          ? figure
          : {
              ...figure,
              caption: `${figure.caption} Left out, having no such values: ${lacking.join("; ")}.`,
            };
      });
  return [
    ...paged(
      groups,
      MOST_SERIES,
      noted((page) => curves(page, isWanted)),
    ),
    ...[lossesByCause, lossMap, planeMap, vehicleSpread].flatMap((draw) =>
      paged(groups, MOST_PANELS, noted(draw)),
    ),
  ];
}
