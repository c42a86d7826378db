// The part of the scene whose senders count.
import { expected, InputError } from "../common/errors.js";
import { checkSpan, parseSpan, type Span } from "../common/span.js";
import type { Layout } from "./layout.js";

export interface Box {
  readonly x?: Span | undefined;
  readonly y?: Span | undefined;
}

/** In metres, with the bounds included. A bare span is along x. */
export type Zone = Span | Box;

/** From the layout's origin. */
export interface ZoneMm {
  readonly zoneFromMm: number;
  readonly zoneToMm: number;
  readonly zoneYFromMm?: number | undefined;
  readonly zoneYToMm?: number | undefined;
}

const AXES = ["x", "y"] as const;

export function boxOf(zone: Zone | null): Box {
  return zone === null ? {} : "length" in zone ? { x: zone } : zone;
}

/** A box with x alone becomes a bare span, so that one zone has one form. */
export function checkZone(zone: unknown, label: string): Zone {
  if (typeof zone !== "object" || zone === null || Array.isArray(zone))
    return checkSpan(zone, label);
  const given = Object.entries(zone).filter(([, span]) => span !== undefined);
  if (given.length === 0 || given.some(([axis]) => axis !== "x" && axis !== "y"))
    throw expected(label, "bounds for x, y or both, such as { y: [0, 500] }", zone);
  const { x, y }: Box = Object.fromEntries(
    given.map(([axis, span]) => [axis, checkSpan(span, `${label}, ${axis}`)]),
  );
  return x && !y ? x : { ...(x && { x }), y };
}

/** "1000:2000", "y=1000:2000" or "x=0:500,y=1000:2000". */
export function parseZone(text: string, label: string): Zone {
  if (!/[=,]/.test(text)) return parseSpan(text, label);
  const parts = text.split(",").map((part) => /^\s*([xy])\s*=(.*)$/s.exec(part.toLowerCase()));
  const bounds = new Map(parts.map((match) => [match?.[1], match?.[2] ?? ""]));
  if (bounds.has(undefined) || bounds.size < parts.length)
    throw expected(label, "FROM:TO, y=FROM:TO, or a box such as x=0:500,y=1000:2000", text);
  const spans = [...bounds].map(([axis, span]) => [axis, parseSpan(span, `${label}, ${axis}`)]);
  return checkZone(Object.fromEntries(spans), label);
}

/** As `--zone` takes it. */
export function formatZone(zone: Zone): string {
  if ("length" in zone) return zone.join(":");
  return AXES.flatMap((axis) => (zone[axis] ? `${axis}=${zone[axis].join(":")}` : [])).join(",");
}

export function zoneMm(zone: Zone | null, originM: readonly [number, number]): ZoneMm {
  const box = boxOf(zone);
  const [x, y] = AXES.map((axis, i) => box[axis]?.map((m) => Math.round((m - originM[i]) * 1000)));
  const [zoneFromMm, zoneToMm] = x ?? [0, 2 ** 31];
  return { zoneFromMm, zoneToMm, ...(y && { zoneYFromMm: y[0], zoneYToMm: y[1] }) };
}

export function isInZone(zone: ZoneMm, xMm: number, yMm: number): boolean {
  const { zoneFromMm, zoneToMm, zoneYFromMm = -Infinity, zoneYToMm = Infinity } = zone;
  return xMm >= zoneFromMm && xMm <= zoneToMm && yMm >= zoneYFromMm && yMm <= zoneYToMm;
}

/** About the width of a highway. */
const BESIDE_MM = 40_000;
const CELL_MM = 100_000;
const LEAST_CELLS = 3;

/** Does traffic lie close on both sides of this edge, along a stretch longer than a junction? */
function splitsRoad(
  across: ArrayLike<number>,
  along: ArrayLike<number>,
  [edgeMm, isLower]: readonly [number, boolean],
  [fromMm, toMm]: readonly number[],
): boolean {
  const sides = new Map<number, number>();
  for (let i = 0; i < across.length; i++) {
    if (Math.abs(across[i] - edgeMm) > BESIDE_MM || along[i] < fromMm || along[i] > toMm) continue;
    const cell = Math.floor(along[i] / CELL_MM);
    const isInside = isLower ? across[i] >= edgeMm : across[i] <= edgeMm;
    sides.set(cell, (sides.get(cell) ?? 0) | (isInside ? 1 : 2));
  }
  return [...sides.keys()].some((first) =>
    Array.from({ length: LEAST_CELLS }, (_, i) => sides.get(first + i)).every((both) => both === 3),
  );
}

/** Refuses a zone that misses the scene, and warns of one that picks lanes. */
export function zoneWarnings(zone: Zone, layout: Layout, sizeMm: readonly number[]): string[] {
  const box = boxOf(zone);
  const places = [layout.xMm, layout.yMm];
  const bounds = AXES.map((axis, i) =>
    (box[axis] ?? [-Infinity, Infinity]).map((m) => Math.round((m - layout.originM[i]) * 1000)),
  );
  const flag = `--zone ${formatZone(zone)}`;
  return AXES.flatMap((axis, i) => {
    const [fromMm, toMm] = bounds[i];
    const origin = layout.originM[i];
    if (toMm < 0 || fromMm > sizeMm[i]) {
      throw new InputError(
        `${flag} misses the road, whose ${axis} runs from ${origin} to ${origin + Math.ceil(sizeMm[i] / 1000)} m. Choose a zone on it.`,
      );
    }
    const side = box[axis]?.findIndex((_, side) =>
      splitsRoad(places[i], places[1 - i], [bounds[i][side], side === 0], bounds[1 - i]),
    );
    if (side === undefined || side < 0) return [];
    return `${flag} cuts along a road at ${axis} = ${box[axis]?.[side]} m, and not across it, so only some of its lanes count. Move that bound, or trim the road's ends with --zone ${AXES[1 - i]}=FROM:TO.`;
  });
}
