// Sidelink's speed, against the latest release's simplest MAC and radio, and its memory.
import { type Isolated, isolated, median, ROOT, report } from "./measure.js";
import { builtCommit, RELEASE, TURNS } from "./release.js";

interface Timed {
  readonly seconds: number;
  readonly attempts: number;
}

function timed(options: object, root: string = ROOT): Isolated<Timed> {
  const take =
    "(r) => ({ seconds: r.timing.engineSeconds, attempts: r.results[0].receptionAttempts })";
  return isolated(`cidc.run(${JSON.stringify(options)}).then(${take})`, root);
}

export async function benchSidelink(): Promise<void> {
  const sidelink = { mac: "lte-v2x", radio: "highway" };
  const road = { vehicles: 2048, roadLengthM: 10_000, threads: 1, rounds: 2 };
  const release = builtCommit(RELEASE);
  const turns = Array.from({ length: TURNS }, () => ({
    theirs: timed({ ...road, mac: "dcf" }, release).value,
    ours: timed({ ...road, ...sidelink }).value,
  }));
  const attemptNs = median(turns.map(({ ours }) => (1e9 * ours.seconds) / ours.attempts));
  report(
    `lte-v2x, 2,048 on 10 km: time over ${RELEASE}'s dcf`,
    median(turns.map(({ theirs, ours }) => ours.seconds / theirs.seconds)),
    { most: 14 },
    `${attemptNs.toFixed(1)} ns per attempt`,
  );

  // Two seconds fill the log of recent slots.
  const large = { vehicles: 1e5, roadLengthM: 5e5, cycles: 20, rounds: 1, threads: 2 };
  for (const split of ["auto", "off"]) {
    const { peakMb, seconds } = timed({ ...large, ...sidelink, split });
    const label = `lte-v2x, 100,000 on 500 km, split ${split}: peak memory, MB`;
    report(label, peakMb, { most: 1000 }, `${seconds.toFixed(1)} s`);
  }
}
