// Results gathered into series, each with a name and a look.

import { crc32 } from "node:zlib";
import { groupBy } from "../common/group-by.js";
import { splitMac } from "../engine/mac-text.js";
import { settingsLabel } from "../results/format.js";
import { type Labelled, macLabel } from "../results/labels.js";
import { DASHES, SHAPES, type Style, styleOf } from "./theme.js";

export const MOST_SERIES = 24;
/** More than this crowd a plot. */
export const MOST_CURVES = 8;

/** The MAC, and those of the varying settings that no axis shows. */
export function seriesLabel(result: Labelled, settings: readonly string[]): string {
  return [result.label, settingsLabel(result, settings)].filter(Boolean).join(", ");
}

/** The usual MACs, by their place in the theme's palette. */
const USUAL: readonly (readonly [RegExp, number])[] = [
  [/^cidc:estimator=table(,m=2)?(,start=warm)?(,timeout-ms=1000)?$/, 0],
  [/^80211p(:w=64)?$/, 1],
  [/^dcf(:w=16)?$/, 2],
  [/^cidc:estimator=exact(,m=2)?$/, 3],
  [/^edca:ac=be$/, 5],
  [/^80211p:w=128$/, 6],
  [/^cidc:estimator=exact(,m=2)?,delta=1$/, 7],
  [
    /^cidc:estimator=table,m=1,start=cold,timeout-ms=1000,horizon-us=300,offsets=two-hop(,report-bytes=6)?(,margin=[\d.]+)?$/,
    4,
  ],
];

/** For all others: from Paul Tol's schemes for colour-blind readers. */
const OTHER_COLOURS: readonly string[] = [
  "#882255",
  "#332288",
  "#999933",
  "#44aa99",
  "#aa4499",
  "#cc6677",
  "#117733",
  "#997700",
  "#663333",
  "#ee3377",
  "#225555",
];

/** By their labels, which these MACs have with their defaults. */
const SIDELINK_STYLES: ReadonlyMap<string, Style> = new Map([
  ["LTE-V2X", { colour: "#332288", dash: DASHES[7], shape: "square", isFilled: true }],
  ["NR-V2X", { colour: "#999933", dash: DASHES[8], shape: "diamond", isFilled: true }],
]);

/** It follows from the MAC alone, so it is the same in every run. Only the usual MACs have open markers. */
export function styleOfMac(family: string): Style {
  const usual = USUAL.find(([pattern]) => pattern.test(family))?.[1];
  if (usual !== undefined) return styleOf(usual);
  const ofSidelink = SIDELINK_STYLES.get(macLabel(family));
  if (ofSidelink) return ofSidelink;
  const { kind, pairs } = splitMac(family);
  const hash = crc32([kind.split(/[/\\]/).slice(-2), ...pairs].join());
  return {
    colour: OTHER_COLOURS[hash % OTHER_COLOURS.length],
    dash: DASHES[1 + ((hash >>> 8) % (DASHES.length - 1))],
    shape: SHAPES[(hash >>> 20) % SHAPES.length],
    isFilled: true,
  };
}

export interface Group {
  readonly label: string;
  readonly style: Style;
  readonly members: readonly Labelled[];
}

/**
 * A series for each MAC and each combination of these settings. A MAC keeps its style, unless another series
 * has its dash and marker already. Where a figure compares settings of one MAC, styles tell those.
 */
export function seriesOf(results: readonly Labelled[], settings: readonly string[]): Group[] {
  const groups = [...groupBy(results, (result) => seriesLabel(result, settings))];
  const isOneMac = groups.length > 1 && results.every(({ family }) => family === results[0].family);
  const taken: Style[] = [];
  const isTaken = (style: Style): boolean =>
    taken.some(
      ({ dash, shape, isFilled }) =>
        dash === style.dash && shape === style.shape && isFilled === style.isFilled,
    );
  return groups.map(([label, members], i) => {
    const own = isOneMac ? styleOf(i) : styleOfMac(members[0].family);
    let style = own;
    for (let step = 1; isTaken(style) && step <= taken.length; step++) {
      const dash = DASHES[(DASHES.indexOf(own.dash) + step) % DASHES.length];
      style = { ...own, dash, isFilled: own.isFilled === (step % 2 === 0) };
    }
    taken.push(style);
    return { label, members, style };
  });
}
