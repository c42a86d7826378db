// This tree against the latest release, which is built from git.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { addon } from "../ts/engine/addon.js";
import { cityTrace } from "./city.js";
import { bigTrace, CACHE, isolated, median, ROOT, report } from "./measure.js";

const RELEASE = "cefce84";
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

type Measure = (root: string, preload: string) => { seconds: number; peakMb?: number };

const engine =
  (call: string, ...values: readonly unknown[]): Measure =>
  (root, preload) => {
    const { value, peakMb } = isolated<number>(
      `import(${JSON.stringify(preload)}).then(() => cidc.${call}(...${JSON.stringify(values)})).then((r) => r.timing.engineSeconds)`,
      root,
    );
    return { seconds: value, peakMb };
  };

const wholeCommand: Measure = (root, preload) => {
  const began = performance.now();
  const command = ["replay", join(ROOT, "traces/dense.fcd.xml.gz"), "--out", join(CACHE, "whole")];
  execFileSync(
    process.execPath,
    ["--import", preload, join(root, "dist/cli/main.js"), ...command],
    { stdio: "ignore" },
  );
  return { seconds: (performance.now() - began) / 1000 };
};

export async function raceRelease(): Promise<void> {
  const release = builtCommit(RELEASE);
  const million = { vehicles: 1e6, roadLengthM: 2e6, rangeM: 200, rounds: 1 };
  const cases: [string, number, Measure][] = [
    ["the whole command on dense", 3, wholeCommand],
    ["big trace, four MACs", 2, engine("replay", bigTrace(), { cycles: 200 })],
    [
      "big trace, highway radio",
      3,
      engine("replay", bigTrace(), { mac: "dcf", radio: "highway", cycles: 60 }),
    ],
    ["city grid", 6, engine("replay", cityTrace(), { mac: "dcf", cycles: 80 })],
    ["a million vehicles, dcf", 3, engine("run", { ...million, mac: "dcf", cycles: 20 })],
    ["a million vehicles, cidc", 3, engine("run", { ...million, mac: "cidc", cycles: 10 })],
    [
      "300 on 3 km, cidc",
      1.3,
      engine("run", { vehicles: 300, roadLengthM: 3000, mac: "cidc", rounds: 400 }),
    ],
  ];
  for (const set of addon().catalogue.instructionSets.slice(-2).reverse()) {
    for (const [label, least, measure] of cases) {
      const turns = Array.from({ length: TURNS }, () =>
        [release, ROOT].map((root) => measure(root, forcing(root, set))),
      );
      const [, { seconds, peakMb = 0 }] = turns[0];
      const ratio = median(turns.map(([theirs, ours]) => theirs.seconds / ours.seconds));
      report(
        `${set}, ${label}: speed over ${RELEASE}'s`,
        ratio,
        { least },
        `${seconds.toFixed(1)} s`,
      );
      if (label.includes("million")) report("  peak memory, MB", peakMb, { most: 2000 });
    }
  }
}
