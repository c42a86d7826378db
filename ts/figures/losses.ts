// Why packets were lost, with a panel for each MAC.
import { from, rolling } from "arquero";
import { LOSS_CAUSES, type LossCause } from "../engine/names.js";
import type { Figure, Panel } from "./figure.js";
import { seriesLegend } from "./legend.js";
import type { Group } from "./series.js";

// Neighbours in the stack differ in lightness, so they stay apart in greyscale.
const CAUSES: Readonly<Record<LossCause, { label: string; colour: string }>> = {
  expired: { label: "Expired", colour: "#000000" },
  tooWeak: { label: "Too weak", colour: "#bbbbbb" },
  receiverSending: { label: "Receiver sending", colour: "#f0e442" },
  directCollision: { label: "Direct collision", colour: "#a33c00" },
  hiddenTerminal: { label: "Hidden terminal", colour: "#56b4e9" },
  noise: { label: "Noise", colour: "#005a42" },
};

interface Loss {
  readonly series: string;
  readonly fromM: number;
  readonly toM: number;
  readonly cause: LossCause;
  readonly share: number;
  /** Its share and those of the causes before it. */
  readonly above: number;
}

/** A row for each MAC, bin and cause that has any. */
function lossesOf(macs: readonly Group[]): Loss[] {
  const bins = macs.flatMap(({ label, members }) =>
    members[0].lossesByDistance.map((bin) => ({ series: label, ...bin })),
  );
  if (bins.length === 0) return [];
  return from(bins)
    .fold([...LOSS_CAUSES], { as: ["cause", "share"] })
    .filter("d.share > 0")
    .groupby("series", "fromM")
    .derive({ above: rolling("op.sum(d.share)") })
    .objects() as Loss[];
}

export function lossesByCause(macs: readonly Group[]): Figure[] {
  const losses = lossesOf(macs);
  if (losses.length === 0) return [];
  const causes = LOSS_CAUSES.filter((one) => losses.some(({ cause }) => cause === one)).map(
    (one) => CAUSES[one],
  );
  const distances = macs.flatMap(({ members }) =>
    members[0].lossesByDistance.map(({ toM }) => toM),
  );
  const fill = {
    field: "cause",
    type: "nominal",
    legend: null,
    scale: { domain: causes.map(({ label }) => label), range: causes.map(({ colour }) => colour) },
  };
  const tooltip = [
    { field: "cause" },
    { field: "share", format: ".3~g" },
    { field: "fromM" },
    { field: "toM" },
  ];
  const rows = losses.map(({ above: _, ...loss }) => ({
    ...loss,
    cause: CAUSES[loss.cause].label,
  }));
  const stacked = rows.map((row, i) => ({
    ...row,
    below: losses[i].above - row.share,
    above: losses[i].above,
  }));
  const panels = macs.map(
    ({ label }): Panel => ({
      title: label,
      x: {
        title: "Distance (m)",
        column: "fromM",
        values: [0, ...distances],
        range: [0, Math.max(...distances)],
        hasGrid: false,
      },
      y: { title: "Share lost", column: "share", values: [0, ...losses.map(({ above }) => above)] },
      marks: ({ page, x, y, clip }) => ({
        data: { values: stacked.filter(({ series }) => series === label) },
        layer: [
          {
            mark: { type: "rect", stroke: "black", strokeWidth: page.scaled(0.2), clip },
            encoding: {
              x: x.channel("fromM"),
              x2: { field: "toM" },
              y: y.channel("below"),
              y2: { field: "above" },
              fill,
              tooltip,
            },
          },
        ],
      }),
    }),
  );
  const legend = seriesLegend(
    causes.map((cause) => ({ ...cause, dash: [], shape: null, sample: "patch" })),
  );
  const caption = "Share of packets lost, by cause and distance.";
  return [{ name: "losses-by-cause", caption, rows, panels, legend, isStacked: true }];
}
