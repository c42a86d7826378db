import type { Inspection } from "../analysis/inspection.js";
import type { Figure, Panel } from "./figure.js";
import { seriesLegend } from "./legend.js";
import { lineFigure } from "./lines.js";
import { extent } from "./scales.js";
import { dashOf, styleOf } from "./theme.js";

function spaceTime(inspection: Inspection): Figure {
  const { trajectories, xM, yM, beginS, endS, vehicles } = inspection;
  const { axis = yM[1] - yM[0] > xM[1] - xM[0] ? "y" : "x" } = inspection;
  const domain = axis === "y" ? yM : xM;
  const { hasCrossTraffic = false } = inspection;
  const directions = [`Towards higher ${axis}`, `Towards lower ${axis}`];
  const rows = trajectories.flatMap(({ id, timeS, alongM }, track) => {
    const direction = directions[alongM[alongM.length - 1] >= alongM[0] ? 0 : 1];
    return timeS.map((time, i) => ({ track, id, direction, timeS: time, positionM: alongM[i] }));
  });
  const styles = [styleOf(0), hasCrossTraffic ? styleOf(0) : { ...styleOf(1), dash: [2, 1] }];
  const byDirection = (range: unknown[]): object => ({
    field: "direction",
    type: "nominal",
    legend: null,
    scale: { domain: directions, range },
  });
  const panel: Panel = {
    x: {
      title: "Time (s)",
      column: "timeS",
      values: extent(rows.map(({ timeS }) => timeS)),
      ...(endS > beginS && { range: [beginS, endS] }),
    },
    y: {
      title: `Position ${axis} (m)`,
      column: "positionM",
      values: extent(rows.map(({ positionM }) => positionM)),
      ...(domain[1] > domain[0] && { range: domain }),
    },
    marks: ({ page, x, y, clip }) => {
      const encoding = {
        x: x.channel("timeS"),
        y: y.channel("positionM"),
        detail: { field: "track" },
        stroke: byDirection(styles.map(({ colour }) => colour)),
        strokeDash: byDirection(styles.map((style) => dashOf(style, page))),
      };
      const mark = { type: "line", strokeWidth: page.scaled(0.4), clip };
      return { data: { values: rows }, layer: [{ mark, encoding }] };
    },
  };
  const legend = seriesLegend(
    directions.map((label, i) => ({ ...styles[i], shape: null, label, sample: "line" })),
  );
  const flat = hasCrossTraffic
    ? `vehicles that are slow or drive along ${axis === "x" ? "y" : "x"}`
    : "slow traffic";
  const caption = `Space-time diagram of ${trajectories.length} tracks, from ${vehicles} vehicles. Flat lines are ${flat}.`;
  return {
    name: "space-time",
    caption,
    rows,
    panels: [panel],
    ...(!hasCrossTraffic && { legend }),
  };
}

export function inspectionFigures(inspection: Inspection): Figure[] {
  const { overTime, rangeM, vehicle } = inspection;
  const label = vehicle === null ? "All vehicles" : `Vehicle ${vehicle}`;
  const charts = [
    {
      name: "neighbours",
      caption: `Mean number of other vehicles within ${rangeM} m.`,
      title: "Neighbours",
      column: "meanNeighbours",
    },
    {
      name: "delta",
      caption: "δ, the percentage of neighbours gained or lost in a message cycle.",
      title: "δ (% per cycle)",
      column: "deltaPercent",
    },
  ] as const;
  const curves = charts
    .filter(({ column }) => inspection[column] !== null)
    .map(({ name, caption, title, column }) =>
      lineFigure({
        name,
        caption: overTime.periodS
          ? `${caption} Means over periods of ${overTime.periodS} s.`
          : caption,
        x: { title: "Time (s)", column: "timeS", zero: false },
        y: { title, column },
        series: [
          {
            label,
            style: { ...styleOf(0), shape: null },
            points: overTime.timeS.map((x, i) => ({ x, y: overTime[column][i] })),
          },
        ],
      }),
    );
  return [...(inspection.trajectories.length > 0 ? [spaceTime(inspection)] : []), ...curves];
}
