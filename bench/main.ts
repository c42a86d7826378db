// npm run bench [-- NAME...]. Exits with 1 if a target is missed.
import { availableParallelism, cpus } from "node:os";
import { addon } from "../ts/engine/addon.js";
import { loadBigTrace, loadLongTrace } from "./big-trace.js";
import { raceEngines } from "./engines.js";
import { analyzeEvents } from "./events.js";
import { chooseFigures } from "./figures.js";
import { chosen } from "./measure.js";
import { raceNs3, racePlugIn } from "./race.js";
import { receiverCost } from "./receiver-cost.js";
import { raceCommit } from "./regression.js";
import { raceRelease, raceReleaseOnLargeScenes } from "./release.js";
import { scale, threadsAndTime } from "./scale.js";
import { benchSidelink } from "./sidelink.js";
import { splitScenes } from "./split.js";
import { realTraffic } from "./traffic.js";
import { sharedSlotsCost } from "./two-hop.js";

const BENCHMARKS: Readonly<Record<string, () => Promise<void>>> = {
  race: raceNs3,
  release: raceRelease,
  large: raceReleaseOnLargeScenes,
  commit: raceCommit,
  engines: raceEngines,
  plugin: racePlugIn,
  load: loadBigTrace,
  long: loadLongTrace,
  scale,
  split: splitScenes,
  traffic: realTraffic,
  receiver: receiverCost,
  shared: sharedSlotsCost,
  sidelink: benchSidelink,
  threads: threadsAndTime,
  events: analyzeEvents,
  figures: chooseFigures,
};

const benchmarks = chosen(BENCHMARKS);
console.log(
  `${cpus()[0].model}, ${availableParallelism()} cores, ${addon().catalogue.instructionSets.at(-1)}, Node ${process.version}`,
);
for (const benchmark of benchmarks) await benchmark();
