// One thread against ns-3, per message.
import { join } from "node:path";
import { runJob } from "../ts/engine/engine.js";
import type { Job } from "../ts/engine/job.js";
import { loadRules } from "../ts/engine/rules.js";
import { type ReplayOptions, readTrace, run } from "../ts/index.js";
import { planReplay, planRun } from "../ts/library/plan.js";
import { inTurns, ROOT, report } from "./measure.js";

interface Entrant {
  readonly label: string;
  readonly options: ReplayOptions;
  readonly least: number;
}

const STARTER = join(ROOT, "examples/starter.mjs");

/** For each message. ns-3's time is without the driver's set-up and bookkeeping. */
async function secondsOf(job: Job): Promise<number> {
  const { tallies, seconds, ns3Seconds = seconds } = await runJob({ ...job, threads: 1 });
  return ns3Seconds / tallies[0].rounds.reduce((sum, { generated }) => sum + generated, 0);
}

/** ns-3 runs its own DCF, which is the least work for it. */
async function race(
  title: string,
  plan: (options: ReplayOptions) => Job,
  entrants: readonly Entrant[],
): Promise<void> {
  const jobs = [
    { simulator: "ns3", mac: "dcf", rounds: 1, cycles: 10 } as const,
    ...entrants.map(({ options }) => options),
  ].map(plan);
  const [theirs, ...ours] = await inTurns(
    3,
    jobs.map((job) => () => secondsOf(job)),
  );
  console.log(`       ${title}: ns-3 takes ${(1e3 * theirs).toFixed(2)} ms a packet`);
  for (const [i, { label, least }] of entrants.entries())
    report(
      `  ${label}, times faster`,
      theirs / ours[i],
      { least },
      `${(1e9 * ours[i]).toFixed(1)} ns a packet`,
    );
}

export async function raceNs3(): Promise<void> {
  const trace = await readTrace(join(ROOT, "traces/dense.fcd.xml.gz"));
  const rules = await loadRules([STARTER]);
  const road = { roadLengthM: 3000, rounds: 100 };
  await race(
    "The moving vehicles of traces/dense",
    (options) => planReplay(trace, { cycles: 40, ...options }),
    [
      { label: "cidc", options: { mac: "cidc" }, least: 1000 },
      { label: "dcf", options: { mac: "dcf" }, least: 1000 },
      { label: "dcf, a single round", options: { mac: "dcf", rounds: 1 }, least: 1000 },
    ],
  );
  await race("300 vehicles over 3 km", (options) => planRun(300, { ...road, ...options }, rules), [
    { label: "cidc", options: { mac: "cidc" }, least: 10_000 },
    { label: "80211p", options: { mac: "80211p" }, least: 3000 },
    { label: "dcf", options: { mac: "dcf" }, least: 10_000 },
    { label: "two-hop", options: { mac: "cidc:offsets=two-hop", rounds: 20 }, least: 2000 },
    { label: "the starter plug-in", options: { mac: STARTER, rounds: 20 }, least: 1000 },
  ]);
  await race(
    "The same, with --radio highway on both sides",
    (options) => planRun(300, { ...road, rounds: 10, radio: "highway", ...options }),
    ["cidc", "dcf"].map((mac) => ({ label: mac, options: { mac }, least: 500 })),
  );
  await race(
    "One domain, N = 250",
    (options) => planRun(250, { rounds: 500, ...options }),
    ["cidc", "dcf"].map((mac) => ({ label: mac, options: { mac }, least: 100_000 })),
  );
}

export async function racePlugIn(): Promise<void> {
  const rules = { twice: (intensity: number): number => 2 * intensity };
  for (const [where, layout] of [
    ["one domain", { rounds: 400 }],
    ["road", { roadLengthM: 3000, rounds: 80 }],
  ] as const) {
    const time = (mac: string) => async (): Promise<number> => {
      const began = performance.now();
      await run({ vehicles: 250, ...layout, rules, mac, threads: 1 });
      return performance.now() - began;
    };
    const [builtIn, plugIn] = await inTurns(7, [time("cidc"), time("twice")]);
    report(`CIDC as a plug-in, ${where}: speed over the built-in's`, builtIn / plugIn, {
      least: 0.9,
    });
  }
}
