// The timeline of a sidelink MAC: each frame on its slot and subchannels.
import type { ResourceGrid, SidelinkFrame } from "../analysis/timeline/resources.js";
import { groupBy } from "../common/group-by.js";
import { macLabel } from "../results/labels.js";
import type { Figure, Frame, Layer, Panel } from "./figure.js";
import { type Entry, seriesLegend } from "./legend.js";
import type { Page } from "./page.js";
import { literal, marker } from "./theme.js";

/** By the share of a message's receivers that lost it. They differ in lightness, for greyscale. */
const LOSSES = [
  { upTo: 0.1, label: "Up to 10% lost", colour: "#dcedf9", ink: "black" },
  { upTo: 0.25, label: "10 to 25%", colour: "#f2c56b", ink: "black" },
  { upTo: 0.5, label: "25 to 50%", colour: "#dd8133", ink: "black" },
  { upTo: 1, label: "Over 50%", colour: "#8a2f08", ink: "white" },
] as const;
const UNTOLD = { label: "No receptions recorded", colour: "white", ink: "black" } as const;

/** Markers at a frame's upper or lower end. */
const SIGNS: readonly {
  readonly label: string;
  readonly shape: string;
  readonly end: "top" | "bottom";
  readonly marks: (frame: SidelinkFrame) => boolean;
}[] = [
  { label: "Collision", shape: "diamond", end: "top", marks: (f) => f.overlap === "collision" },
  { label: "Repeat", shape: "circle", end: "bottom", marks: (f) => f.copy > 0 },
  {
    label: "New selection",
    shape: "triangle-up",
    end: "bottom",
    marks: (f) => f.hasSelected && f.copy === 0,
  },
];

/** All these are for text of 8 pt. */
const SIGN_PT = 7;
const LETTER_PT = 4.5;
const LEAST_ROW_PT = 11;
const PLOT_PT = { least: 100, most: 260 } as const;
/** What the axes take from the page's width. */
const MARGINS_PT = 50;

const LEAST_SLOTS = 2;
/** The share of a slot's width that its frames fill. The rest sets them off from those of the next. */
const FILLED = 0.88;

/** A frame, which takes strip number `strip` of the `strips` side by side in its slot. */
interface Placed {
  readonly frame: SidelinkFrame;
  readonly strip: number;
  strips: number;
}

/** Frames that share a subchannel, directly or through others, divide their slot's width. */
function placeInSlot(frames: readonly SidelinkFrame[]): Placed[] {
  const placed: Placed[] = [];
  let linked: Placed[] = [];
  /** For each strip, the subchannel from which it is free. */
  let freeFrom: number[] = [];
  for (const frame of frames.toSorted((a, b) => a.subchannel - b.subchannel)) {
    const isFree = (from: number): boolean => from <= frame.subchannel;
    if (freeFrom.every(isFree)) [linked, freeFrom] = [[], []];
    const strip = freeFrom.some(isFree) ? freeFrom.findIndex(isFree) : freeFrom.length;
    freeFrom[strip] = frame.subchannel + frame.subchannels;
    const one = { frame, strip, strips: 0 };
    placed.push(one);
    linked.push(one);
    for (const other of linked) other.strips = freeFrom.length;
  }
  return placed;
}

/** In order of time. */
const place = ({ frames }: ResourceGrid): Placed[] =>
  [...groupBy(frames, ({ slot }) => String(slot)).values()].flatMap(placeInSlot);

/** Its first slots: as many as leave each frame as wide as a line of text, but enough to show something. */
export function legiblePart(grid: ResourceGrid, page: Page): ResourceGrid {
  const { slotMs, frames, expiries } = grid;
  const room = (FILLED * (page.widthPt - page.scaled(MARGINS_PT))) / page.fontPt;
  const fitting = place(grid).reduce(
    (most, { frame, strips }) => Math.min(most, Math.max(frame.slot, Math.floor(room / strips))),
    Math.floor(room),
  );
  const first = frames[0]?.slot ?? Math.floor(expiries[0].expiredMs / slotMs);
  const lengthMs = Math.min(grid.lengthMs, Math.max(fitting, LEAST_SLOTS, first + 1) * slotMs);
  return {
    ...grid,
    lengthMs,
    frames: frames.filter(({ slot }) => slot * slotMs < lengthMs),
    expiries: expiries.filter(({ expiredMs }) => expiredMs < lengthMs),
  };
}

function lossOf({ receivers, lost }: SidelinkFrame): (typeof LOSSES)[number] | typeof UNTOLD {
  if (!receivers || lost === null) return UNTOLD;
  return LOSSES.find(({ upTo }) => lost <= upTo * receivers) ?? UNTOLD;
}

/** From the top. Expired messages have no resource, and get a row of their own. */
function rowLabels({ subchannels, expiries }: ResourceGrid): string[] {
  const numbers = Array.from({ length: subchannels }, (_, i) => String(subchannels - 1 - i));
  return expiries.length > 0 ? ["Expired", ...numbers] : numbers;
}

/** High enough for an upright name between a frame's two markers, within the plot's limits. A page's own height overrules it. */
function rowPt({ frames }: ResourceGrid, rows: number, page: Page): number {
  if (page.heightPt !== undefined) return LEAST_ROW_PT;
  const wantedPt = frames.reduce(
    (most, { id, subchannels }) =>
      Math.max(most, (LETTER_PT * id.length + 2 * SIGN_PT) / subchannels),
    PLOT_PT.least / rows,
  );
  return Math.max(LEAST_ROW_PT, Math.min(wantedPt, PLOT_PT.most / rows));
}

const at = (expr: string): Layer => ({ value: { expr } });
/** The place of a number of rows from the top. */
const down = (rows: string): string => `(scale('y', 0) + ${rows} * bandwidth('y'))`;

function gridLines({ lengthMs, slotMs }: ResourceGrid, rows: number, { page, x }: Frame): Layer[] {
  const mark = { type: "rule", stroke: "#999999", strokeWidth: page.scaled(0.3) };
  const slots = Array.from({ length: lengthMs / slotMs }, (_, i) => ({ timeMs: i * slotMs }));
  return [
    { data: { values: slots }, mark, encoding: { x: x.channel("timeMs") } },
    {
      data: { values: Array.from({ length: rows }, (_, top) => ({ top })) },
      mark: { ...mark, x: 0, x2: "width" },
      encoding: { y: at(down("datum.top")) },
    },
  ];
}

/** A name lies flat if it can, and else stands upright. One that fits neither way is left out. */
function names({ lengthMs }: ResourceGrid, { page, x }: Frame): Layer {
  const widthPt = `(datum.toMs - datum.fromMs) / ${lengthMs} * width`;
  const heightPt = `(datum.bottom - datum.top) * bandwidth('y') - datum.signsPt`;
  const isFlat = `datum.textPt + ${page.scaled(1.5)} <= ${widthPt} && ${page.scaled(6)} <= ${heightPt}`;
  const isUpright = `datum.textPt <= ${heightPt} && ${page.scaled(7)} <= ${widthPt}`;
  return {
    transform: [{ filter: `(${isFlat}) || (${isUpright})` }],
    mark: { type: "text", angle: { expr: `${isFlat} ? 0 : 270` } },
    encoding: {
      x: x.channel("middleMs"),
      y: at(`${down("(datum.top + datum.bottom) / 2")} + datum.shiftPt`),
      text: { field: "id" },
      fill: literal("ink"),
    },
  };
}

function marksOf(grid: ResourceGrid, rows: number, frame: Frame): ReturnType<Panel["marks"]> {
  const { page, x, y } = frame;
  const signPt = page.scaled(SIGN_PT);
  const values = place(grid).map(({ frame: one, strip, strips }) => {
    const timeMs = (share: number): number =>
      (one.slot + 0.5 + FILLED * ((strip + share) / strips - 0.5)) * grid.slotMs;
    const signs = SIGNS.filter(({ marks }) => marks(one));
    const { colour, ink } = lossOf(one);
    return {
      id: one.id,
      textPt: page.textPt(one.id),
      fromMs: timeMs(0),
      middleMs: timeMs(0.5),
      toMs: timeMs(1),
      top: rows - one.subchannel - one.subchannels,
      bottom: rows - one.subchannel,
      colour,
      ink,
      signs: signs.map(({ shape }) => shape),
      signsPt: signs.length * signPt,
      shiftPt: signs.reduce((pt, { end }) => pt + (end === "top" ? signPt : -signPt) / 2, 0),
    };
  });
  const symbols = (own: readonly object[], shape: string, encoding: Layer): Layer[] =>
    own.length > 0
      ? [{ data: { values: own }, mark: { ...marker(page), shape, stroke: "black" }, encoding }]
      : [];
  const layer = [
    ...gridLines(grid, rows, frame),
    {
      mark: { type: "rect", stroke: "black", strokeWidth: page.scaled(0.4) },
      encoding: {
        x: x.channel("fromMs"),
        x2: { field: "toMs" },
        y: at(down("datum.top")),
        y2: at(down("datum.bottom")),
        fill: literal("colour"),
      },
    },
    names(grid, frame),
    ...SIGNS.flatMap(({ shape, end }) =>
      symbols(
        values.filter(({ signs }) => signs.includes(shape)),
        shape,
        {
          x: x.channel("middleMs"),
          y: at(`${down(`datum.${end}`)} + ${(end === "top" ? 0.55 : -0.55) * signPt}`),
        },
      ),
    ),
    ...symbols(
      grid.expiries.map(({ expiredMs }) => ({ expiredMs, row: 0 })),
      "cross",
      { x: x.channel("expiredMs"), y: y.channel("row") },
    ),
  ];
  return { data: { values }, layer };
}

function entriesOf({ frames }: ResourceGrid): Entry[] {
  const plain = { colour: "black", dash: [1, 0], shape: null };
  const used = new Set(frames.map(lossOf));
  const fills = [
    ...(LOSSES.some((loss) => used.has(loss)) ? LOSSES : []),
    ...(used.has(UNTOLD) ? [UNTOLD] : []),
  ];
  return [
    ...fills.map(({ label, colour }): Entry => ({ ...plain, label, colour, sample: "patch" })),
    ...SIGNS.filter(({ marks }) => frames.some(marks)).map(
      ({ label, shape }): Entry => ({ ...plain, label, shape, sample: "marker" }),
    ),
  ];
}

function rowsOf({ frames, expiries, slotMs }: ResourceGrid): Figure["rows"] {
  const sent = frames.map(({ id, generatedMs, slot, ...rest }) => ({
    id,
    generatedMs,
    sentMs: slot * slotMs,
    expiredMs: null,
    ...rest,
  }));
  return [...sent, ...expiries.map((expiry) => ({ ...expiry }))];
}

export function resourceFigure(grid: ResourceGrid, page: Page): Omit<Figure, "name"> {
  const { run, beginS, lengthMs } = grid;
  const labels = rowLabels(grid);
  const range = [0, lengthMs] as const;
  const title = `Time after ${beginS} s (ms)`;
  const entries = entriesOf(grid);
  return {
    caption:
      `${macLabel(run.mac)}: each frame on its slot and subchannels, with its sender's name where that fits. ` +
      "Frames that share a subchannel stand side by side, though each lasts the whole slot, and collide if their senders are in range. " +
      "The shade gives the share of the vehicles in range that decoded no copy of the message.",
    rows: rowsOf(grid),
    panels: [
      {
        x: { title, column: "timeMs", values: range, range, hasGrid: false },
        y: { labels, title: "Subchannel", rowPt: rowPt(grid, labels.length, page) },
        marks: (frame) => marksOf(grid, labels.length, frame),
      },
    ],
    ...(entries.length > 0 && { legend: seriesLegend(entries) }),
  };
}
