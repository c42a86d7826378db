// Whether and how a scene is split, which depends on the scenario alone, and each region's own scenario.
import { type Layout, LONGEST_WHOLE_ROAD_M, mostPresent } from "../layout.js";
import { STEP_MM } from "../radio.js";
import { leadInNs, type Scenario } from "../scenario.js";
import { VEHICLES } from "../settings.js";
import { boxOf } from "../zone.js";
import type { Region, RegionSizes, SpanMm, Split } from "./region.js";
import { roadRegionLayout, roadRegions } from "./road.js";
import { traceRegionLayout, traceRegions } from "./trace.js";

/** Scenes with fewer at a time run whole. */
export const LEAST_SPLIT_VEHICLES = 50_000;

/** The state of so few stays in the processor's cache. */
const CORE_VEHICLES = 4000;
const MOST_REPEATED = 0.25;
/** The margin, in ranges or sensing distances. */
const MARGIN_HOPS = 4;
const EVERYWHERE: SpanMm = [0, Number.MAX_SAFE_INTEGER];

/** A made-up scene that the engine takes only in regions. */
export function needsSplit({ kind, vehicles, lengthM = 0 }: Layout): boolean {
  return kind !== "trace" && (vehicles > VEHICLES.max || lengthM > LONGEST_WHOLE_ROAD_M);
}

/** Whether `--split` has a say in how it runs. */
export function isVeryLarge(layout: Layout): boolean {
  if (layout.kind === "domain") return false;
  return (
    needsSplit(layout) ||
    (layout.vehicles >= LEAST_SPLIT_VEHICLES && mostPresent(layout) >= LEAST_SPLIT_VEHICLES)
  );
}

export function regionSizes({ grid, radio }: Scenario): RegionSizes {
  const hopMm = Math.max(grid.rangeMm, radio.sensingMm);
  const interferenceMm = STEP_MM * (radio.physical?.meanMw.length ?? 0);
  return {
    // The farthest receiver must get all its interference, and the senders of that must sense as usual.
    marginMm: Math.max(MARGIN_HOPS * hopMm, grid.rangeMm + interferenceMm + radio.sensingMm),
    coreVehicles: CORE_VEHICLES,
    mostRepeated: MOST_REPEATED,
  };
}

function zoneOf({ grid, settings }: Scenario): Region["core"] {
  const { zoneFromMm, zoneToMm, zoneYFromMm = 0, zoneYToMm = 0 } = grid;
  const { x, y } = boxOf(settings.zone);
  return [x ? [zoneFromMm, zoneToMm] : EVERYWHERE, y ? [zoneYFromMm, zoneYToMm] : EVERYWHERE];
}

function timesOf({ grid }: Scenario): { leadInS: number; runS: number } {
  const leadInS = leadInNs(grid) / 1e9;
  return { leadInS, runS: (grid.cycles * grid.cycleNs) / 1e9 - leadInS };
}

/** Undefined where splitting would save nothing. Tests give their own `sizes`. */
export function splitOf(
  scenario: Scenario,
  sizes: RegionSizes = regionSizes(scenario),
): Split | undefined {
  const { layout } = scenario;
  const [zone, { runS }] = [zoneOf(scenario), timesOf(scenario)];
  const { regions = [], vehicles } = layout.timeMs
    ? traceRegions(layout, layout.timeMs, zone, runS, sizes)
    : { regions: roadRegions(layout, zone, runS, sizes), vehicles: layout.vehicles };
  // Around a small zone, one region leaves out most of the scene.
  const saves = regions.length > 1 || 2 * regions[0]?.vehicles <= vehicles;
  return saves ? { marginMm: sizes.marginMm, regions } : undefined;
}

/** An ordinary scenario of the region's vehicles, whose zone is the core. Its grid is the whole scene's. */
export function regionScenario(
  { split: _, ...scenario }: Scenario,
  { core: [x, y], tracks }: Region,
  marginMm: number,
): Scenario {
  const layout = tracks
    ? traceRegionLayout(scenario.layout, tracks)
    : roadRegionLayout(scenario.layout, x, marginMm, timesOf(scenario));
  const { originXMm = 0 } = layout.placement ?? {};
  return {
    ...scenario,
    layout,
    grid: {
      ...scenario.grid,
      zoneFromMm: x[0] - originXMm,
      zoneToMm: x[1] - originXMm,
      zoneYFromMm: y[0],
      zoneYToMm: y[1],
    },
  };
}
