// From the raw sums of a MAC's rounds to its result.
import { recordOf } from "../common/record-of.js";
import { type Mac, splitFor } from "../engine/macs.js";
import { BLIND_THRESHOLDS_S } from "../engine/names.js";
import type { Tallies } from "../engine/sums.js";
import { wholeFleet } from "../engine/tallies.js";
import { roadLengthIn } from "../scenario/road-length.js";
import { type Grid, leadInNs, type Scenario } from "../scenario/scenario.js";
import type { Conditions } from "./bursts.js";
import { distanceProfiles } from "./by-distance.js";
import { withDerived } from "./derived.js";
import { withBurstBounds } from "./intervals.js";
import {
  CURVES,
  type Curves,
  METRIC_NAMES,
  METRICS,
  type MetricName,
  metricsWith,
  PERCENTILE_NAMES,
  PERCENTILES,
} from "./metrics/index.js";
import { type RunFacts, roundValues } from "./metrics/metric.js";
import { attempts, receptions } from "./metrics/round-sums.js";
import { lossMap, overTime } from "./over-time.js";
import type { GroupResult, Metrics, Result } from "./results.js";
import { type Estimate, estimate, NO_ESTIMATE, ratio, sum } from "./statistics.js";

/** One MAC at one scenario point. */
export interface Subject {
  readonly mac: string;
  readonly varied?: readonly string[] | undefined;
  readonly vehicles: number;
  readonly grid: Grid;
  /** Within the zone. */
  readonly roadLengthM?: number | null | undefined;
  /** The settings of these names. */
  readonly traffic?: string | undefined;
  readonly jitterMs?: number | null | undefined;
  readonly split?: Result["split"];
  /** Of a mixed fleet. */
  readonly others?: { readonly mac: string; readonly vehicles: number } | undefined;
}

export function subjectOf(scenario: Scenario, mac: Mac): Subject {
  const { layout, grid, settings } = scenario;
  const { name, varied, share = 1, others } = mac;
  const split = splitFor(scenario, mac);
  const { vehicles } = layout;
  const roadLengthM = roadLengthIn(layout, settings.zone);
  return {
    mac: name,
    ...(varied && { varied }),
    vehicles,
    grid,
    roadLengthM,
    traffic: settings.traffic,
    jitterMs: settings.jitterMs,
    ...(split && { split: { regions: split.regions.length, marginM: split.marginMm / 1000 } }),
    ...(others && {
      others: { mac: others.name, vehicles: vehicles - Math.round(share * vehicles) },
    }),
  };
}

/** The part of a round that counts. */
export interface Window {
  readonly fromNs: number;
  readonly toNs: number;
}

const windowOf = ({ warmUpCycles = 0, cycles, cycleNs }: Grid): Window => ({
  fromNs: warmUpCycles * cycleNs,
  toNs: cycles * cycleNs,
});

function conditionsOf({ grid, traffic, jitterMs }: Subject, { fromNs, toNs }: Window): Conditions {
  return {
    countedS: (toNs - fromNs) / 1e9,
    historyS: (fromNs - leadInNs(grid)) / 1e9,
    cycleS: grid.cycleNs / 1e9,
    txUs: grid.txNs / 1e3,
    traffic,
    jitterMs,
  };
}

function valuesOf(name: MetricName, { rounds }: Tallies, run: RunFacts): (number | null)[] {
  return roundValues(rounds.map((round) => METRICS[name].value?.(round, run)));
}

function estimateOf(name: MetricName, tallies: Tallies, run: RunFacts): Estimate {
  const values = METRICS[name].distribution?.percentiles(tallies, Object.values(PERCENTILES), run);
  return {
    ...estimate(valuesOf(name, tallies, run)),
    ...(values && Object.fromEntries(PERCENTILE_NAMES.map((part, i) => [part, values[i] ?? null]))),
  };
}

function curvesOf(tallies: Tallies): Curves {
  return recordOf(CURVES, ({ field, column, points }) => {
    const { values, shares } = points(tallies);
    return [field, { [column]: values, share: shares }];
  }) as Curves;
}

function summariseGroup(subject: Subject, tallies: Tallies, window: Window): Result {
  const { mac, varied, vehicles, grid, roadLengthM, split } = subject;
  const { rounds } = tallies;
  const watchedNs = window.toNs - window.fromNs;
  const canSee = (silenceS: number): boolean => silenceS * 1e9 < window.toNs - leadInNs(grid);
  const run: RunFacts = { mac, grid, canSee };
  const packets = sum(rounds.map(({ generated }) => generated));
  const receptionAttempts = sum(rounds.map(attempts));
  const result: Result = {
    mac,
    ...(varied && { varied }),
    vehicles,
    ...(split && { split }),
    rounds: rounds.length,
    packets,
    receptionAttempts,
    receptions: sum(rounds.map(receptions)),
    meanNeighbours: ratio(receptionAttempts, packets),
    densityPerKm: ratio(
      sum(rounds.map(({ observedNs }) => observedNs)) / (rounds.length * watchedNs),
      (roadLengthM ?? 0) / 1000,
    ),
    metrics: recordOf(METRIC_NAMES, (name) => [name, estimateOf(name, tallies, run)]) as Metrics,
    byRound: recordOf(metricsWith("criterion"), ({ name }) => [name, valuesOf(name, tallies, run)]),
    ...distanceProfiles(rounds, run),
    ...curvesOf(tallies),
    blindSpots: BLIND_THRESHOLDS_S.map((atLeastS, i) => ({
      atLeastS,
      ...(canSee(atLeastS)
        ? estimate(rounds.map(({ blindNs, pairNs }) => ratio(blindNs[i], pairNs)))
        : NO_ESTIMATE),
    })),
    overTime: overTime(tallies, grid),
    lossMap: lossMap(tallies, grid),
  };
  return withDerived(withBurstBounds(result, conditionsOf(subject, window)));
}

export function summarise(
  subject: Subject,
  tallies: Tallies,
  window: Window = windowOf(subject.grid),
): Result {
  const whole = summariseGroup(subject, wholeFleet(tallies), window);
  const { others } = subject;
  if (!others || !tallies.others) return whole;
  const group = (who: NonNullable<Subject["others"]>, sums: Tallies): GroupResult => {
    const { packets, receptionAttempts, receptions, metrics } = summariseGroup(
      // A group's bursts depend on its own MAC, and not on the mix.
      { ...subject, ...who, mac: who.mac.replace(/share=[^,]*,?/, "") },
      sums,
      window,
    );
    const ofNeither = recordOf(metricsWith("isOfWholeFleet"), ({ name }) => [name, NO_ESTIMATE]);
    return {
      ...who,
      packets,
      receptionAttempts,
      receptions,
      metrics: { ...metrics, ...ofNeither },
    };
  };
  const own = { mac: subject.mac, vehicles: subject.vehicles - others.vehicles };
  return { ...whole, groups: [group(own, tallies), group(others, tallies.others)] };
}
