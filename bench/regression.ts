// This tree against an earlier commit, on one case for each loop, radio and kind of protocol.
import { join } from "node:path";
import { cityTrace } from "./city.js";
import { isolated, ROOT, report } from "./measure.js";
import { builtCommit, TURNS } from "./release.js";

const BASE = process.env.CIDC_BASE ?? "HEAD";

export async function raceCommit(): Promise<void> {
  const base = builtCommit(BASE);
  const call = (name: string, options: object, ...path: string[]): string =>
    `cidc.${name}(...${JSON.stringify([...path, { threads: 1, ...options }])})`;
  const dense = (options: object): string =>
    call("replay", options, join(ROOT, "traces/dense.fcd.xml.gz"));
  const road = (options: object): string =>
    call("run", { vehicles: 300, roadLengthM: 3000, ...options });
  const cases: Readonly<Record<string, string>> = {
    "one domain, cidc": call("run", { vehicles: 250, mac: "cidc", rounds: 400 }),
    "one domain, dcf": call("run", { vehicles: 250, mac: "dcf", rounds: 400 }),
    "3 km, cidc": road({ mac: "cidc", rounds: 60 }),
    "3 km, dcf": road({ mac: "dcf", rounds: 80 }),
    "3 km, two-hop": road({ mac: "cidc:offsets=two-hop", rounds: 12 }),
    "3 km, highway radio": road({ mac: "dcf", radio: "highway", rounds: 12 }),
    "3 km, 3gpp-highway": road({ mac: "dcf", radio: "3gpp-highway", rounds: 3 }),
    "dense, cidc": dense({ mac: "cidc", rounds: 6 }),
    "dense, dcf": dense({ mac: "dcf", rounds: 10 }),
    "dense, CAMs with DCC": dense({ mac: "edca:dcc=adaptive", traffic: "cam", rounds: 8 }),
    "city grid": call("replay", { mac: "dcf", cycles: 20, rounds: 4 }, cityTrace()),
    "100,000 vehicles": call("run", {
      vehicles: 1e5,
      roadLengthM: 5e5,
      mac: "dcf",
      cycles: 20,
      rounds: 1,
    }),
  };
  for (const [label, run] of Object.entries(cases)) {
    const seconds = (root: string): number =>
      isolated<number>(`${run}.then((r) => r.timing.engineSeconds)`, root).value;
    // Other work on the machine only ever adds time, so the fastest turns tell a few percent apart best.
    const turns = Array.from({ length: TURNS }, () => [ROOT, base].map(seconds));
    const [ours, theirs] = [0, 1].map((side) => Math.min(...turns.map((turn) => turn[side])));
    report(`${label}: time over ${BASE}'s`, ours / theirs, { most: 1.05 });
  }
}
