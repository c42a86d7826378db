// The slot timeline: like the paper's virtual queue, but as it happened.
import type { Contention } from "../analysis/timeline/contention.js";
import { macLabel } from "../results/labels.js";
import type { Figure, Layer, Panel } from "./figure.js";
import { type Entry, seriesLegend } from "./legend.js";
import { literal, marker } from "./theme.js";

const FRAMES = {
  none: { label: "Frame", colour: "#bfe1f5" },
  hidden: { label: "Hidden overlap", colour: "#e69f00" },
  collision: { label: "Collision", colour: "#5c1a00" },
} as const;

const MOVED = "#d7301f";
const ROW_PT = 12;

function plotOf({
  run,
  beginS,
  lengthMs,
  attempts,
}: Contention): Pick<Figure, "panels" | "legend"> {
  const ids = [
    ...new Set(attempts.toSorted((a, b) => a.generatedMs - b.generatedMs).map(({ id }) => id)),
  ];
  const clip = (ms: number): number => Math.max(0, Math.min(lengthMs, ms));
  const inside = (ms: number | null): number | null =>
    ms !== null && ms >= 0 && ms <= lengthMs ? ms : null;
  const values = attempts.map((attempt) => {
    const { id, generatedMs, counter, sentMs, expiredMs, overlap, airtime, hasMoved } = attempt;
    const onAirMs = (sentMs ?? Infinity) + airtime.gapNs / 1e6;
    const endMs = onAirMs + airtime.txNs / 1e6;
    return {
      row: ids.indexOf(id),
      counter: counter ?? "",
      arrival: inside(generatedMs),
      move: hasMoved ? inside(generatedMs) : null,
      expiry: inside(expiredMs),
      waitFrom: clip(generatedMs),
      waitTo: clip(expiredMs ?? onAirMs),
      frameFrom: clip(onAirMs) < clip(endMs) ? clip(onAirMs) : null,
      frameTo: clip(endMs),
      colour: FRAMES[overlap].colour,
    };
  });
  const plain = { colour: "black", dash: [1, 0], shape: null };
  const entries: Entry[] = [
    { ...plain, label: "Arrival and counter", sample: "marker", shape: "triangle-down" },
    { ...plain, label: "Back-off and gap", sample: "line" },
    ...Object.entries(FRAMES)
      .filter(([key]) => key !== "hidden" || !run.grid.oneDomain)
      .map(([, frame]): Entry => ({ ...plain, ...frame, sample: "patch" })),
    ...(values.some(({ expiry }) => expiry !== null)
      ? [{ ...plain, label: "Expiry", sample: "marker", shape: "cross" } as const]
      : []),
    ...(values.some(({ move }) => move !== null)
      ? [
          {
            ...plain,
            colour: MOVED,
            label: "New offset",
            sample: "marker",
            shape: "triangle-down",
          } as const,
        ]
      : []),
  ];
  const marks: Panel["marks"] = ({ page, x, y }) => {
    const along = (field: string): Layer => ({ y: y.channel("row"), x: x.channel(field) });
    const symbol = (field: string, shape: string, stroke: string): Layer => ({
      mark: { ...marker(page), shape, stroke },
      encoding: along(field),
    });
    const layer = [
      {
        mark: { type: "rule", strokeWidth: page.scaled(0.7) },
        encoding: { ...along("waitFrom"), x2: { field: "waitTo" } },
      },
      {
        mark: {
          type: "bar",
          height: page.scaled(7),
          stroke: "black",
          strokeWidth: page.scaled(0.3),
        },
        encoding: { ...along("frameFrom"), x2: { field: "frameTo" }, fill: literal("colour") },
      },
      symbol("arrival", "triangle-down", "black"),
      symbol("move", "triangle-down", MOVED),
      symbol("expiry", "cross", "black"),
      {
        mark: { type: "text", align: "right", dx: page.scaled(-3) },
        encoding: { ...along("arrival"), text: { field: "counter" } },
      },
    ];
    return { data: { values }, layer };
  };
  const range = [-0.06 * lengthMs, lengthMs] as const;
  const x = { title: `Time after ${beginS} s (ms)`, column: "timeMs", values: range, range };
  const y = { labels: ids, title: "Vehicle", hasGrid: true, rowPt: ROW_PT };
  return { panels: [{ x, y, marks }], legend: seriesLegend(entries) };
}

export function contentionFigure(timeline: Contention): Omit<Figure, "name"> {
  return {
    caption: `${macLabel(timeline.run.mac)}: each message's arrival with its initial counter, its wait, and its frame.`,
    rows: timeline.attempts.map(
      ({ id, generatedMs, counter, sentMs, expiredMs, overlap, airtime, bytes, hasMoved }) => ({
        id,
        generatedMs,
        counter,
        sentMs,
        expiredMs,
        overlap,
        airtimeUs: airtime.txNs / 1000,
        bytes,
        hasMoved,
      }),
    ),
    ...plotOf(timeline),
  };
}
