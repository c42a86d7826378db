// What an axis spans, and the ticks that it could have.
import { scale as vegaScale } from "vega";
import { InputError } from "../common/errors.js";
import type { Layer, NumberAxis, PlacedAxis } from "./figure.js";

export interface Ticks {
  /** Those with a label. `at` runs from 0 to 1 along the axis. */
  readonly labels: readonly { readonly at: number; readonly text: string }[];
  /** What makes vega-lite draw them. */
  readonly axis: Layer;
}

export interface Scale extends Omit<PlacedAxis, "channel"> {
  readonly domain: readonly [number, number];
  /** From many to few. */
  readonly ticks: readonly Ticks[];
}

export function extent(values: readonly number[]): [number, number] {
  return values.reduce<[number, number]>(
    ([low, high], v) => [Math.min(low, v), Math.max(high, v)],
    [Infinity, -Infinity],
  );
}

function withRange({ title, range }: NumberAxis, [low, high]: readonly number[]): [number, number] {
  const [from, to] = [range?.[0] ?? low, range?.[1] ?? high];
  if (from < to) return [from, to];
  throw new InputError(`all values of "${title}" lie beyond the range that was given. Widen it.`);
}

const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";

function powerLabel(exponent: number): string {
  return `10${[...String(exponent)].map((digit) => (digit === "-" ? "⁻" : SUPERSCRIPTS[Number(digit)])).join("")}`;
}

interface Step {
  readonly digit: number;
  readonly exponent: number;
  readonly value: number;
}

/** The values with one significant digit, over the decades that hold these two and one more. */
function stepsAround(lowest: number, highest: number): Step[] {
  const [from, to] = [lowest, highest].map((value) => Math.floor(Math.log10(value)));
  return Array.from({ length: to - from + 2 }, (_, i) => from + i).flatMap((exponent) =>
    [1, 2, 3, 4, 5, 6, 7, 8, 9].map((digit) => ({
      digit,
      exponent,
      value: Number(`${digit}e${exponent}`),
    })),
  );
}

const isRound = ({ digit }: Step): boolean => digit === 1 || digit === 2 || digit === 5;

/** An interval may lengthen a log axis downwards by this factor. One that reaches further runs off it. */
const MOST_BELOW = 10;

/** Without any positive value, a log axis turns linear. */
const isLogarithmic = ({ scale, values }: NumberAxis): boolean =>
  scale === "log" && values.some((value) => value > 0) && values.every((value) => value >= 0);

/** A log axis has no zero, and dropping zeros would hide the best results. They get a row of their own. */
export const hasZeroRow = (axis: NumberAxis): boolean =>
  isLogarithmic(axis) && axis.values.includes(0) && typeof axis.range?.[0] !== "number";

function logarithmic(axis: NumberAxis): Scale {
  const { values, ends = [] } = axis;
  const [least] = extent(values.filter((value) => value > 0));
  const [lowest, highest] = extent(
    [...values, ...ends].filter((value) => value >= least / MOST_BELOW),
  );
  const round = stepsAround(lowest, highest).filter(isRound);
  const bottom = round.findLast(({ value }) => value <= lowest)?.value ?? lowest;
  const [floor, top] = withRange(axis, [
    bottom,
    round.find(({ value }) => value >= highest && value > bottom)?.value ?? 10 * highest,
  ]);
  const row = (top / floor) ** 0.05;
  const zeroRow = hasZeroRow(axis) ? { at: floor / row ** 2, edge: floor / row } : undefined;
  const domain = [zeroRow ? floor / row ** 3 : floor, top] as const;
  const steps = stepsAround(floor, top).filter(({ value }) => value >= floor && value <= top);
  const isPlain = floor >= 0.01 && top <= 1e5;
  const textOf = ({ digit, exponent, value }: Step): string =>
    isPlain ? String(value) : `${digit === 1 ? "" : `${digit}×`}${powerLabel(exponent)}`;
  const ticksOf = (isLabelled: (step: Step) => boolean): Ticks => {
    const marks = steps
      .filter((step) => step.digit === 1 || top < 1e7 * floor)
      .map((step) => ({ value: step.value, text: isLabelled(step) ? textOf(step) : "" }));
    const all = [...(zeroRow ? [{ value: zeroRow.at, text: "0" }] : []), ...marks];
    const at = all.map(({ value }) => value);
    const label = `${JSON.stringify(all.map(({ text }) => text))}[indexof(${JSON.stringify(at)}, datum.value)]`;
    return {
      labels: all
        .filter(({ text }) => text)
        .map(({ value, text }) => ({
          at: Math.log(value / domain[0]) / Math.log(top / domain[0]),
          text,
        })),
      axis: { values: at, labelExpr: label, gridOpacity: { expr: `${label} ? 1 : 0` } },
    };
  };
  const [first, last] = [steps[0]?.exponent ?? 0, steps.at(-1)?.exponent ?? 0];
  // Counted from the top, so that it is the lowest label that makes room for a zero's.
  const decades = Array.from({ length: last - first + 1 }, (_, i) =>
    ticksOf(({ digit, exponent }) => digit === 1 && (last - exponent) % (i + 1) === 0),
  );
  const fine = [
    ...(top < 5 * floor ? [ticksOf(() => true)] : []),
    ...(top < 500 * floor
      ? [ticksOf(isRound), ticksOf((step) => isRound(step) && step.value > floor)]
      : []),
  ];
  const ticks = [
    ...fine,
    ...decades,
    ticksOf(({ value }) => value === top || (!zeroRow && value === floor)),
  ];
  return { isLog: true, domain, span: [floor, top], zeroRow, ticks };
}

/** Keeps marks at the ends of an axis off the frame. */
const MARGIN = 0.04;

function linearDomain({ values, ends = [], zero = true, bounds }: NumberAxis): number[] {
  const [low, high] = extent([...values, ...ends, ...(zero ? [0] : [])]);
  if (!(high - low > 1e-9 * Math.abs(high))) {
    if (!Number.isFinite(low) || low === 0) return [0, 1];
    return [Math.min(0, 2 * low), low === bounds?.[1] ? low * (1 + MARGIN) : Math.max(0, 2 * low)];
  }
  const room = MARGIN * (high - low);
  if (zero) return vegaScale("linear")().domain([low, high]).nice(8).domain();
  return [low - room, high + room];
}

function linear(axis: NumberAxis): Scale {
  const domain = withRange(axis, linearDomain(axis));
  const scale = vegaScale("linear")().domain(domain);
  const size = Math.max(...domain.map(Math.abs));
  const format = size < 1e-4 || size >= 1e10 ? "~e" : "f";
  const ticks = [6, 5, 4, 3, 2, 1].map((tickCount): Ticks => {
    const textOf = scale.tickFormat(tickCount, format);
    const values: number[] = scale.ticks(tickCount);
    return {
      labels: values.map((value) => ({ at: scale(value), text: textOf(value) })),
      axis: { tickCount, format },
    };
  });
  return { isLog: false, domain, span: domain, ticks };
}

export function scaleOf(axis: NumberAxis): Scale {
  if (!isLogarithmic(axis)) return linear(axis);
  if (axis.range?.some((end) => end !== null && end <= 0))
    throw new InputError(
      `"${axis.title}" has a log axis, whose range must be above 0. Raise it, or choose a linear scale.`,
    );
  const log = logarithmic(axis);
  // Over a range too short to hold two round values, the two kinds of scale look the same.
  return log.ticks.some(({ labels }) => labels.length >= 2)
    ? log
    : linear({ ...axis, zero: false });
}
