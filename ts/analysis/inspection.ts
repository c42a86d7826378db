// What a trace holds.
import { expected, InputError, show, suggest } from "../common/errors.js";
import { checkOptions } from "../common/parameter.js";
import { TASK_KEYS } from "../common/task.js";
import { VERSION } from "../common/version.js";
import type { Source } from "../mobility/input.js";
import {
  deltaPercent,
  extentMm,
  meanNeighbours,
  type Neighbourhood,
  watchNeighbours,
} from "../mobility/neighbourhood.js";
import { obtainTrace, READ_KEYS, READ_SETTINGS, type ReadOptions } from "../mobility/read.js";
import { roadLengthM } from "../mobility/road/length.js";
import { sceneWarnings } from "../mobility/scene.js";
import { staysOf } from "../mobility/stays.js";
import { type Trace, tracksOf } from "../mobility/trace.js";
import type { Tracks } from "../mobility/tracks.js";
import { ratio, sum } from "../results/statistics.js";
import { cycleNsOf, roundStep, wholeCycles } from "../scenario/scenario.js";
import { NEIGHBOUR_RANGE, SETTINGS } from "../scenario/settings.js";

export interface InspectOptions extends ReadOptions {
  readonly rangeM?: number | undefined;
  readonly rateHz?: number | undefined;
  /** Give neighbours and δ for the vehicle with this id alone. */
  readonly vehicle?: string | undefined;
}

export const INSPECT_SETTINGS = { rangeM: NEIGHBOUR_RANGE, rateHz: SETTINGS.rateHz } as const;

export interface Inspection extends Omit<Trace, "format"> {
  readonly format: number;
  readonly version: string;
  readonly traceFormat: string;
  readonly rangeM: number;
  readonly rateHz: number;
  readonly vehicle: string | null;
  readonly durationS: number;
  readonly maxPresent: number;
  readonly meanPresent: number | null;
  readonly xM: readonly [number, number];
  readonly yM: readonly [number, number];
  /** All lanes and both directions count once. Null where the tracks do not show the road. */
  readonly roadLengthM: number | null;
  /** Per km of that road. */
  readonly densityPerKm: number | null;
  /** From the positions, and weighted by time. */
  readonly speedKmh: Readonly<Record<"mean" | "p5" | "p95", number>> | null;
  readonly meanNeighbours: number | null;
  readonly deltaPercent: number | null;
  /** Means over periods, each of which starts at its `timeS`. */
  readonly overTime: {
    /** The last period also takes in any remainder. */
    readonly periodS?: number;
    readonly timeS: readonly number[];
    readonly meanNeighbours: readonly (number | null)[];
    readonly deltaPercent: readonly (number | null)[];
  };
  /** The one on which the road is longer, as in a replay's loss map. */
  readonly axis?: "x" | "y";
  /** Traffic also drives across that axis, as on a street grid, so a flat trajectory need not be slow. */
  readonly hasCrossTraffic?: boolean;
  /** A sample of the tracks, thinned, along that axis. */
  readonly trajectories: readonly {
    readonly id: string;
    readonly timeS: readonly number[];
    readonly alongM: readonly number[];
  }[];
}

const MOST_POINTS = 200;
const MOST_TRAJECTORIES = 160;
const POINTS_PER_TRAJECTORY = 30;
/** Of the distance driven. Changes of lane, which are instant in SUMO, stay below it even in a jam. */
const LEAST_CROSS_TRAFFIC = 0.02;

/**
 * Vehicles enter and leave a trace only at its samples, and each changes all its neighbours' counts in that
 * one cycle. So that all periods get their share of those cycles, a period is a whole number of samples.
 */
function averagingPeriodS(cycles: number, cycleS: number, sampleS: number | null): number {
  // Over less than a second δ is mostly noise, but a short trace should still give a curve.
  const leastS = Math.max(
    roundStep(cycles / MOST_POINTS) * cycleS,
    Math.min(1, (cycles * cycleS) / 10),
  );
  const stepS = Math.max(sampleS ?? 0, cycleS);
  return Number((stepS * Math.ceil(leastS / stepS - 1e-6)).toPrecision(7));
}

function overTime(seen: Neighbourhood, trace: Trace, cycleS: number): Inspection["overTime"] {
  const cycles = seen.present.length;
  const periodS = averagingPeriodS(cycles, cycleS, trace.periodS);
  const firstCycle = (period: number): number => Math.floor((period * periodS) / cycleS + 1e-3);
  const starts = cycles > 0 ? [0] : [];
  while (firstCycle(starts.length + 1) <= cycles) starts.push(firstCycle(starts.length));
  return {
    periodS,
    timeS: starts.map((cycle) => Number((trace.beginS + cycle * cycleS).toFixed(3))),
    meanNeighbours: starts.map((cycle, i) => meanNeighbours(seen, cycle, starts.at(i + 1))),
    deltaPercent: starts.map((cycle, i) => deltaPercent(seen, cycle, starts.at(i + 1))),
  };
}

function hasCrossTraffic({ ids, firstSample, xMm, yMm }: Tracks, alongY: boolean): boolean {
  const [along, across] = alongY ? [yMm, xMm] : [xMm, yMm];
  let [crossingMm, drivenMm] = [0, 0];
  for (const track of ids.keys()) {
    for (let s = firstSample[track] + 1; s < firstSample[track + 1]; s++) {
      const alongMm = along[s] - along[s - 1];
      const stepMm = Math.sqrt(alongMm ** 2 + (across[s] - across[s - 1]) ** 2);
      drivenMm += stepMm;
      // Along the axis, such a step shows at under half its speed.
      if (2 * Math.abs(alongMm) < stepMm) crossingMm += stepMm;
    }
  }
  return crossingMm > LEAST_CROSS_TRAFFIC * drivenMm;
}

function maxPresent(tracks: Tracks, durationMs: number): number {
  const stays = staysOf(tracks, durationMs);
  const ends = Int32Array.from(stays, ({ toMs }) => toMs).sort();
  let gone = 0;
  return stays.reduce((most, { fromMs }, came) => {
    while (ends[gone] < fromMs) gone++;
    return Math.max(most, came + 1 - gone);
  }, 0);
}

function speeds(
  { ids, firstSample, timeMs, xMm, yMm }: Tracks,
  durationMs: number,
): Inspection["speedKmh"] {
  const msByTenth = new Float64Array(10_001);
  let total = 0;
  for (const track of ids.keys()) {
    for (let s = firstSample[track] + 1; s < firstSample[track + 1]; s++) {
      const kmh =
        (3.6 * Math.sqrt((xMm[s] - xMm[s - 1]) ** 2 + (yMm[s] - yMm[s - 1]) ** 2)) /
        (timeMs[s] - timeMs[s - 1]);
      const ms = Math.max(0, Math.min(timeMs[s], durationMs) - Math.max(timeMs[s - 1], 0));
      msByTenth[Math.min(10_000, Math.round(10 * kmh))] += ms;
      total += kmh * ms;
    }
  }
  const allMs = sum(msByTenth);
  const percentile = (share: number): number => {
    let below = 0;
    return (
      msByTenth.findIndex((ms) => {
        below += ms;
        return below >= share * allMs;
      }) / 10
    );
  };
  return allMs > 0 ? { mean: total / allMs, p5: percentile(0.05), p95: percentile(0.95) } : null;
}

function trajectories(tracks: Tracks, beginS: number, alongY: boolean): Inspection["trajectories"] {
  const { ids, firstSample, timeMs, originM } = tracks;
  const along = alongY ? tracks.yMm : tracks.xMm;
  const drawable = [...ids.keys()].filter((t) => firstSample[t + 1] - firstSample[t] > 1);
  const stride = Math.ceil(drawable.length / MOST_TRAJECTORIES);
  return drawable
    .filter((_, i) => i % stride === 0)
    .map((track) => {
      const last = firstSample[track + 1] - firstSample[track] - 1;
      const steps = Math.min(last, POINTS_PER_TRAJECTORY);
      const samples = Array.from(
        { length: steps + 1 },
        (_, i) => firstSample[track] + Math.round((i * last) / steps),
      );
      return {
        id: ids[track],
        timeS: samples.map((s) => Math.round(beginS * 1000 + timeMs[s]) / 1000),
        alongM: samples.map((s) => Math.round(originM[alongY ? 1 : 0] * 10 + along[s] / 100) / 10),
      };
    });
}

/** Describes a trace, and measures neighbours and δ as a replay with these settings would meet them. */
export async function inspect(
  source: Source | Trace,
  options: InspectOptions = {},
): Promise<Inspection> {
  checkOptions(options, { ...INSPECT_SETTINGS, ...READ_SETTINGS }, [
    "vehicle",
    ...READ_KEYS,
    ...TASK_KEYS,
  ]);
  const { rangeM = SETTINGS.rangeM.fallback, rateHz = SETTINGS.rateHz.fallback, vehicle } = options;
  if (vehicle !== undefined && typeof vehicle !== "string")
    throw expected("vehicle", "an id as text", vehicle);
  const trace = await obtainTrace(source, options);
  const tracks = tracksOf(trace);
  if (vehicle !== undefined && !tracks.ids.includes(vehicle)) {
    throw new InputError(
      `--vehicle: the trace has no vehicle ${show(vehicle)}. ${suggest(vehicle, tracks.ids)}`,
    );
  }
  const durationMs = Math.round((trace.endS - trace.beginS) * 1000);
  const cycleNs = cycleNsOf(rateHz);
  const cycles = wholeCycles(durationMs / 1000, cycleNs);
  if (cycles > SETTINGS.cycles.max / 4)
    throw new InputError(
      `The trace has ${cycles} cycles, too many to inspect. Choose a part with --begin and --end.`,
    );
  const seen = await watchNeighbours(tracks, { rangeM, cycleNs, cycles, vehicle }, options);
  const [widthM, heightM] = extentMm(tracks).map((mm) => mm / 1000);
  const roadM = roadLengthM(tracks);
  const meanPresent = ratio(sum(seen.everyone), cycles);
  const [originX, originY] = tracks.originM;
  return {
    ...trace,
    format: 1,
    version: VERSION,
    traceFormat: trace.format,
    warnings: [...trace.warnings, ...sceneWarnings(trace, rangeM)],
    rangeM,
    rateHz,
    vehicle: vehicle ?? null,
    durationS: durationMs / 1000,
    maxPresent: maxPresent(tracks, durationMs),
    meanPresent,
    xM: [originX, Math.ceil(originX + widthM)],
    yM: [originY, Math.ceil(originY + heightM)],
    roadLengthM: roadM,
    densityPerKm: meanPresent === null || roadM === null ? null : (1000 * meanPresent) / roadM,
    speedKmh: speeds(tracks, durationMs),
    meanNeighbours: meanNeighbours(seen),
    deltaPercent: deltaPercent(seen),
    overTime: overTime(seen, trace, cycleNs / 1e9),
    axis: heightM > widthM ? "y" : "x",
    hasCrossTraffic: hasCrossTraffic(tracks, heightM > widthM),
    trajectories: trajectories(tracks, trace.beginS, heightM > widthM),
  };
}
