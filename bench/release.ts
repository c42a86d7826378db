// This tree against the latest release, which is built from git.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { addon } from "../ts/engine/addon.js";
import { bigTrace, CACHE, type Isolated, isolated, median, ROOT, report } from "./measure.js";

export const RELEASE = "ce5eef3";
export const TURNS: number = Number(process.env.CIDC_TURNS ?? 3);

/** The folder in which this commit is built. */
export function builtCommit(name: string): string {
  const git = (...words: string[]): Buffer =>
    execFileSync("git", words, { cwd: ROOT, maxBuffer: 1e9 });
  const folder = join(CACHE, git("rev-parse", "--short=7", name).toString().trim());
  if (existsSync(join(folder, "dist/index.js"))) return folder;
  mkdirSync(folder, { recursive: true });
  const input = git("archive", name);
  execFileSync("tar", ["-x"], { cwd: folder, input });
  execFileSync("npm", ["run", "-s", "build"], { cwd: folder, stdio: "inherit" });
  return folder;
}

/** A module that makes a tree's engine use these vector instructions. */
export function forcing(root: string, set: string): string {
  const file = JSON.stringify(pathToFileURL(join(root, "dist/engine/addon.js")).href);
  const code = `import { addon } from ${file};
    const { start } = addon();
    addon().start = (job, listener) => start({ ...job, loop: "${set}" }, listener);`;
  return `data:text/javascript,${encodeURIComponent(code)}`;
}

interface Case {
  readonly label: string;
  /** Times faster. */
  readonly least: number;
  readonly mostMb?: number;
  /** A function of the library, and its arguments. */
  readonly call: readonly [string, ...unknown[]];
}

function cases(): Case[] {
  const road = { vehicles: 2048, roadLengthM: 10_000, mac: "dcf", threads: 1, rounds: 2 };
  const million = { vehicles: 1e6, roadLengthM: 2e6, rangeM: 200, rounds: 1, threads: 2 };
  const twoHop = { vehicles: 1e5, roadLengthM: 5e5, mac: "cidc:offsets=two-hop" };
  return [
    { label: "2,048 on 10 km, highway", least: 3, call: ["run", { ...road, radio: "highway" }] },
    {
      label: "2,048 on 10 km, 3gpp-highway",
      least: 4,
      call: ["run", { ...road, radio: "3gpp-highway", rounds: 1, cycles: 80 }],
    },
    {
      label: "big trace, highway",
      least: 2.5,
      call: ["replay", bigTrace(), { mac: "dcf", radio: "highway", cycles: 100, threads: 2 }],
    },
    {
      label: "300 on 3 km, cidc",
      least: 1.15,
      call: ["run", { vehicles: 300, roadLengthM: 3000, mac: "cidc", rounds: 200, threads: 1 }],
    },
    { label: "a million, dcf", least: 2, mostMb: 400, call: ["run", { ...million, mac: "dcf" }] },
    { label: "a million, cidc", least: 3, mostMb: 400, call: ["run", { ...million, mac: "cidc" }] },
    {
      label: "100,000 on 500 km, two-hop",
      least: 4,
      mostMb: 400,
      call: ["run", { ...twoHop, rounds: 1, threads: 2 }],
    },
  ];
}

function race(chosen: readonly Case[]): void {
  const release = builtCommit(RELEASE);
  const sets = addon().catalogue.instructionSets;
  const set = sets.includes("avx2") ? "avx2" : sets[0];
  for (const { label, least, mostMb, call } of chosen) {
    const [name, ...values] = call;
    const measure = (root: string): Isolated<number> =>
      isolated(
        `import(${JSON.stringify(forcing(root, set))}).then(() => cidc.${name}(...${JSON.stringify(values)})).then((r) => r.timing.engineSeconds)`,
        root,
      );
    const turns = Array.from({ length: TURNS }, () => [release, ROOT].map(measure));
    const [theirs, ours] = [0, 1].map((side) => median(turns.map((turn) => turn[side].value)));
    report(
      `${set}, ${label}: speed over ${RELEASE}'s`,
      median(turns.map(([before, now]) => before.value / now.value)),
      { least },
      `${ours.toFixed(2)} against ${theirs.toFixed(2)} s`,
    );
    if (mostMb === undefined) continue;
    report("  peak memory, MB", Math.max(...turns.map(([, now]) => now.peakMb)), { most: mostMb });
  }
}

export async function raceRelease(): Promise<void> {
  race(cases().filter(({ mostMb }) => mostMb === undefined));
}

/** The release takes minutes for each of these. */
export async function raceReleaseOnLargeScenes(): Promise<void> {
  race(cases().filter(({ mostMb }) => mostMb !== undefined));
}
