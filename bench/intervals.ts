// How often the intervals of ten rounds hold the truth, and how often a verdict is wrong.
import { join } from "node:path";
import { type Criterion, isClearlyBetter } from "../ts/analysis/comparison.js";
import {
  type Estimate,
  type ReplayOptions,
  type Result,
  type RunOptions,
  readTrace,
  replay,
  run,
} from "../ts/index.js";
import { sum } from "../ts/results/statistics.js";
import { ROOT, report } from "./measure.js";

const SEEDS = 200;
/** The truth is the mean of the seeds' 2,000 rounds and of these. */
const MORE_ROUNDS = 2000;

const METRICS: Readonly<Partial<Record<Criterion, string>>> = {
  prr: "PRR",
  collisionProbability: "collisions",
  contentionDelayUs: "delay",
  meanAgeMs: "age",
  blindRatio: "silent",
  trackingErrorM: "tracking",
};
const NAMES = Object.keys(METRICS) as Criterion[];

type Simulate = (options: { seed: number; rounds?: number }) => Promise<readonly Result[]>;

const made =
  (options: RunOptions): Simulate =>
  async (more) =>
    (await run({ ...options, ...more })).results;

async function onTrace(name: string, options: ReplayOptions): Promise<Simulate> {
  const trace = await readTrace(join(ROOT, `traces/${name}.fcd.xml.gz`));
  return async (more) => (await replay(trace, { ...options, ...more })).results;
}

async function scenes(): Promise<Record<string, Simulate>> {
  return {
    "N = 30": made({ vehicles: 30, warmUpS: 6, mac: ["edca", "edca:dcc=j2945", "80211p"] }),
    "N = 150": made({ vehicles: 150, mac: ["dcf", "edca", "80211p"] }),
    "N = 200": made({ vehicles: 200, mac: ["cidc", "dcf"] }),
    "free flow": await onTrace("free-flow", { mac: ["dcf", "cidc", "80211p"] }),
    "free flow, 10 s": await onTrace("free-flow", {
      cycles: 100,
      mac: ["dcf:jitter-ms=5", "cidc:offsets=two-hop"],
    }),
    "dense, 10 s": await onTrace("dense", { cycles: 100, mac: ["dcf", "cidc"] }),
    "dense, 4 s after 3": await onTrace("dense", {
      cycles: 70,
      warmUpS: 3,
      mac: ["cidc:offsets=two-hop", "dcf:jitter-ms=5"],
    }),
    "jam, 5 s": await onTrace("jam", { cycles: 50, mac: ["dcf", "80211p"] }),
  };
}

const meanOf = <T>(items: readonly T[], of: (item: T) => number | boolean): number =>
  sum(items.map((item) => Number(of(item)))) / items.length;

/** The shares of intervals that hold the truth, ours and Student's, and the ratio of their widths. */
function judge(
  estimates: readonly Estimate[],
  truth: number,
): [ours: number, student: number, widths: number] {
  return [
    meanOf(estimates, ({ low, high }) => Number(low) <= truth && truth <= Number(high)),
    meanOf(estimates, ({ mean, ci95 }) => Math.abs(Number(mean) - truth) <= Number(ci95)),
    meanOf(estimates, ({ low, high }) => Number(high) - Number(low)) /
      meanOf(estimates, ({ ci95 }) => 2 * Number(ci95)),
  ];
}

async function checkScene(scene: string, simulate: Simulate): Promise<void> {
  const seeds: (readonly Result[])[] = [];
  for (let seed = 1; seed <= SEEDS; seed++) seeds.push(await simulate({ seed }));
  const more = await simulate({ seed: 0, rounds: MORE_ROUNDS });
  const names = NAMES.filter((name) => more[0].metrics[name].mean !== null);
  const estimates = (mac: number, name: Criterion): Estimate[] =>
    seeds.map((results) => results[mac].metrics[name]);
  const truthOf = (mac: number, name: Criterion): number =>
    (meanOf(estimates(mac, name), ({ mean }) => Number(mean)) +
      Number(more[mac].metrics[name].mean)) /
    2;

  for (const [mac, result] of more.entries()) {
    const all = names.map((name) => judge(estimates(mac, name), truthOf(mac, name)));
    const what = `${scene}, ${result.mac.replace(/:.*(offsets=two-hop|jitter-ms=5|dcc=j2945).*|:.*/, " $1").trim()}`;
    const percent = (share: number): string => (100 * share).toFixed(0);
    const detail = all.map(
      ([ours, student], i) => `${METRICS[names[i]]} ${percent(ours)} (t ${percent(student)})`,
    );
    report(
      `${what}: least coverage`,
      Math.min(...all.map(([ours]) => ours)),
      { least: 0.9 },
      detail.join(", "),
    );
    // Where every round gives zero, Student's interval has no width to compare with.
    const sound = all.filter(([, student, widths]) => student >= 0.9 && Number.isFinite(widths));
    if (sound.length > 0)
      report(`${what}: width over t's`, Math.max(...sound.map(([, , widths]) => widths)), {
        most: 1.5,
      });
  }

  const wrong = names.map((name) =>
    meanOf(seeds, (results) => {
      const winner = results.findIndex((ours) =>
        results.every((theirs) => ours === theirs || isClearlyBetter(name, ours, theirs)),
      );
      const sign = name === "prr" ? -1 : 1;
      return (
        winner >= 0 &&
        results.some((_, mac) => sign * truthOf(mac, name) < sign * truthOf(winner, name))
      );
    }),
  );
  report(`${scene}: share of seeds with a wrong winner`, Math.max(...wrong), { most: 0.05 });
}

export async function checkIntervals(): Promise<[]> {
  for (const [scene, simulate] of Object.entries(await scenes())) await checkScene(scene, simulate);
  return [];
}
