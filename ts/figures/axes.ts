// Axes of a known length: which ticks fit, and how much room their text takes.
import type { Layer, NumberAxis, PlacedAxis, RowAxis } from "./figure.js";
import type { Page } from "./page.js";
import type { Scale } from "./scales.js";

/** For text of 8 pt. */
export const TICK_PT = 2.5;
const TITLE_GAP_PT = 3;
const MOST_TITLE_LINES = 3;

/** From a tick to its label. vega rounds baselines to whole points, so small text needs more. */
export const labelGapPt = (page: Page): number => page.scaled(1.5) + 1;

export interface FittedAxis extends PlacedAxis {
  /** How far its text reaches away from the plot. */
  readonly depthPt: number;
  /** How far its text reaches past the low and the high end of the plot. */
  readonly overhangPt: readonly [number, number];
  /** False if it is too short for its title or for two ticks. */
  readonly fits: boolean;
  /** Marks of its own. */
  readonly layers: readonly Layer[];
}

/** vega's expressions take these strings for names. A space prevents that, and is not drawn. */
const asText = (line: string): string =>
  line === "if" || line in Object.prototype ? `${line} ` : line;

/** Beyond `labelsPt`, the depth of the ticks and their labels. */
function titleOf(
  title: string,
  page: Page,
  side: "x" | "y",
  lengthPt: number,
  labelsPt: number,
): { axis: Layer; depthPt: number; fits: boolean } {
  if (title.trim() === "") return { axis: { title: null }, depthPt: labelsPt, fits: true };
  const lines = page.wrap(title, lengthPt).map(asText);
  const fromPt = labelsPt + page.scaled(TITLE_GAP_PT);
  const depthPt = fromPt + lines.length * page.linePt;
  return {
    axis: {
      title: lines.length === 1 ? lines[0] : lines,
      titleBaseline: "top",
      ...(side === "x" ? { titleY: fromPt } : { titleX: -depthPt }),
    },
    depthPt,
    fits: lines.length <= MOST_TITLE_LINES,
  };
}

/** One that is not `isLabelled` has only ticks, since a neighbouring panel has the same. */
export function numberAxis(
  axis: NumberAxis,
  scale: Scale,
  page: Page,
  side: "x" | "y",
  lengthPt: number,
  isLabelled = true,
): FittedAxis {
  const along = (text: string): number => (side === "x" ? page.textPt(text) : page.fontPt);
  const choose = (gapPt: number): Scale["ticks"][number] | undefined =>
    scale.ticks.find(
      ({ labels }) =>
        labels.length >= 2 &&
        labels
          .slice(1)
          .every(
            ({ at, text }, i) =>
              (at - labels[i].at) * lengthPt >= (along(text) + along(labels[i].text)) / 2 + gapPt,
          ),
    );
  // A zero's row lies close to the scale, however long that is.
  const chosen =
    (scale.zeroRow ? undefined : choose(page.scaled(5))) ??
    choose(page.scaled(side === "x" ? 2.5 : 0.5));
  const { labels, axis: ticks } = chosen ?? scale.ticks[0];
  const texts = labels.map(({ text }) => text);
  const labelsPt =
    page.scaled(TICK_PT) + labelGapPt(page) + (side === "x" ? page.fontPt : page.textPt(...texts));
  const title = titleOf(axis.title, page, side, lengthPt, labelsPt);
  const past = (share: (at: number) => number): number =>
    Math.max(0, ...labels.map(({ at, text }) => along(text) / 2 - share(at) * lengthPt));
  const own = {
    scale: {
      ...(scale.isLog ? { type: "log" } : { zero: false }),
      domain: scale.domain,
      nice: false,
    },
    axis: {
      ...ticks,
      grid: axis.hasGrid ?? true,
      ...(isLabelled ? title.axis : { title: null, labels: false }),
    },
  };
  return {
    span: scale.span,
    isLog: scale.isLog,
    zeroRow: scale.zeroRow,
    channel: (field) => ({ field, type: "quantitative", ...own }),
    depthPt: isLabelled ? title.depthPt : page.scaled(TICK_PT),
    overhangPt: [past((at) => at), past((at) => 1 - at)],
    fits: chosen !== undefined && title.fits,
    layers: [],
  };
}

/** Beside the plot, labels may take this share of a panel's width, and this many lines. */
const BESIDE = { share: 0.34, lines: 2 } as const;
const NOTE_GAP_PT = 4;

export const notesPt = ({ notes = [] }: RowAxis, page: Page): number =>
  notes.length > 0 ? page.scaled(NOTE_GAP_PT) + page.textPt(...notes) : 0;

/** The labels of rows, beside the plot or inside it above each row. */
export class RowLabels {
  private readonly lines: string[][];
  private readonly mostLines: number;

  /** `panelPt` is the width of the plot and its margins. */
  constructor(
    private readonly axis: RowAxis,
    private readonly page: Page,
    private readonly isInside: boolean,
    plotPt: number,
    panelPt: number,
  ) {
    const widthPt = isInside ? plotPt - 2 * page.scaled(NOTE_GAP_PT) : BESIDE.share * panelPt;
    this.lines = axis.labels.map((label) => page.wrap(label, widthPt));
    this.mostLines = this.lines.reduce((most, { length }) => Math.max(most, length), 1);
  }

  get leastHeightPt(): number {
    const { page, axis } = this;
    const [textPt, marksPt] = [this.mostLines * page.linePt, page.scaled(axis.rowPt)];
    const rowPt = this.isInside ? textPt + marksPt : Math.max(textPt + page.scaled(2), marksPt);
    return rowPt * axis.labels.length;
  }

  fitted(widthPt: number, heightPt: number, isLabelled: boolean): FittedAxis {
    const { page, axis, isInside, lines } = this;
    const gapPt = page.scaled(NOTE_GAP_PT);
    const labelsPt =
      isInside || !isLabelled
        ? 0
        : gapPt + lines.reduce((most, own) => Math.max(most, page.textPt(...own)), 0);
    const title = titleOf((isLabelled && axis.title) || "", page, "y", heightPt, labelsPt);
    const shiftPt = isInside ? (this.mostLines * page.linePt) / 2 : 0;
    const y = {
      field: "row",
      type: "ordinal",
      scale: {
        type: "band",
        domain: [...lines.keys()],
        range: [shiftPt, heightPt + shiftPt],
        padding: 0,
      },
      bandPosition: 0.5,
      axis: { ...title.axis, ticks: false, labels: false, grid: axis.hasGrid ?? false },
    };
    const values = lines.map((own, row) => ({
      row,
      series: axis.labels[row],
      lines: own,
      note: axis.notes?.[row],
      dy: isInside
        ? -page.scaled(Math.min(axis.rowPt, 12) / 2) - (own.length - 0.5) * page.linePt
        : (-(own.length - 1) * page.linePt) / 2,
    }));
    const text = (field: string, mark: Layer): Layer => ({
      data: { values },
      mark: { type: "text", ...mark },
      encoding: { y, text: { field } },
    });
    const place = isInside ? { x: gapPt, align: "left" } : { x: -gapPt, align: "right" };
    return {
      span: [0, lines.length - 1],
      isLog: false,
      channel: () => y,
      depthPt: title.depthPt,
      overhangPt: [0, 0],
      fits:
        title.fits &&
        heightPt >= this.leastHeightPt - 1e-6 &&
        (isInside || this.mostLines <= BESIDE.lines),
      layers: [
        ...(isInside || isLabelled ? [text("lines", { ...place, dy: { expr: "datum.dy" } })] : []),
        ...(axis.notes ? [text("note", { x: widthPt + gapPt, align: "left" })] : []),
      ],
    };
  }
}
