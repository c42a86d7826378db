// Our side of the comparisons with stored results of ns-3, and with published curves.
import { readFileSync } from "node:fs";
import { fromCSV } from "arquero";
import type { Job } from "../ts/engine/job.js";
import { type Result, run } from "../ts/index.js";
import { simulate } from "../ts/library/job.js";
import { planRun } from "../ts/library/plan.js";

/** One of our MACs that stands against one of ns-3's, and how near it must come. */
export interface Variant {
  readonly label: string;
  readonly txUs: number;
  readonly mostPrrGap: number;
  mac(window: number): string;
  mostDelayGapUs(theirsUs: number): number;
}

const DCF_BOUNDS = { mostPrrGap: 0.025, mostDelayGapUs: (us: number): number => 0.15 * us };

/**
 * ns-3's frames take 256 µs, so with the DIFS 24.15 mini-slots, and with the AIFS 28.15. We take the
 * nearest whole number. With ns-3's own rule for the DIFS, `dcf` gets the very same frame, and so 25.
 */
export const VARIANTS: Readonly<Record<Ns3Row["access"], readonly Variant[]>> = {
  dcf: [
    { label: "dcf", txUs: 254, mac: (w) => `dcf:w=${w}`, ...DCF_BOUNDS },
    { label: "like=ns3", txUs: 256, mac: (w) => `dcf:w=${w},like=ns3`, ...DCF_BOUNDS },
  ],
  edca: [
    {
      label: "edca",
      txUs: 254,
      mac: () => "edca",
      mostPrrGap: 0.02,
      mostDelayGapUs: (us) => Math.max(10, 0.15 * us),
    },
  ],
};

export interface Ns3Row {
  readonly access: "dcf" | "edca";
  readonly placement: "domain" | "line";
  readonly n: number;
  readonly w: number;
  readonly length_m: number | null;
  readonly seeds: number;
  readonly prr_strict: number;
  readonly delay_us: number;
}

export function ns3Rows(): Ns3Row[] {
  return fromCSV(
    readFileSync(new URL("../test/fixtures/ns3.csv", import.meta.url), "utf8"),
  ).objects() as Ns3Row[];
}

/** The offsets behind the stored results of this seed: SplitMix64, modulo one cycle. */
function ns3Offsets(vehicles: number, seed: number): Float64Array {
  const wrap = (value: bigint): bigint => BigInt.asUintN(64, value);
  return Float64Array.from({ length: vehicles }, (_, i) => {
    let z = wrap((BigInt(vehicles) << 32n) + BigInt(seed) + BigInt(i + 1) * 0x9e3779b97f4a7c15n);
    z = wrap((z ^ (z >> 30n)) * 0xbf58476d1ce4e5b9n);
    z = wrap((z ^ (z >> 27n)) * 0x94d049bb133111ebn);
    return Number((z ^ (z >> 31n)) % 100_000_000n);
  });
}

/** One result for each of ns-3's seeds, with that seed's offsets. */
export async function withNs3Offsets(job: Job, seeds: number): Promise<Result[]> {
  const results: Result[] = [];
  for (let seed = 1; seed <= seeds; seed++) {
    results.push(
      ...(
        await simulate([{ ...job, offsetsNs: ns3Offsets(job.scenario.layout.vehicles, seed) }], {})
      ).results,
    );
  }
  return results;
}

export function staticJob({ n, w, length_m: lengthM }: Ns3Row, { mac, txUs }: Variant): Job {
  const road = lengthM
    ? { roadLengthM: lengthM, zone: [1000, lengthM - 1000] as const, binM: 100 }
    : {};
  // Enough rounds that our own sampling error is far below that of ns-3.
  const rounds = Math.min(100, Math.max(5, Math.round(1e6 / n ** 2)));
  return planRun(n, { ...road, mac: mac(w), txUs, cycles: 50, rounds });
}

export function meanOf<T>(
  items: readonly T[],
  read: (item: T) => number | null | undefined,
): number {
  return items.reduce((sum, item) => sum + (read(item) ?? Number.NaN), 0) / items.length;
}

/** Sepulcre et al., arXiv 2104.07923: simulated PRR every 50 m from 0, at 6 Mb/s, 10 Hz and 333 µs. */
export const PUBLISHED = [
  { perKm: 60, prr: [0.983, 0.976, 0.963, 0.928, 0.852, 0.628, 0.297, 0.091], busyRatio: 0.103 },
  { perKm: 120, prr: [0.972, 0.963, 0.937, 0.876, 0.767, 0.537, 0.247, 0.074], busyRatio: 0.2 },
] as const;

export const MOST_PUBLISHED_GAP = 0.04;

/** The same points on an even road of 5 km, from its middle kilometre. "0 m" is the nearest vehicle. */
export async function highwayCurve(
  perKm: number,
  rounds: number,
): Promise<{ prr: number[]; busyRatio: number }> {
  const road = {
    vehicles: 5 * perKm,
    roadLengthM: 5000,
    zone: [2000, 3000] as const,
    rangeM: 350,
    binM: 5,
  };
  const [result] = (
    await run({ ...road, radio: "highway", mac: "dcf", txUs: 333, cycles: 10, rounds })
  ).results;
  const filled = result.prrByDistance.filter(({ mean }) => mean !== null);
  const prr = PUBLISHED[0].prr.map(
    (_, i) => filled.find(({ toM }) => toM >= 50 * i)?.mean ?? Number.NaN,
  );
  return { prr, busyRatio: result.metrics.channelBusyRatio.mean ?? Number.NaN };
}
