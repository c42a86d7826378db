// From raw sums to ratios, intervals and percentiles.

import type { Mac } from "../engine/macs.js";
import { BLIND_THRESHOLDS_S, LOSS_CAUSES, type LossCause, SERIES } from "../engine/names.js";
import type { Tallies, Tally } from "../engine/sums.js";
import { wholeFleet } from "../engine/tallies.js";
import { roadLengthIn } from "../scenario/road-length.js";
import { type Grid, leadInNs, type Scenario } from "../scenario/scenario.js";
import type { Conditions } from "./conditions.js";
import { pairSeconds, sampledAgeMs, trackingErrorM } from "./freshness.js";
import { withBurstBounds } from "./intervals.js";
import { percentilesUs } from "./percentiles.js";
import {
  type DistanceBin,
  type GroupResult,
  type LossMap,
  METRIC_NAMES,
  type MetricName,
  type Metrics,
  type Period,
  type Result,
} from "./results.js";
import { type Estimate, estimate, NO_ESTIMATE, ratio, sum } from "./statistics.js";

const CDF_SHARES: readonly number[] = [
  ...Array.from({ length: 50 }, (_, i) => i / 50),
  ...[0.99, 0.995, 0.999, 1],
];

function lost(tally: Tally, cause: LossCause): Float64Array {
  const bins = tally.attemptsByBin.length;
  const from = LOSS_CAUSES.indexOf(cause) * bins;
  return tally.lostByBin.subarray(from, from + bins);
}

const attempts = (tally: Tally): number => sum(tally.attemptsByBin);
const receptions = (tally: Tally): number => attempts(tally) - sum(tally.lostByBin);
const lossShare =
  (cause: LossCause) =>
  (tally: Tally): number | null =>
    ratio(sum(lost(tally, cause)), attempts(tally));

// An estimate is at least 1, so a sum of 0 means that none was made. The same holds for the truth.
function meanError(estimateSum: number, intensitySum: number, generated: number): number | null {
  return estimateSum > 0 ? (estimateSum - intensitySum) / generated : null;
}

function meanIntensity(intensitySum: number, generated: number): number | null {
  return intensitySum > 0 ? intensitySum / generated : null;
}

const PER_ROUND: Readonly<Record<MetricName, (tally: Tally, grid: Grid) => number | null>> = {
  prr: (t) => ratio(receptions(t), attempts(t)),
  collisionProbability: (t) => ratio(t.collided, t.sent),
  collisionsPerBusySlot: (t, grid) =>
    grid.oneDomain ? ratio(t.sent - t.busySlots, t.busySlots) : null,
  contentionDelayUs: (t) => ratio(t.delaySumNs / 1e3, t.sent),
  overallDelayUs: (t, grid) =>
    ratio((t.delaySumNs + (t.airtimeSumNs ?? t.sent * grid.txNs)) / 1e3, t.sent),
  expiredRatio: (t) => ratio(t.expired, t.generated),
  channelBusyRatio: (t) => ratio(t.busyNs, t.observedNs),
  contentionIntensity: (t) => meanIntensity(t.intensitySum, t.generated),
  estimationError: (t) => meanError(t.estimateSum, t.intensitySum, t.generated),
  updateDelayMs: (t) => ratio(t.updateDelaySumNs / 1e6, t.updates),
  peakAgeMs: (t) => ratio(t.peakAgeSumNs / 1e6, t.updates),
  blindRatio: (t) => ratio(t.blindNs[BLIND_THRESHOLDS_S.indexOf(1)], t.pairNs),
  lossExpired: lossShare("expired"),
  lossTooWeak: lossShare("tooWeak"),
  lossReceiverSending: lossShare("receiverSending"),
  lossDirectCollision: lossShare("directCollision"),
  lossHiddenTerminal: lossShare("hiddenTerminal"),
  lossNoise: lossShare("noise"),
  moveRateHz: (t) => (t.moves === undefined ? null : ratio(t.moves, t.observedNs / 1e9)),
  sentRateHz: (t) => ratio(t.sent, t.observedNs / 1e9),
  receivedRateHz: (t) => ratio(receptions(t), t.pairNs / 1e9),
  meanAgeMs: (t) => (t.ageNsNs === undefined ? null : ratio(t.ageNsNs / 1e6, t.pairNs)),
  trackingErrorM: (t) => trackingErrorM(t),
};

function summariseMetrics(
  byRound: (name: MetricName) => (number | null)[],
  { delays, overallDelays }: Tallies,
  grid: Grid,
): Metrics {
  const means = Object.fromEntries(
    METRIC_NAMES.map((name) => [name, estimate(byRound(name))]),
  ) as Record<MetricName, Estimate>;
  const shifted = (
    histogram: Float64Array,
    us = 0,
  ): Record<"p50" | "p95" | "p99", number | null> => {
    const [p50 = null, p95 = null, p99 = null] = percentilesUs(histogram, [0.5, 0.95, 0.99]).map(
      (value) => Number((value + us).toFixed(1)),
    );
    return { p50, p95, p99 };
  };
  return {
    ...means,
    contentionDelayUs: { ...means.contentionDelayUs, ...shifted(delays) },
    overallDelayUs: {
      ...means.overallDelayUs,
      ...(overallDelays ? shifted(overallDelays) : shifted(delays, grid.txNs / 1e3)),
    },
  };
}

function distanceBins({ oneDomain, rangeMm, binMm }: Grid): DistanceBin[] {
  return Array.from({ length: oneDomain ? 0 : Math.ceil(rangeMm / binMm) }, (_, bin) => ({
    fromM: (bin * binMm) / 1000,
    toM: Math.min((bin + 1) * binMm, rangeMm) / 1000,
  }));
}

/** Those wholly within the warm-up hold nothing. */
const idlePeriods = ({ warmUpCycles = 0, cyclesPerPeriod }: Grid): number =>
  Math.floor(warmUpCycles / cyclesPerPeriod);

function overTime({ series, lossMap }: Tallies, grid: Grid): Period[] {
  const timeS = (period: number): number =>
    Number(
      (
        grid.beginS +
        (Math.min(period * grid.cyclesPerPeriod, grid.cycles) * grid.cycleNs) / 1e9
      ).toFixed(6),
    );
  return Array.from({ length: series.length / SERIES.columns }, (_, period) => {
    const row = series.subarray(period * SERIES.columns);
    const cells = lossMap.subarray(2 * period * grid.stretches, 2 * (period + 1) * grid.stretches);
    const [tried, missed] = [0, 1].map((side) => sum(cells.filter((_, i) => i % 2 === side)));
    return {
      fromS: timeS(period),
      toS: timeS(period + 1),
      prr: ratio(tried - missed, tried),
      rateHz: ratio(row[SERIES.generated], row[SERIES.observedNs] / 1e9),
      channelBusyRatio: ratio(row[SERIES.busyNs], row[SERIES.observedNs]),
      contentionIntensity: meanIntensity(row[SERIES.intensitySum], row[SERIES.generated]),
      estimationError: meanError(
        row[SERIES.estimateSum],
        row[SERIES.intensitySum],
        row[SERIES.generated],
      ),
    };
  }).slice(idlePeriods(grid));
}

function lossMap({ lossMap: cells }: Tallies, grid: Grid): LossMap | null {
  if (grid.oneDomain) return null;
  return {
    axis: grid.stretchesAlongY ? "y" : "x",
    fromM: grid.originM[grid.stretchesAlongY ? 1 : 0],
    stretchM: grid.stretchMm / 1000,
    lossRatio: Array.from({ length: cells.length / 2 / grid.stretches }, (_, period) =>
      Array.from({ length: grid.stretches }, (_, stretch) => {
        const at = 2 * (period * grid.stretches + stretch);
        return cells[at] > 0 ? Number((cells[at + 1] / cells[at]).toFixed(4)) : null;
      }),
    ).slice(idlePeriods(grid)),
  };
}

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
  /** Of a mixed fleet. */
  readonly others?: { readonly mac: string; readonly vehicles: number } | undefined;
}

export function subjectOf(
  { layout, grid, settings }: Scenario,
  { name, varied, share = 1, others }: Mac,
): Subject {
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

function summariseGroup(subject: Subject, tallies: Tallies, window: Window): Result {
  const { mac, varied, vehicles, grid, roadLengthM } = subject;
  const watchedNs = window.toNs - window.fromNs;
  // Earlier releases did not count moves, but had none without a refresh.
  const rounds = tallies.rounds.map((t) => (mac.includes("refresh-hz") ? t : { moves: 0, ...t }));
  // A silence longer than the run cannot be seen, which is not the same as there being none.
  const canSee = (silenceS: number): boolean => silenceS * 1e9 < window.toNs - leadInNs(grid);
  const byRound = (name: MetricName): (number | null)[] =>
    rounds.map((t) => (name !== "blindRatio" || canSee(1) ? PER_ROUND[name](t, grid) : null));
  const packets = sum(rounds.map((t) => t.generated));
  const receptionAttempts = sum(rounds.map(attempts));
  const bins = distanceBins(grid);
  const delayUs = percentilesUs(tallies.delays, CDF_SHARES);
  const shareLost = (cause: LossCause, bin: number): number | null =>
    estimate(rounds.map((t) => ratio(lost(t, cause)[bin], t.attemptsByBin[bin]))).mean;
  const receivedIn = (t: Tally, bin: number): number =>
    t.attemptsByBin[bin] - sum(LOSS_CAUSES.map((cause) => lost(t, cause)[bin]));
  const secondsByBin = rounds.map(pairSeconds);
  const result: Result = {
    mac,
    ...(varied && { varied }),
    vehicles,
    rounds: rounds.length,
    packets,
    receptionAttempts,
    receptions: sum(rounds.map(receptions)),
    meanNeighbours: ratio(receptionAttempts, packets),
    densityPerKm: ratio(
      sum(rounds.map((t) => t.observedNs)) / (rounds.length * watchedNs),
      (roadLengthM ?? 0) / 1000,
    ),
    metrics: summariseMetrics(byRound, tallies, grid),
    byRound: {
      prr: byRound("prr"),
      collisionProbability: byRound("collisionProbability"),
      contentionDelayUs: byRound("contentionDelayUs"),
      blindRatio: byRound("blindRatio"),
      receivedRateHz: byRound("receivedRateHz"),
      meanAgeMs: byRound("meanAgeMs"),
      trackingErrorM: byRound("trackingErrorM"),
    },
    prrByDistance: bins.map((edges, bin) => ({
      ...edges,
      ...estimate(rounds.map((t) => ratio(receivedIn(t, bin), t.attemptsByBin[bin]))),
    })),
    freshnessByDistance: bins.map((edges, bin) => ({
      ...edges,
      receivedRateHz: estimate(
        rounds.map((t, round) => ratio(receivedIn(t, bin), secondsByBin[round][bin])),
      ),
      meanAgeMs: estimate(rounds.map((t) => sampledAgeMs(t, bin))),
      trackingErrorM: estimate(rounds.map((t) => trackingErrorM(t, bin))),
    })),
    lossesByDistance: bins.map((edges, bin) => ({
      ...edges,
      ...(Object.fromEntries(LOSS_CAUSES.map((cause) => [cause, shareLost(cause, bin)])) as Record<
        LossCause,
        number | null
      >),
    })),
    delayCdf: { delayUs, share: delayUs.length > 0 ? CDF_SHARES : [] },
    blindSpots: BLIND_THRESHOLDS_S.map((atLeastS, i) => ({
      atLeastS,
      ...(canSee(atLeastS)
        ? estimate(rounds.map((t) => ratio(t.blindNs[i], t.pairNs)))
        : NO_ESTIMATE),
    })),
    overTime: overTime(tallies, grid),
    lossMap: lossMap(tallies, grid),
  };
  return withBurstBounds(result, conditionsOf(subject, window));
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
    // A busy slot belongs to neither group.
    return {
      ...who,
      packets,
      receptionAttempts,
      receptions,
      metrics: { ...metrics, collisionsPerBusySlot: NO_ESTIMATE },
    };
  };
  const own = { mac: subject.mac, vehicles: subject.vehicles - others.vehicles };
  return { ...whole, groups: [group(own, tallies), group(others, tallies.others)] };
}
