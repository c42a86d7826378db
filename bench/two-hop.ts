// What offsets=two-hop-shared costs beside offsets=two-hop, for the same simulated time.
import { join } from "node:path";
import { type ReplayOptions, type Results, readTrace, replay, run } from "../ts/index.js";
import { bigTrace, inTurns, ROOT, report } from "./measure.js";

type Scene = (options: ReplayOptions) => Promise<Results>;

async function onTrace(path: string, own: ReplayOptions = {}): Promise<Scene> {
  const trace = await readTrace(path);
  return (options) => replay(trace, { ...own, ...options });
}

export async function sharedSlotsCost(): Promise<void> {
  const [dense, jam] = ["dense", "jam"].map((name) => join(ROOT, `traces/${name}.fcd.xml.gz`));
  const scenes: Record<string, Scene> = {
    dense: await onTrace(dense),
    jam: await onTrace(jam),
    "jam, 300 bytes": await onTrace(jam, { bytes: 300 }),
    "jam, highway": await onTrace(jam, { radio: "highway", rangeM: 200 }),
    "big trace": await onTrace(bigTrace(), { cycles: 200 }),
    "400 in one domain": (options) => run({ ...options, vehicles: 400, cycles: 300 }),
  };
  for (const [name, scene] of Object.entries(scenes)) {
    const seconds = (offsets: string) => async (): Promise<number> =>
      (await scene({ mac: `cidc:offsets=${offsets}`, rounds: 1, threads: 1 })).timing.engineSeconds;
    const [shared, plain] = await inTurns(3, ["two-hop-shared", "two-hop"].map(seconds));
    report(
      `Cost of two-hop-shared over two-hop, ${name}`,
      shared / plain,
      { most: 1.5 },
      `${shared.toFixed(2)} against ${plain.toFixed(2)} s`,
    );
  }
}
