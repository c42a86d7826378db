// What figures with a panel for each MAC share.
import type { Layer } from "./figure.js";
import { PLAIN_TICKS } from "./theme.js";
import { wrap } from "./wrap.js";

export const PANEL_PT = 62;

export const panelTitle = (text: string, widthPt = 170): Layer => ({
  text: wrap(text, widthPt),
  anchor: "start",
  frame: "group",
  fontSize: 8,
  fontWeight: "normal",
  offset: 2,
});

/** Only the last panel of a stack labels its x axis. */
export function panelAxis(name: string, isLast: boolean): Layer {
  return { ...PLAIN_TICKS, title: isLast ? name : null, labels: isLast, tickCount: 5, grid: false };
}
