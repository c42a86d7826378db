// Scenes that run in regions: the cost of the largest, and how far splitting moves the reception ratio.
import { type RunOptions, run } from "../ts/index.js";
import { isolated, median, report } from "./measure.js";
import { TURNS } from "./release.js";

/** Ten million vehicles take about ten minutes of processor time for 160 cycles. */
const CYCLES = Number(process.env.CIDC_CYCLES ?? 160);

/** Processor time per packet in a fresh process, with the set-up of the scene. */
function cost(options: RunOptions): { packetNs: number; peakMb: number } {
  const { value, peakMb } = isolated<number>(`(async () => {
    await cidc.run({ vehicles: 2, cycles: 1 });
    const before = process.cpuUsage();
    const { results } = await cidc.run(${JSON.stringify(options)});
    const { user, system } = process.cpuUsage(before);
    return (1000 * (user + system)) / results[0].packets;
  })()`);
  return { packetNs: value, peakMb };
}

function tenMillion(): void {
  for (const mac of ["dcf", "cidc"]) {
    const road = (vehicles: number): RunOptions => ({
      ...{ vehicles, roadLengthM: 2 * vehicles, rangeM: 200 },
      ...{ mac, rounds: 1, cycles: CYCLES, threads: 2 },
    });
    const { packetNs, peakMb } = cost(road(10_000_000));
    // With many rounds and one thread, so that no fixed cost makes the small road look dearer.
    const small = { ...road(10_000), rounds: 10, threads: 1 };
    const smallNs = median(Array.from({ length: TURNS }, () => cost(small).packetNs));
    report(`${mac}: ten million vehicles, peak memory, MB`, peakMb, { most: 1000 });
    report(
      `${mac}: processor time of a packet there over among 10,000`,
      packetNs / smallNs,
      { most: 1.3 },
      `${packetNs.toFixed(0)} against ${smallNs.toFixed(0)} ns`,
    );
  }
}

const SCENES: Readonly<Record<string, Partial<RunOptions>>> = {
  disk: { roadLengthM: 400_000 },
  ring: { roadLengthM: 400_000, speedKmh: 120 },
  highway: { roadLengthM: 400_000, radio: "highway" },
  overload: { roadLengthM: 100_000 },
};

async function errorOfSplitting(): Promise<void> {
  const shared = { vehicles: 50_000, rounds: 2, cycles: Math.min(CYCLES, 30) };
  for (const [name, scene] of Object.entries(SCENES)) {
    for (const mac of ["dcf", "cidc", "cidc:offsets=two-hop"]) {
      const options = { ...shared, ...scene, mac };
      const [split] = (await run(options)).results;
      const [whole] = (await run({ ...options, split: "off" })).results;
      const [ours, theirs] = [split, whole].map(({ metrics }) => Number(metrics.prr.mean));
      report(
        `${name}, ${mac}: change of PRR by splitting`,
        Math.abs(ours - theirs),
        { most: 0.002 },
        `${theirs.toFixed(4)}, ${split.split?.regions} regions, margin ${split.split?.marginM} m`,
      );
    }
  }
}

export async function splitScenes(): Promise<void> {
  await errorOfSplitting();
  tenMillion();
}
