// Loading and replaying the 2,000-vehicle trace.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { Draft } from "../ts/common/files.js";
import { readTrace, replay, type Trace } from "../ts/index.js";
import { bigTrace, CACHE, type Isolated, inTurns, isolated, report } from "./measure.js";
import { flagOf, MOST_ERRORS, referenceRows, standardErrors } from "./reference.js";

/** The big trace ten times over, each copy with later times and new ids. */
async function longTrace(): Promise<string> {
  const path = join(CACHE, "long.fcd.xml.gz");
  if (existsSync(path)) return path;
  const text = gunzipSync(readFileSync(bigTrace())).toString("latin1");
  const steps = text.slice(text.indexOf("<timestep"), text.lastIndexOf("</fcd-export>"));
  const draft = await Draft.open(path);
  await draft.write(gzipSync("<fcd-export>"));
  for (let copy = 0; copy < 10; copy++) {
    const later = steps.replace(
      /time="([\d.]+)"/g,
      (_, time) => `time="${(Number(time) + 60 * copy).toFixed(2)}"`,
    );
    await draft.write(gzipSync(later.replaceAll(' id="', ` id="${copy}`)));
  }
  await draft.write(gzipSync("</fcd-export>"));
  await draft.commit();
  return path;
}

export async function loadLongTrace(): Promise<void> {
  const read = (path: string, options = {}): Isolated<Trace> =>
    isolated(`cidc.readTrace(${JSON.stringify(path)}, ${JSON.stringify(options)})`);
  const [big, long] = [bigTrace(), await longTrace()];
  const [once, tenfold] = await inTurns(3, [() => read(big).seconds, () => read(long).seconds]);
  report(
    "Ten times the trace: load time over the big trace's",
    tenfold / once,
    { most: 11 },
    `${tenfold.toFixed(1)} s`,
  );
  const { peakMb, value } = read(long);
  report(
    "  peak memory of the process, bytes a record",
    (peakMb * 1e6) / value.records,
    { most: 32 },
    `${peakMb.toFixed(0)} MB`,
  );
  const windowMb = read(long, { beginS: 560, endS: 619.9 }).peakMb;
  report(
    "  peak memory for its last minute, over the big trace's",
    windowMb / read(big).peakMb,
    { most: 1.25 },
    `${windowMb.toFixed(0)} MB`,
  );
}

export async function loadBigTrace(): Promise<void> {
  const path = bigTrace();
  const gzip = (): number => {
    const began = performance.now();
    execFileSync("gzip", ["-dc", path], { stdio: "ignore" });
    return (performance.now() - began) / 1000;
  };
  const [unpack, load] = await inTurns(5, [
    gzip,
    () => isolated(`cidc.readTrace(${JSON.stringify(path)})`).seconds,
  ]);
  report(
    "Big trace: load time over gzip -dc",
    load / unpack,
    { most: 1.5 },
    `${load.toFixed(2)} s`,
  );
  const { peakMb, seconds } = isolated(`cidc.replay(${JSON.stringify(path)})`);
  report(
    "Big trace: peak memory of a default replay, MB",
    peakMb,
    { most: 600 },
    `${seconds.toFixed(1)} s in all`,
  );

  const trace = await readTrace(path);
  for (const row of referenceRows().filter(({ command }) => command.includes("big"))) {
    const { results } = await replay(trace, {
      mac: row.mac,
      rounds: 20,
      cycles: flagOf(row, "cycles"),
    });
    report(`Reference ${row.mac}, std. errors`, Math.max(...standardErrors(row, results[0])), {
      most: MOST_ERRORS,
    });
  }
}
