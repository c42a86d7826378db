// The set-ups of published sidelink curves, and our PRR in their bins. The curves are other people's files.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { fromCSV } from "arquero";
import { groupBy } from "../../ts/common/group-by.js";
import type { Job } from "../../ts/engine/job.js";
import type { Tally } from "../../ts/engine/sums.js";
import { readTrace, type Trace } from "../../ts/index.js";
import { planReplay, planRun } from "../../ts/library/plan.js";
import { receptionsIn } from "../../ts/results/metrics/round-sums.js";
import { sum } from "../../ts/results/statistics.js";
import { roundsOf } from "./rounds.js";

export interface PublishedCurve {
  readonly name: string;
  /** Of the gaps in PRR over its points. */
  readonly bounds: { readonly mean: number; readonly largest: number };
  readonly points: readonly { distanceM: number; ours: number; theirs: number }[];
}

function rowsOf<Row>(folder: string, name: string): Row[] {
  return fromCSV(readFileSync(join(folder, name), "utf8"), { comment: "#" }).objects() as Row[];
}

/** Pooled over the rounds, and over our bins of `binM` between two distances. */
function prrBetween(rounds: readonly Tally[], binM: number, fromM: number, toM: number): number {
  const bins = [...rounds[0].attemptsByBin.keys()].slice(Math.max(0, fromM / binM), toM / binM);
  const total = (count: (round: Tally, bin: number) => number): number =>
    sum(rounds.flatMap((round) => bins.map((bin) => count(round, bin))));
  return total(receptionsIn) / total((round, bin) => round.attemptsByBin[bin]);
}

type Mode4Row = { curve: string } & Record<
  "vehiclesPerKm" | "hz" | "dbm" | "subchannels" | "dataBlocks" | "distanceM" | "pdr",
  number
>;

/** Our ring has two carriageways, and theirs is a line. */
function inOneLane(job: Job): Job {
  const { layout } = job.scenario;
  return {
    ...job,
    scenario: { ...job.scenario, layout: { ...layout, yMm: layout.yMm.map(() => 0) } },
  };
}

/** Gonzalez-Martin et al., arXiv 1807.06508. Their distances are the middles of bins of 25 m. */
export async function* mode4Curves(folder: string): AsyncGenerator<PublishedCurve> {
  const binM = 12.5;
  const cases = groupBy(
    rowsOf<Mode4Row>(folder, "mode4-published.csv"),
    (row) =>
      `${row.vehiclesPerKm}/km, ${row.hz} Hz, ${row.dbm} dBm, ${row.subchannels} subchannels`,
  );
  for (const [name, rows] of cases) {
    const [{ vehiclesPerKm, hz, dbm, subchannels, dataBlocks, curve }] = rows;
    const mac = `lte-v2x:keep=0,emission=off,rsrp-dbm=-110,sensitivity-dbm=-90.5,width=1,subchannels=${subchannels},subchannel-blocks=${dataBlocks},curve=mode4-bler.csv#${curve}`;
    const options = {
      ...({ mac, radio: "highway", powerDbm: dbm, frequencyGhz: 5.91, antennaM: 1.5 } as const),
      ...{ roadLengthM: 3000, speedKmh: 0, binM, rateHz: hz },
      ...{ warmUpS: 4, cycles: 10 * hz, rounds: 4 },
    };
    const rounds = await roundsOf(
      inOneLane(planRun(3 * vehiclesPerKm, options, undefined, folder)),
    );
    yield {
      name: `Mode 4, ${name}`,
      bounds: subchannels === 4 ? { mean: 0.03, largest: 0.06 } : { mean: 0.06, largest: 0.1 },
      points: rows.map(({ distanceM, pdr }) => ({
        distanceM,
        ours: prrBetween(rounds, binM, distanceM - binM, distanceM + binM),
        theirs: pdr,
      })),
    };
  }
}

type Mode2Row = Record<"case" | "emission", string> &
  Record<"vehiclesPerKm" | "lengthM" | "kmh" | "seconds" | "khz" | "subchannels", number> &
  Record<"width" | "dbm" | "sinrDb" | "fromM" | "toM" | "prr", number>;

const LANES = 6;
const LANE_M = 4;
const STEP_S = 0.1;

/** Three lanes each way, with random places and speeds. A vehicle that leaves is replaced at the other end. */
function wilabRoad(row: Mode2Row, deviationKmh: number, seed: number): Promise<Trace> {
  // Park and Miller's generator.
  let state = 1_000_003 * seed;
  const uniform = (): number => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
  const normal = (): number =>
    Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  const { vehiclesPerKm, lengthM, kmh, seconds } = row;
  const vehicles = Array.from({ length: (vehiclesPerKm * lengthM) / 1000 }, (_, i) => ({
    startM: lengthM * uniform(),
    yM: LANE_M * (i % LANES),
    mPerS: ((i % LANES < LANES / 2 ? 1 : -1) * Math.abs(kmh + deviationKmh * normal())) / 3.6,
  }));
  const lines = ["time,id,x,y"];
  for (let step = 0; step <= seconds / STEP_S; step++) {
    for (const [i, { startM, yM, mPerS }] of vehicles.entries()) {
      const xM = startM + mPerS * step * STEP_S;
      const lap = Math.floor(xM / lengthM);
      lines.push([(step * STEP_S).toFixed(1), `v${i}_${lap}`, xM - lap * lengthM, yM].join());
    }
  }
  return readTrace(Readable.from([Buffer.from(lines.join("\n"))]));
}

const ROADS = 8;

/** WiLabV2Xsim (Todisco et al., doi 10.1109/ACCESS.2021.3121151), but for a spacing that we lack. */
export async function* mode2Curves(folder: string): AsyncGenerator<PublishedCurve> {
  const binM = 10;
  const all = rowsOf<Mode2Row>(folder, "mode2-published.csv").filter(({ khz }) => khz <= 30);
  for (const [name, rows] of groupBy(all, (row) => row.case)) {
    const [{ khz, subchannels, width, dbm, sinrDb, emission }] = rows;
    const isOfPaper = name.startsWith("todisco");
    // The one case with emission has MCS 21, which is 64-QAM and may have an error vector of 8%.
    const mac = `nr-v2x:keep=0.4,first-select=random,spacing-khz=${khz},subchannels=${subchannels},width=${width},sinr-db=${sinrDb},${emission === "yes" ? "evm=8" : "emission=off"}`;
    const rounds: Tally[] = [];
    for (let seed = 1; seed <= ROADS; seed++) {
      const job = planReplay(await wilabRoad(rows[0], isOfPaper ? 7 : 30, seed), {
        ...({ mac, radio: "highway", powerDbm: dbm, frequencyGhz: 5.9, antennaM: 0.5 } as const),
        ...{ shadowingM: 25, noiseDbm: -98.46, rangeM: rows[rows.length - 1].toM, binM },
        ...{ rounds: 1, seed },
      });
      rounds.push(...(await roundsOf(job)));
    }
    yield {
      name: `Mode 2, ${name}`,
      bounds: isOfPaper ? { mean: 0.035, largest: 0.08 } : { mean: 0.03, largest: 0.09 },
      points: rows.map(({ fromM, toM, prr }) => ({
        distanceM: (fromM + toM) / 2,
        ours: prrBetween(rounds, binM, fromM, toM),
        theirs: prr,
      })),
    };
  }
}
