// From the raw sums of a MAC's rounds to its result.
import { recordOf } from "../common/record-of.js";
import { type Mac, splitFor } from "../engine/macs.js";
import { BLIND_THRESHOLDS_S } from "../engine/names.js";
import { type DeclaredMetrics, jointMetrics } from "../engine/script/declared-metrics.js";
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
  metricsWith,
  PERCENTILE_NAMES,
  PERCENTILES,
} from "./metrics/index.js";
import { type Metric, type RunFacts, roundValues } from "./metrics/metric.js";
import { pluginMetric } from "./metrics/plug-ins.js";
import { attempts, receptions } from "./metrics/round-sums.js";
import { lossMap, overTime } from "./over-time.js";
import type { GroupResult, Metrics, Result } from "./results.js";
import { type Estimate, estimate, NO_ESTIMATE, ratio, sum } from "./statistics.js";
import { isOfSidelink } from "./technologies.js";

/** The vehicles that use one MAC. */
interface Group {
  readonly mac: string;
  readonly vehicles: number;
  /** By its protocol. */
  readonly declared?: DeclaredMetrics | undefined;
}

/** One MAC at one scenario point. */
export interface Subject extends Group {
  readonly varied?: readonly string[] | undefined;
  readonly grid: Grid;
  /** Within the zone. */
  readonly roadLengthM?: number | null | undefined;
  /** The settings of these names. */
  readonly traffic?: string | undefined;
  readonly jitterMs?: number | null | undefined;
  readonly split?: Result["split"];
  /** Of a mixed fleet. */
  readonly others?: Group | undefined;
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
    declared: mac.script?.metrics,
    grid,
    roadLengthM,
    traffic: settings.traffic,
    jitterMs: settings.jitterMs,
    ...(split && { split: { regions: split.regions.length, marginM: split.marginMm / 1000 } }),
    ...(others && {
      others: {
        mac: others.name,
        vehicles: vehicles - Math.round(share * vehicles),
        declared: others.script?.metrics,
      },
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

function valuesOf(metric: Metric, { rounds }: Tallies, run: RunFacts): (number | null)[] {
  return roundValues(rounds.map((round) => metric.value?.(round, run)));
}

function estimateOf(metric: Metric, tallies: Tallies, run: RunFacts): Estimate {
  const values = metric.distribution?.percentiles(tallies, Object.values(PERCENTILES), run);
  return {
    ...estimate(valuesOf(metric, tallies, run)),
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
  const { mac, varied, vehicles, grid, roadLengthM, split, declared = {} } = subject;
  const { rounds } = tallies;
  const watchedNs = window.toNs - window.fromNs;
  const canSee = (silenceS: number): boolean => silenceS * 1e9 < window.toNs - leadInNs(grid);
  const run: RunFacts = { mac, isSidelink: isOfSidelink(subject), grid, canSee };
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
    metrics: recordOf(METRIC_NAMES, (name) => [
      name,
      estimateOf(METRICS[name], tallies, run),
    ]) as Metrics,
    ...(Object.keys(declared).length > 0 && {
      pluginMetrics: recordOf(Object.entries(declared), ([name, declaration]) => [
        name,
        estimateOf(pluginMetric(name, declaration), tallies, run),
      ]),
      declaredMetrics: declared,
    }),
    byRound: recordOf(metricsWith("criterion"), (metric) => [
      metric.name,
      valuesOf(metric, tallies, run),
    ]),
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
  const { mac, vehicles, declared, others } = subject;
  const fleet = { ...subject, declared: jointMetrics([declared, others?.declared]) };
  const whole = summariseGroup(fleet, wholeFleet(tallies), window);
  if (!others || !tallies.others) return whole;
  const group = (who: Group, sums: Tallies): GroupResult => {
    const { packets, receptionAttempts, receptions, metrics, pluginMetrics, declaredMetrics } =
      summariseGroup(
        // A group's bursts depend on its own MAC, and not on the mix.
        { ...subject, ...who, mac: who.mac.replace(/share=[^,]*,?/, "") },
        sums,
        window,
      );
    const ofNeither = recordOf(metricsWith("isOfWholeFleet"), ({ name }) => [name, NO_ESTIMATE]);
    return {
      mac: who.mac,
      vehicles: who.vehicles,
      packets,
      receptionAttempts,
      receptions,
      metrics: { ...metrics, ...ofNeither },
      ...(pluginMetrics && { pluginMetrics, declaredMetrics }),
    };
  };
  const own = { mac, vehicles: vehicles - others.vehicles, declared };
  return { ...whole, groups: [group(own, tallies), group(others, tallies.others)] };
}
