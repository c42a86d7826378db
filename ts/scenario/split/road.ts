// The regions of a made-up road, which are of equal length.
import { type Layout, LONGEST_WHOLE_ROAD_M } from "../layout.js";
import type { Region, RegionSizes, SpanMm } from "./region.js";

/** A region of a ring runs in the middle of a ring this long, so its vehicles never reach the joint. */
const REGION_RING_MM = 1000 * LONGEST_WHOLE_ROAD_M;
/** On a longer road, these bounds keep a region within that. */
const LONGEST_CORE_MM = REGION_RING_MM / 4;
const LONGEST_DRIVE_MM = REGION_RING_MM / 4;

const lengthMmOf = ({ lengthM = 0 }: Layout): number => Math.round(1000 * lengthM);
const speedOf = ({ speedMmPerS }: Layout): number => Math.abs(speedMmPerS?.[0] ?? 0);

/** On a ring the indices go on past both ends, a lap further each time round. */
function placeOf({ xMm, ringMm }: Layout, index: number): number {
  const laps = Math.floor(index / xMm.length);
  return xMm[index - laps * xMm.length] + laps * ringMm;
}

/** The first index of the vehicles that start in the span, and the one after the last. */
function indicesIn(layout: Layout, [fromMm, toMm]: SpanMm): [number, number] {
  const { vehicles, ringMm } = layout;
  const firstFrom = (mm: number): number => {
    let [low, high] = ringMm ? [-vehicles, 2 * vehicles] : [0, vehicles];
    while (low < high) {
      const middle = Math.floor((low + high) / 2);
      if (placeOf(layout, middle) < mm) low = middle + 1;
      else high = middle;
    }
    return low;
  };
  return [firstFrom(fromMm), firstFrom(toMm + 1)];
}

/** Undefined if vehicles drive so far that no region could hold them. */
export function roadRegions(
  layout: Layout,
  [zoneX, zoneY]: Region["core"],
  runS: number,
  { marginMm, coreVehicles, mostRepeated }: RegionSizes,
): Region[] | undefined {
  const roadMm = lengthMmOf(layout);
  const driveMm = speedOf(layout) * runS;
  if (driveMm > LONGEST_DRIVE_MM) return undefined;
  const fromMm = Math.max(0, zoneX[0]);
  const countedMm = Math.min(layout.ringMm ? roadMm - 1 : roadMm, zoneX[1]) + 1 - fromMm;
  const outsideMm = 2 * marginMm + driveMm;
  const perMm = layout.vehicles / roadMm;
  const coreMm = Math.max(coreVehicles / perMm, outsideMm / mostRepeated);
  const count = Math.max(
    Math.floor(countedMm / coreMm),
    roadMm > REGION_RING_MM ? Math.ceil(countedMm / LONGEST_CORE_MM) : 1,
  );
  const edgeMm = (i: number): number => fromMm + Math.round((i * countedMm) / count);
  return Array.from({ length: count }, (_, i): SpanMm => [edgeMm(i), edgeMm(i + 1) - 1])
    .filter(([from, to]) => {
      const [first, end] = indicesIn(layout, [from - driveMm, to + driveMm]);
      return first < end;
    })
    .map((x) => ({ core: [x, zoneY], vehicles: (x[1] - x[0] + outsideMm) * perMm }));
}

/** The vehicles that come within the margin of a core, in the run or in the lead-in before it. */
export function roadRegionLayout(
  layout: Layout,
  [fromMm, toMm]: SpanMm,
  marginMm: number,
  { leadInS, runS }: { readonly leadInS: number; readonly runS: number },
): Layout {
  const { vehicles, ringMm, speedMmPerS } = layout;
  const speed = speedOf(layout);
  const afterMm = speed * runS;
  // With a longer lead-in, one vehicle could be taken twice, a lap apart.
  const beforeMm = Math.min(speed * leadInS, Math.min(ringMm, REGION_RING_MM) / 16);
  const reachMm = marginMm + Math.max(afterMm, beforeMm);
  const numberOf = (index: number): number => (index + vehicles) % vehicles;
  const comesNear = (index: number): boolean => {
    const isForward = (speedMmPerS?.[numberOf(index)] ?? 0) >= 0;
    const [backMm, onMm] = isForward ? [beforeMm, afterMm] : [afterMm, beforeMm];
    const xMm = placeOf(layout, index);
    return xMm + onMm >= fromMm - marginMm && xMm - backMm <= toMm + marginMm;
  };
  const [first, end] = indicesIn(layout, [fromMm - reachMm, toMm + reachMm]);
  const indices = Int32Array.from({ length: end - first }, (_, i) => first + i).filter(comesNear);
  if (first < 0 || end > vehicles) indices.sort((a, b) => numberOf(a) - numberOf(b));
  const numbers = new Uint32Array(indices.map(numberOf));
  const originXMm = ringMm
    ? Math.round((fromMm + toMm - REGION_RING_MM) / 2)
    : placeOf(layout, first);
  return {
    ...layout,
    vehicles: numbers.length,
    firstSample: layout.firstSample.subarray(0, numbers.length + 1).slice(),
    xMm: indices.map((index) => placeOf(layout, index) - originXMm),
    yMm: new Int32Array(numbers).map((number) => layout.yMm[number]),
    ...(speedMmPerS && {
      speedMmPerS: new Float64Array(numbers).map((number) => speedMmPerS[number]),
      ringMm: REGION_RING_MM,
    }),
    numbers,
    placement: { originXMm, ringMm },
  };
}
