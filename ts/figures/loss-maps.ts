// Where packets were lost, with a panel for each MAC.
import { scheme } from "vega";
import type { Figure, NumberAxis, Panel } from "./figure.js";
import { colourBar } from "./legend.js";
import { extent } from "./scales.js";
import type { Group } from "./series.js";

type Cell = Readonly<Record<string, number>>;

interface Side {
  readonly title: string;
  readonly from: string;
  readonly to: string;
}

interface MapPanel {
  readonly label: string;
  readonly cells: readonly Cell[];
  readonly x: Side;
  readonly y: Side;
}

/** Its lightness falls steadily, so it serves in grey too. */
const SCHEME = "cividis";

function heatMap(
  name: string,
  caption: string,
  all: readonly MapPanel[],
  isToScale: boolean,
): Figure[] {
  const maps = all.filter(({ cells }) => cells.length > 0);
  if (maps.length === 0) return [];
  const rows = maps.flatMap(({ label, cells }) =>
    cells.map((cell): Cell & { series: string } => Object.assign({ series: label }, cell)),
  );
  const top = extent(rows.map(({ lossRatio }) => lossRatio))[1] || 1;
  const axisOf = ({ title, from, to }: Side): NumberAxis => {
    const range = extent(rows.flatMap((cell) => [cell[from], cell[to]]));
    return { title, column: from, values: range, range, hasGrid: false };
  };
  const [xAxis, yAxis] = [axisOf(maps[0].x), axisOf(maps[0].y)];
  const colour = {
    field: "lossRatio",
    type: "quantitative",
    scale: { scheme: SCHEME, domain: [0, top], reverse: true },
    legend: null,
  };
  const panels = maps.map(
    ({ label, cells, x, y }): Panel => ({
      title: label,
      x: { ...xAxis, title: x.title },
      y: { ...yAxis, title: y.title },
      isToScale,
      marks: (frame) => {
        const encoding = {
          x: frame.x.channel(x.from),
          x2: { field: x.to },
          y: frame.y.channel(y.from),
          y2: { field: y.to },
          color: colour,
          tooltip: [{ field: "lossRatio" }, { field: x.from }, { field: y.from }],
        };
        // The cells overlap a little, or viewers would show hairlines between them.
        const mark = { type: "rect", x2Offset: 0.25, y2Offset: -0.25, clip: frame.clip };
        return { data: { values: cells }, layer: [{ mark, encoding }] };
      },
    }),
  );
  const ramp: (share: number) => string = scheme(SCHEME);
  const legend = colourBar("1 − PRR", top, (share) => ramp(1 - share));
  return [
    {
      name,
      caption: `${caption} White has no packets.`,
      rows,
      panels,
      legend,
      isStacked: !isToScale,
    },
  ];
}

/** Laid out as the space-time diagram of `inspect`. */
export function lossMap(macs: readonly Group[]): Figure[] {
  const panels = macs.flatMap(({ label, members: [{ lossMap: map, overTime }] }): MapPanel[] => {
    if (!map) return [];
    const cells = map.lossRatio.flatMap((stretches, period) =>
      stretches.flatMap((lossRatio, i) => {
        const fromM = map.fromM + i * map.stretchM;
        const { fromS, toS } = overTime[period] ?? { fromS: 0, toS: 0 };
        return lossRatio === null
          ? []
          : [{ fromS, toS, fromM, toM: fromM + map.stretchM, lossRatio }];
      }),
    );
    const x = { title: "Time (s)", from: "fromS", to: "toS" };
    return [
      { label, cells, x, y: { title: `Position ${map.axis} (m)`, from: "fromM", to: "toM" } },
    ];
  });
  return heatMap(
    "loss-map",
    "Share of packets lost, by when and where the sender generated them.",
    panels,
    false,
  );
}

export function planeMap(macs: readonly Group[]): Figure[] {
  const panels = macs.flatMap(({ label, members: [{ perVehicle }] }): MapPanel[] => {
    if (!perVehicle?.map) return [];
    const { fromM, cellM, lossRatio: rows } = perVehicle.map;
    const cells = rows.flatMap((columns, row) =>
      columns.flatMap((lossRatio, column) => {
        const [fromXM, fromYM] = [fromM[0] + column * cellM, fromM[1] + row * cellM];
        return lossRatio === null
          ? []
          : [{ fromXM, toXM: fromXM + cellM, fromYM, toYM: fromYM + cellM, lossRatio }];
      }),
    );
    const x = { title: "x (m)", from: "fromXM", to: "toXM" };
    return [{ label, cells, x, y: { title: "y (m)", from: "fromYM", to: "toYM" } }];
  });
  return heatMap(
    "loss-plane",
    "Share of packets lost, by the sender's place in the plane.",
    panels,
    true,
  );
}
