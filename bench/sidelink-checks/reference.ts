// Holds sidelink against test/fixtures/sidelink/, which comes from an independent slot-by-slot program.
import { readFileSync } from "node:fs";
import { fromCSV } from "arquero";
import type { LossCause } from "../../ts/engine/names.js";
import type { Tally } from "../../ts/engine/sums.js";
import { planRun } from "../../ts/library/plan.js";
import { lostTo, receptionsIn } from "../../ts/results/metrics/round-sums.js";
import { estimate, studentT975, sum } from "../../ts/results/statistics.js";
import { MOST_ERRORS } from "../reference.js";
import { roundsOf } from "./rounds.js";

export interface Case {
  readonly name: string;
  readonly mac: string;
  readonly vehicles: number;
  readonly traffic: "periodic" | "aperiodic";
  readonly cycleMs: number;
  readonly bytes: string;
  readonly warmUpS: number;
  readonly countedS: number;
  readonly rounds: number;
  readonly busyRatio: number;
  readonly delayMs: number;
  readonly selectionsPerMessage: number;
}

/** The reference does not tell the two kinds of collision apart. */
const CAUSES = {
  expired: ["expired"],
  tooWeak: ["tooWeak"],
  receiverSending: ["receiverSending"],
  noise: ["noise"],
  collision: ["directCollision", "hiddenTerminal"],
} as const satisfies Record<string, readonly LossCause[]>;

type Bin = { name: string } & Record<"toM" | "prr" | "prrSe" | keyof typeof CAUSES, number>;

/** What is allowed beyond the standard errors. */
const ALLOWANCE = { share: 0.003, delayMs: 0.1, selections: 0.001 } as const;

function table<Row>(name: string): Row[] {
  const path = new URL(`../../test/fixtures/sidelink/${name}.csv`, import.meta.url);
  return fromCSV(readFileSync(path, "utf8"), { parse: { bytes: String } }).objects() as Row[];
}

export const referenceCases = (): Case[] => table<Case>("cases");

export interface Gap {
  readonly quantity: "PRR" | "loss causes" | "busy ratio" | "delay, ms" | "selections per message";
  readonly where: string;
  readonly ours: number;
  readonly theirs: number;
  /** The difference, as a share of what is allowed. */
  readonly used: number;
}

/** Where the reference gives no standard error, its rounds are taken to scatter as ours do. */
function compare(
  values: readonly number[],
  theirs: { mean: number; rounds: number; error?: number },
  allowance: number,
): Pick<Gap, "ours" | "theirs" | "used"> {
  const { mean, ci95 } = estimate(values);
  const ours = mean ?? Number.NaN;
  const error = (ci95 ?? Number.NaN) / studentT975(values.length - 1);
  const theirError = theirs.error ?? error * Math.sqrt(values.length / theirs.rounds);
  const allowed = MOST_ERRORS * Math.hypot(error, theirError) + allowance;
  return { ours, theirs: theirs.mean, used: Math.abs(ours - theirs.mean) / allowed };
}

export async function gapsTo(reference: Case, rounds: number, threads?: number): Promise<Gap[]> {
  const { mac, vehicles, traffic, cycleMs, bytes, warmUpS, countedS } = reference;
  const tallies = await roundsOf(
    planRun(vehicles, {
      ...{ roadLengthM: 2000, speedKmh: 70, radio: "highway", rateHz: 1000 / cycleMs },
      ...{ mac, traffic, bytes, warmUpS, rounds, threads },
      cycles: Math.round((1000 * (warmUpS + countedS)) / cycleMs),
    }),
  );
  const gap = (
    [quantity, where = "overall"]: readonly [Gap["quantity"], string?],
    value: (round: Tally) => number,
    theirs: { mean: number; error?: number },
    allowance: number = ALLOWANCE.share,
  ): Gap => ({
    quantity,
    where,
    ...compare(tallies.map(value), { ...theirs, rounds: reference.rounds }, allowance),
  });
  const bins = table<Bin>("bins").filter(({ name }) => name === reference.name);
  return [
    ...bins.flatMap((bin, i) => [
      gap(["PRR", `to ${bin.toM} m`], (round) => receptionsIn(round, i) / round.attemptsByBin[i], {
        mean: bin.prr,
        error: bin.prrSe,
      }),
      ...Object.entries(CAUSES).map(([name, causes]) =>
        gap(
          ["loss causes", `${name} to ${bin.toM} m`],
          (round) => sum(causes.map((cause) => lostTo(round, cause)[i])) / round.attemptsByBin[i],
          { mean: Reflect.get(bin, name) },
        ),
      ),
    ]),
    gap(["busy ratio"], ({ busyNs, observedNs }) => busyNs / observedNs, {
      mean: reference.busyRatio,
    }),
    gap(
      ["delay, ms"],
      ({ delaySumNs, sent }) => delaySumNs / 1e6 / sent,
      { mean: reference.delayMs },
      ALLOWANCE.delayMs,
    ),
    gap(
      ["selections per message"],
      ({ selections = Number.NaN, generated }) => selections / generated,
      { mean: reference.selectionsPerMessage },
      ALLOWANCE.selections,
    ),
  ];
}
