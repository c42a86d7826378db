// The filters of `analyze` and `timeline`.
import { expected, InputError, show, suggest } from "../../common/errors.js";
import type { RunHeader } from "../../events/batch.js";
import type { FilterOptions } from "../../events/filter-options.js";
import { leadInNs } from "../../scenario/scenario.js";
import { checkZone, zoneMm } from "../../scenario/zone.js";
import type { Filter } from "./view.js";

export function checkIds(given: unknown, label: string): string[] {
  const list: unknown[] = Array.isArray(given) ? given : [given];
  if (list.length > 0 && list.every((id) => typeof id === "string")) return list;
  throw expected(label, "an id as text, or a list of them", given);
}

/** A track that follows a gap is "id~2", and goes with its id. */
export function matchesId(name: string, ids: readonly string[]): boolean {
  return ids.includes(name) || ids.includes(name.replace(/~\d+$/, ""));
}

export function requireIds(
  wanted: readonly string[],
  names: readonly string[],
  flag: string,
): void {
  const unknown = wanted.find((id) => !names.includes(id));
  if (unknown !== undefined)
    throw new InputError(
      `${flag}: there is no vehicle ${show(unknown)}. ${suggest(unknown, names)}`,
    );
}

/** `names` may still grow. */
export function makeFilter(
  { grid }: RunHeader,
  options: FilterOptions,
  names: readonly string[],
): Filter {
  const runNs = grid.cycles * grid.cycleNs;
  const toNs = (timeS: number): number => Math.round((timeS - grid.beginS) * 1e6) * 1000;
  const window = {
    fromNs:
      options.beginS === undefined
        ? (grid.warmUpCycles ?? 0) * grid.cycleNs
        : Math.max(leadInNs(grid), toNs(options.beginS)),
    toNs: Math.min(runNs, toNs(options.endS ?? Infinity)),
  };
  if (window.fromNs >= window.toNs) {
    throw new InputError(
      `--begin and --end leave nothing of the run, which lasts from ${grid.beginS + leadInNs(grid) / 1e9} to ${grid.beginS + runNs / 1e9} s. Choose times in it.`,
    );
  }
  if (options.zone !== undefined && grid.oneDomain)
    throw new InputError("--zone needs a road, and these events have none. Leave it out.");
  const { zoneFromMm, zoneToMm, zoneYFromMm, zoneYToMm } =
    options.zone === undefined ? grid : zoneMm(checkZone(options.zone, "zone"), grid.originM);
  const ids = options.vehicle === undefined ? undefined : checkIds(options.vehicle, "vehicle");
  return {
    ...window,
    zoneFromMm,
    zoneToMm,
    zoneYFromMm,
    zoneYToMm,
    isChosen: (vehicle: number): boolean => !ids || matchesId(names[vehicle], ids),
  };
}
