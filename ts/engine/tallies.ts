// Sums put together: those of several rounds, of the regions of a scene, or of the groups of a fleet.
import type { PerVehicleSums, PooledSums, Tallies, Tally } from "./sums.js";

function added(
  all: readonly Float64Array[],
  add = (a: number, b: number): number => a + b,
): Float64Array {
  const sums = all[0].slice();
  for (const one of all.slice(1))
    for (let i = 0; i < sums.length; i++) sums[i] = add(sums[i], one[i]);
  return sums;
}

/** Adds up the numbers and the arrays of counts, name by name. A sum that any part lacks is left out. */
function addedByName<Sums extends object>(parts: readonly Sums[]): Sums {
  const sums = Object.keys(parts[0]).flatMap((name): [string, number | Float64Array][] => {
    const values: unknown[] = parts.map((part) => Reflect.get(part, name));
    if (values.every((value) => typeof value === "number"))
      return [[name, values.reduce((a, b) => a + b)]];
    return values.every((value) => value instanceof Float64Array) ? [[name, added(values)]] : [];
  });
  return Object.fromEntries(sums) as Sums;
}

/** As PooledVehicleStatistics::add in native/metrics/vehicle_statistics.cc. */
function joinPerVehicle(parts: readonly PerVehicleSums[]): PerVehicleSums {
  const extremes: Record<string, (a: number, b: number) => number> = {
    worstPrr: Math.min,
    longestSilenceNs: Math.max,
  };
  const vehicles = { ...parts[0].vehicles };
  for (const name of Object.keys(vehicles) as (keyof typeof vehicles)[])
    vehicles[name] = added(
      parts.map((part) => part.vehicles[name]),
      extremes[name],
    );
  return {
    vehicles,
    spreads: added(parts.map(({ spreads }) => spreads)),
    cells: added(parts.map(({ cells }) => cells)),
    animation: parts[0].animation,
  };
}

/** The parts must be in the order of their rounds. */
export function joinRounds(parts: readonly Tallies[]): Tallies {
  const others = parts.flatMap((part) => part.others ?? []);
  const perVehicle = parts.flatMap((part) => part.perVehicle ?? []);
  return {
    rounds: parts.flatMap(({ rounds }) => rounds),
    ...addedByName<PooledSums>(parts),
    ...(others.length > 0 && { others: joinRounds(others) }),
    ...(perVehicle.length > 0 && { perVehicle: joinPerVehicle(perVehicle) }),
  };
}

/** Appends `next`, and joins the parts now and then, since each has histograms of its own. */
export function addRounds(parts: Tallies[], next: Tallies): void {
  if (parts.push(next) > 20 || next.perVehicle) parts.splice(0, Infinity, joinRounds(parts));
}

/** A protocol's own metric is kept even if only one of the two has it. */
function addTallies(some: Tally, more: Tally): Tally {
  const recorded = { ...some.recorded };
  for (const [name, sum] of Object.entries(more.recorded ?? {}))
    recorded[name] = recorded[name] ? addedByName([recorded[name], sum]) : sum;
  return { ...addedByName([some, more]), ...((some.recorded ?? more.recorded) && { recorded }) };
}

/** Of two sets of senders in the same rounds. */
function addSenders(some: Tallies, more: Tallies): Tallies {
  return {
    rounds: some.rounds.map((tally, round) => addTallies(tally, more.rounds[round])),
    ...addedByName<PooledSums>([some, more]),
  };
}

/** The same rounds in one more region, or group of regions. It leaves out the sums for each vehicle. */
export function addRegion(sums: Tallies, more: Tallies): Tallies {
  return {
    ...addSenders(sums, more),
    ...(sums.others && more.others && { others: addSenders(sums.others, more.others) }),
  };
}

export function wholeFleet(first: Tallies): Tallies {
  return first.others ? addSenders(first, first.others) : first;
}
