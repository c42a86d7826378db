// What the benchmarks share.
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { formatNumber } from "../ts/results/format.js";

export const ROOT: string = fileURLToPath(new URL("..", import.meta.url));
export const CACHE: string = join(ROOT, ".cache");

/** Those that the command line names, or all. */
export function chosen<T>(all: Readonly<Record<string, T>>): T[] {
  const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(all);
  if (names.every((name) => Object.hasOwn(all, name))) return names.map((name) => all[name]);
  console.error(`Choose from ${Object.keys(all).join(", ")}.`);
  return process.exit(2);
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** The median of each measurement. They take turns, so that a slow spell of the machine hits them all. */
export async function inTurns(
  turns: number,
  measures: readonly (() => number | Promise<number>)[],
): Promise<number[]> {
  const all = measures.map((): number[] => []);
  for (let turn = 0; turn < turns; turn++) {
    for (const [i, measure] of measures.entries()) all[i].push(await measure());
  }
  return all.map(median);
}

export function report(
  what: string,
  value: number,
  target: { least: number } | { most: number },
  detail = "",
): void {
  const met = "least" in target ? value >= target.least : value <= target.most;
  const goal = "least" in target ? `≥ ${target.least}` : `≤ ${target.most}`;
  console.log(
    `${met ? "met   " : "MISSED"} ${what.padEnd(58)}${formatNumber(value).padStart(8)}  ${goal.padEnd(10)}${detail}`,
  );
  if (!met) process.exitCode = 1;
}

export interface Isolated<T> {
  readonly value: T;
  readonly seconds: number;
  readonly peakMb: number;
}

/** Evaluates an expression on the built library, `cidc`, in a fresh process, as a user's script would. */
export function isolated<T>(expression: string, root: string = ROOT): Isolated<T> {
  const library = JSON.stringify(pathToFileURL(join(root, "dist/index.js")).href);
  // On Linux maxRSS starts at the parent's size, so prefer the kernel's own mark.
  const script = `
    import * as cidc from ${library};
    import fs from "node:fs";
    const began = performance.now();
    const value = await (${expression});
    const seconds = (performance.now() - began) / 1000;
    const status = process.platform === "linux" ? fs.readFileSync("/proc/self/status", "utf8") : "";
    const peakKb = /VmHWM:\\s*(\\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS;
    console.log(JSON.stringify({ value, seconds, peakMb: peakKb * 1024 / 1e6 }));`;
  return JSON.parse(
    execFileSync(process.execPath, ["--input-type=module", "-e", script], {
      encoding: "utf8",
      maxBuffer: 1e9,
    }),
  );
}

/** 10 km, 2,000 vehicles, 60 s at ten samples a second. Without a copy at hand, SUMO makes it. */
export function bigTrace(): string {
  const made = join(CACHE, "highway.fcd.xml.gz");
  const found = [
    process.env.CIDC_BIG_TRACE,
    join(ROOT, "../shared/traces/big/highway.fcd.xml.gz"),
    made,
  ].find((path) => path && existsSync(path));
  if (!found) execFileSync("bash", [join(ROOT, "bench/big/make.sh"), CACHE], { stdio: "inherit" });
  return found ?? made;
}
