// What a result looks like for each vehicle and each place.

import type { PerVehicleSpec } from "../engine/job.js";
import { DELAY_BUCKETS } from "../engine/names.js";
import type { PerVehicleSums } from "../engine/sums.js";
import { trackNames } from "../scenario/layout.js";
import type { Scenario } from "../scenario/scenario.js";
import { percentilesUs } from "./percentiles.js";
import { ratio, sum } from "./statistics.js";

/** In the order of PooledVehicleStatistics::Spread in native/metrics/vehicle_statistics.h. */
export const SPREAD_NAMES = [
  "prr",
  "receiverPrr",
  "contentionDelayUs",
  "channelBusyRatio",
  "longestSilenceS",
] as const;
export type SpreadName = (typeof SPREAD_NAMES)[number];
export const SPREAD_SHARES: readonly number[] = [0, 0.05, 0.25, 0.5, 0.75, 0.95, 1];
const SHARE_STEPS = 8000;

/** Losses by where the sender was. */
export interface PlaneMap {
  /** The lower left corner. */
  readonly fromM: readonly [x: number, y: number];
  readonly cellM: number;
  /** [row, upwards][column] */
  readonly lossRatio: readonly (readonly (number | null)[])[];
}

/** A row of vehicles.csv. Counts are summed over rounds. */
export interface VehicleRow {
  readonly vehicle: string;
  readonly packets: number;
  readonly receptionAttempts: number;
  readonly receptions: number;
  readonly prr: number | null;
  readonly worstRoundPrr: number | null;
  readonly receiverAttempts: number;
  readonly receiverReceptions: number;
  readonly receiverPrr: number | null;
  readonly contentionDelayUs: number | null;
  readonly channelBusyRatio: number | null;
  readonly longestSilenceS: number | null;
}

/** The first round, for the report's replay. Places are from the scene's origin. */
export interface Animation {
  /** Where each shown vehicle sent in each period, and what it lost. */
  readonly shots: PerVehicleSums["animation"];
  /** One vehicle in this many is shown. */
  readonly stride: number;
  readonly originM: readonly [number, number];
  readonly beginS: number;
  readonly periodS: number;
}

export interface VehicleStatistics {
  /** Over vehicles and rounds: the lowest value, the 5th, 25th, 50th, 75th and 95th percentile, and the highest. */
  readonly spread: Readonly<Record<SpreadName, readonly number[] | null>>;
  /** Null where the scene is a line. */
  readonly map: PlaneMap | null;
  /** Each vehicle that took part. JSON does not hold them. */
  vehicles?(): Iterable<VehicleRow>;
  /** For the report. Its shape may change. */
  film?(): Animation;
}

function spreadOf(name: SpreadName, histogram: Float64Array): number[] | null {
  const total = sum(histogram);
  if (total === 0) return null;
  if (name === "contentionDelayUs") return percentilesUs(histogram, SPREAD_SHARES);
  if (name === "longestSilenceS")
    return percentilesUs(histogram, SPREAD_SHARES).map(
      (tenthsOfMs) => Math.round(tenthsOfMs) / 1e4,
    );
  let [bucket, below] = [0, 0];
  return SPREAD_SHARES.map((share) => {
    while (histogram[bucket] === 0 || below + histogram[bucket] < share * total)
      below += histogram[bucket++];
    return bucket / SHARE_STEPS;
  });
}

function planeMap(
  { cellMm, columns, rows }: PerVehicleSpec,
  cells: Float64Array,
  fromM: PlaneMap["fromM"],
): PlaneMap | null {
  if (Math.min(columns, rows) < 4) return null;
  const lossRatio = Array.from({ length: rows }, (_, row) =>
    Array.from({ length: columns }, (_, column) => {
      const at = 2 * (row * columns + column);
      return cells[at] > 0 ? Number((cells[at + 1] / cells[at]).toFixed(4)) : null;
    }),
  );
  return { fromM, cellM: cellMm / 1000, lossRatio };
}

/** A vehicle that returns after a gap has several tracks, and one row. */
function* vehicleRows(
  { layout }: Scenario,
  sums: PerVehicleSums["vehicles"],
): Generator<VehicleRow> {
  const names = layout.ids && trackNames(layout);
  const tracksById = new Map<string, number[]>();
  for (const [track, id] of layout.ids?.entries() ?? [])
    if (!tracksById.get(id)?.push(track)) tracksById.set(id, [track]);
  for (let first = 0; first < sums.generated.length; first++) {
    const tracks = tracksById.get(layout.ids?.[first] ?? "") ?? [first];
    const of = (name: keyof typeof sums): number[] => tracks.map((track) => sums[name][track]);
    const total = (name: keyof typeof sums): number => sum(of(name));
    const [attempts, offered] = [total("attempts"), total("offered")];
    if (tracks[0] !== first || total("observedNs") + offered === 0) continue;
    const worst = of("worstPrr").reduce((a, b) => Math.min(a, b));
    yield {
      vehicle: names?.[first] ?? String(first),
      packets: total("generated"),
      receptionAttempts: attempts,
      receptions: attempts - total("lost"),
      prr: ratio(attempts - total("lost"), attempts),
      worstRoundPrr: worst <= 1 ? worst : null,
      receiverAttempts: offered,
      receiverReceptions: offered - total("missed"),
      receiverPrr: ratio(offered - total("missed"), offered),
      contentionDelayUs: ratio(total("delaySumNs") / 1e3, total("sent")),
      channelBusyRatio: ratio(total("busyNs"), total("observedNs")),
      longestSilenceS:
        attempts > 0 ? of("longestSilenceNs").reduce((a, b) => Math.max(a, b)) / 1e9 : null,
    };
  }
}

export function vehicleStatisticsOf(
  scenario: Scenario,
  spec: PerVehicleSpec,
  sums: PerVehicleSums,
): VehicleStatistics {
  const { originM, beginS, cyclesPerPeriod, cycleNs } = scenario.grid;
  const spreads = SPREAD_NAMES.map((name, i) => [
    name,
    spreadOf(name, sums.spreads.subarray(i * DELAY_BUCKETS, (i + 1) * DELAY_BUCKETS)),
  ]);
  const periodS = (cyclesPerPeriod * cycleNs) / 1e9;
  const { vehicles, animation } = sums;
  return {
    spread: Object.fromEntries(spreads),
    map: planeMap(spec, sums.cells, originM),
    vehicles: () => vehicleRows(scenario, vehicles),
    film: () => ({ shots: animation, stride: spec.animationStride, originM, beginS, periodS }),
  };
}
