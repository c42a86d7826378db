// The same jobs on our engine and in ns-3.
import { join } from "node:path";
import type { Job } from "../ts/engine/job.js";
import type { Figure } from "../ts/figures/figure.js";
import type { Point } from "../ts/figures/lines.js";
import { metricAxis } from "../ts/figures/metric-figure.js";
import { type ReplayOptions, type Result, readTrace } from "../ts/index.js";
import { simulate } from "../ts/library/job.js";
import { planReplay, planRun } from "../ts/library/plan.js";
import { formatEstimate, formatNumber } from "../ts/results/format.js";
import { estimate } from "../ts/results/statistics.js";
import { ROOT, report } from "./measure.js";
import { DISTANCE, pair, pairedFigure } from "./paired.js";

type Plan = (options: ReplayOptions) => Job;
type Both = readonly [ours: Result, theirs: Result];

export const TWO_HOP = "cidc:offsets=two-hop";
const road: Plan = (options) => planRun(300, { roadLengthM: 3000, ...options });

export async function onTrace(name: string): Promise<Plan> {
  const trace = await readTrace(join(ROOT, `traces/${name}.fcd.xml.gz`));
  return (options) => planReplay(trace, options);
}

export async function both(job: Job): Promise<Both> {
  const resultOf = async (one: Job): Promise<Result> => (await simulate([one], {})).results[0];
  return [await resultOf(job), await resultOf({ ...job, simulator: "ns3" })];
}

/** Fixed offsets repeat themselves, so short rounds will do. Two-hop offsets need time to settle. */
const lengthFor = (mac: string): ReplayOptions => ({
  mac,
  rounds: 4,
  cycles: mac === TWO_HOP ? 50 : 20,
});

export const prrOf = ({ metrics }: Result): number => metrics.prr.mean ?? Number.NaN;
export const delayOf = ({ metrics }: Result): number =>
  metrics.contentionDelayUs.mean ?? Number.NaN;

/** Ours less theirs, paired by round. */
export function prrGap([ours, theirs]: Both): string {
  return formatEstimate(
    estimate(ours.byRound.prr.map((prr, i) => Number(prr) - Number(theirs.byRound.prr[i]))),
  );
}

const delayGap = ([ours, theirs]: Both): number => 100 * (delayOf(ours) / delayOf(theirs) - 1);

export async function agree(): Promise<Figure[]> {
  const places: readonly (readonly [string, Plan])[] = [
    ["One domain", (options): Job => planRun(200, options)],
    ["3 km", road],
    ["Dense", await onTrace("dense")],
  ];
  const macs = {
    "CIDC, exact": "cidc:estimator=exact",
    "CIDC, table": "cidc:estimator=table",
    "Two-hop": TWO_HOP,
    DCF: "dcf",
    EDCA: "edca",
  };
  const last = new Map<string, Both>();
  for (const [place, plan] of places) {
    for (const [label, mac] of Object.entries(macs)) {
      const found = await both(plan(lengthFor(mac)));
      last.set(label, found);
      const [ours, theirs] = found;
      report(
        `${place}, ${label}: gap in PRR`,
        Math.abs(prrOf(ours) - prrOf(theirs)),
        { most: 0.015 },
        `${prrOf(theirs).toFixed(4)} in ns-3; ours ${prrGap(found)}`,
      );
      report(
        "  gap in delay, %",
        Math.abs(delayGap(found)),
        { most: 15 },
        `${delayOf(theirs).toFixed(1)} µs in ns-3; ours ${delayOf(ours).toFixed(1)}`,
      );
    }
  }
  const byDistance = ({ prrByDistance }: Result): Point[] =>
    prrByDistance.map(({ fromM, toM, mean }) => ({ x: (fromM + toM) / 2, y: mean }));
  return [
    pairedFigure({
      name: "road-prr",
      caption: "The dense highway here and in ns-3, with the same offsets.",
      x: DISTANCE,
      y: metricAxis("prr"),
      series: [...last]
        .filter(([label]) => label !== "EDCA")
        .flatMap(([label, [ours, theirs]], i) =>
          pair(i, label, "ns-3", byDistance(ours), byDistance(theirs)),
        ),
    }),
  ];
}

/** Takes the differences between the two away, one after the other. */
export async function explain(): Promise<Figure[]> {
  const steps: readonly (readonly [string, number, Job["without"]])[] = [
    ["frames of whole mini-slots", 280, []],
    ["and no time of flight", 280, ["flight"]],
    ["and no EIFS", 280, ["flight", "eifs"]],
  ];
  for (const mac of ["cidc:estimator=exact", "cidc:estimator=table"]) {
    for (const [label, txUs, without = []] of steps) {
      const found = await both({ ...road({ ...lengthFor(mac), txUs }), without });
      const collisions = found
        .map(({ metrics }) => formatNumber(metrics.collisionProbability.mean))
        .join(" against ");
      console.log(
        `       3 km, ${mac}, ${label}: PRR ${prrGap(found)}, delay ${delayGap(found).toFixed(2)}%, collisions ${collisions}`,
      );
    }
  }
  return [];
}

/** Long enough for two-hop offsets to settle, which the metrics leave out. */
const SETTLED: ReplayOptions = { rounds: 2, cycles: 80, warmUpS: 5 };

async function printBoth(title: string, job: Job): Promise<void> {
  const [ours, theirs] = (await both(job)).map(
    (result) =>
      `PRR ${prrOf(result).toFixed(4)} (${result.byRound.prr.map((prr) => prr?.toFixed(4))}), silent ${formatNumber(result.metrics.blindRatio.mean, 2)}, ${delayOf(result).toFixed(0)} µs`,
  );
  console.log(`       ${title}: ours ${ours}; ns-3 ${theirs}`);
}

async function gainOn(name: string, radio: ReplayOptions): Promise<void> {
  const plan = await onTrace(name);
  for (const mac of ["dcf", TWO_HOP])
    await printBoth(
      `${name}, ${radio.radio ?? "disk"}, ${mac}`,
      plan({ ...radio, ...SETTLED, mac }),
    );
}

const HIGHWAY: ReplayOptions = { radio: "highway", rangeM: 200 };

/** Does the gain of two-hop offsets survive ns-3's physical layer? */
export async function gain(): Promise<Figure[]> {
  await gainOn("dense", HIGHWAY);
  await gainOn("dense", { ...HIGHWAY, nakagamiM: 1 });
  return [];
}

export async function gainInJam(): Promise<Figure[]> {
  await gainOn("jam", HIGHWAY);
  await gainOn("jam", {});
  return [];
}
