// With strictly periodic messages the same pairs collide in every cycle, which no real fleet does. That
// can make up most of a MAC's age and silence, and so make it an unfair baseline.
import type { Conditions } from "./bursts.js";
import { persistenceOf } from "./bursts.js";
import { conditionsIn } from "./conditions.js";
import { namesOf } from "./named-results.js";
import type { Result, ScenarioRecord } from "./results.js";
import { sum } from "./statistics.js";

/** A smaller share of silent pairs is not worth a warning. */
const LEAST_SILENT = 0.001;
/** Neither CAMs nor congestion control leave a longer gap between messages. */
const LONGEST_INTERVAL_S = 1;

/** The mean over distances of some function of the share lost there. */
function overDistances({ prrByDistance, metrics }: Result, of: (lost: number) => number): number {
  const ratios = prrByDistance.flatMap(({ mean }) => mean ?? []);
  const all = ratios.length > 0 ? ratios : [metrics.prr.mean ?? 1];
  return sum(all.map((prr) => of(1 - prr))) / all.length;
}

/** Is its age or silence over twice what the same losses would cause if they came independently? */
function suffers(result: Result, conditions: Conditions): boolean {
  const { mac, metrics, blindSpots } = result;
  const { together, overlap, cycles } = persistenceOf(result, conditions);
  const isRoad = result.prrByDistance.length > 0;
  if ((isRoad ? overlap : together) < 1 || cycles < Infinity || /offsets=|\.[cm]?[jt]s/.test(mac))
    return false;
  // Jitter does nothing for a link that is too weak, or for a stretch of road that is overloaded.
  const lostShare = 1 - (metrics.prr.mean ?? 1);
  const radioLosses = (metrics.lossTooWeak.mean ?? 0) + (metrics.lossNoise.mean ?? 0);
  if (2 * radioLosses > lostShare || (isRoad && lostShare > 0.5)) return false;

  const isPeriodic = conditions.traffic === "periodic" && !mac.includes("dcc=");
  const intervalS = isPeriodic ? conditions.cycleS : LONGEST_INTERVAL_S;
  const spot = blindSpots.find(({ atLeastS }) => atLeastS >= Math.max(1, 5 * intervalS));
  const silent = spot?.mean ?? 0;
  const losses = (spot?.atLeastS ?? 0) / intervalS;
  if (silent > LEAST_SILENT && silent > 2 * overDistances(result, (lost) => lost ** losses))
    return true;
  const ageMs =
    1000 * intervalS * overDistances(result, (lost) => 1 / (1 - lost) - 0.5) +
    (metrics.overallDelayUs.mean ?? 0) / 1000;
  return (metrics.meanAgeMs.mean ?? 0) > 2 * ageMs;
}

export function fixedOffsetWarnings(
  results: readonly Result[],
  scenario: ScenarioRecord,
): string[] {
  const isAffected = (result: Result): boolean => suffers(result, conditionsIn(scenario, result));
  const names = namesOf(results, isAffected);
  if (names === undefined) return [];
  const remedy = results
    .filter(isAffected)
    .some((result) => conditionsIn(scenario, result).traffic === "periodic")
    ? "add jitter-ms=5 to a MAC, as in --mac dcf:jitter-ms=5, or give --jitter-ms 5"
    : "compare with --traffic periodic --jitter-ms 5 too, since CAMs keep their phase here";
  return [
    `Age or silence is mostly due to fixed offsets for ${names}. The same pairs collide in every cycle, which no real fleet does. For a fair baseline, ${remedy}.`,
  ];
}
