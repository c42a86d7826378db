// How far single vehicles lie from the mean, as box plots.
import { SPREAD_NAMES, type SpreadName } from "../results/per-vehicle.js";
import type { Figure, Frame, Layer, Panel } from "./figure.js";
import type { Group } from "./series.js";
import { areaOf, literal } from "./theme.js";

const TITLES: Readonly<Record<SpreadName, string>> = {
  prr: "PRR as sender",
  receiverPrr: "PRR as receiver",
  contentionDelayUs: "Mean contention delay (µs)",
  channelBusyRatio: "Channel busy ratio",
  longestSilenceS: "Longest silence at a neighbour (s)",
};

/** As SPREAD_SHARES. */
const PARTS = ["lowest", "p5", "p25", "p50", "p75", "p95", "highest"] as const;

function boxLayers({ page, x, y, clip }: Frame): Layer[] {
  const along = (field: string): Layer => ({ y: y.channel("row"), x: x.channel(field) });
  const span = (from: string, to: string): Layer => ({ ...along(from), x2: { field: to } });
  const black = { color: "black", opacity: 1, clip };
  const dot = (field: string): Layer => ({
    mark: { type: "circle", size: areaOf(page, 6), ...black },
    encoding: along(field),
  });
  return [
    {
      mark: { type: "rule", strokeWidth: page.scaled(0.6), ...black },
      encoding: span("p5", "p95"),
    },
    {
      mark: { type: "bar", height: page.scaled(6), fillOpacity: 0.6, clip },
      encoding: {
        ...span("p25", "p75"),
        fill: literal("colour"),
        tooltip: PARTS.map((field) => ({ field })),
      },
    },
    {
      mark: { type: "tick", thickness: page.scaled(0.8), size: page.scaled(7), ...black },
      encoding: along("p50"),
    },
    dot("lowest"),
    dot("highest"),
  ];
}

export function vehicleSpread(macs: readonly Group[]): Figure[] {
  const quantities = SPREAD_NAMES.map((quantity) =>
    macs.flatMap(({ label, style, members: [{ perVehicle }] }) => {
      const values = perVehicle?.spread[quantity];
      if (!values) return [];
      const parts = Object.fromEntries(PARTS.map((part, i) => [part, values[i]]));
      return [{ colour: style.colour, values, row: { series: label, quantity, ...parts } }];
    }),
  ).filter(({ length }) => length > 0);
  if (quantities.length === 0) return [];
  const panels = quantities.map((boxes): Panel => {
    const { quantity } = boxes[0].row;
    const values = boxes.map(({ row, colour }, i) => ({ ...row, row: i, colour }));
    return {
      x: {
        title: TITLES[quantity],
        column: quantity,
        zero: !/prr/i.test(quantity),
        bounds: /prr|ratio/i.test(quantity) ? [0, 1] : [0, Infinity],
        values: boxes.flatMap((box) => box.values),
      },
      y: { labels: values.map(({ series }) => series), rowPt: 10 },
      marks: (frame) => ({ data: { values }, layer: boxLayers(frame) }),
    };
  });
  const caption =
    "Single vehicles in single rounds. Boxes hold the middle half around the median, lines 90%, and dots are the extremes.";
  return [
    {
      name: "vehicle-spread",
      caption,
      rows: quantities.flat().map(({ row }) => row),
      panels,
      isStacked: true,
    },
  ];
}
