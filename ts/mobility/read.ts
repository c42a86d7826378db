import { expected, InputError, plural } from "../common/errors.js";
import { checkOptions, checkPath, type Parameter } from "../common/parameter.js";
import { TASK_KEYS, type TaskOptions } from "../common/task.js";
import { checkReading } from "./checks/index.js";
import type { ColumnNames } from "./columns.js";
import { type Coordinates, toMetres } from "./coordinates.js";
import { readRecords } from "./formats/index.js";
import type { Ns2Reading } from "./formats/ns2.js";
import { Input, type Source } from "./input.js";
import { Misread } from "./limits.js";
import { regroup } from "./regroup.js";
import { SampleLog } from "./sample-log.js";
import { isTrace, makeTrace, type Trace } from "./trace.js";
import { cutTracks } from "./tracks.js";
import { checkTypes, VehicleTypes } from "./vehicle-types.js";

export interface ReadOptions extends TaskOptions {
  /** In the trace's own time. */
  readonly beginS?: number | undefined;
  readonly endS?: number | undefined;
  readonly coordinates?: Coordinates | "meters" | "auto" | undefined;
  /** The seconds in one unit of a table's time, such as 0.001, or 0.04 for frames. */
  readonly timeUnitS?: number | undefined;
  /** The metres in one unit of a table's x and y, such as 1000 or 0.3048. */
  readonly distanceUnitM?: number | undefined;
  /** Samples further apart than this are not interpolated. */
  readonly maxGapS?: number | undefined;
  /** For a table whose columns have other names than the usual. */
  readonly columns?: ColumnNames | undefined;
  /** Only vehicles of these types are read: a list, or one text such as "car,truck". */
  readonly types?: readonly string[] | string | undefined;
  /** What `setdest` means in an ns-2 file. */
  readonly ns2?: Ns2Reading | undefined;
  /** The path of an ns-2 activity file. */
  readonly activity?: string | undefined;
  /** One site of NGSIM's combined file. */
  readonly location?: string | undefined;
}

export const READ_SETTINGS = {
  beginS: {
    name: "begin",
    help: "start at this time of the trace, in seconds or as 07:30:00",
    unit: "s",
    min: -1e11,
    max: 1e11,
  },
  endS: { name: "end", help: "stop at this time of the trace", unit: "s", min: -1e11, max: 1e11 },
  coordinates: {
    name: "coordinates",
    help: "the unit of x and y",
    fallback: "auto",
    choices: ["auto", "metres", "meters", "degrees"],
  },
  timeUnitS: {
    name: "time-unit",
    help: "the seconds in one unit of a table's time: 0.001 for ms, 0.04 for 25 frames a second",
    unit: "s",
    min: 1e-9,
    max: 86400,
  },
  distanceUnitM: {
    name: "distance-unit",
    help: "the metres in one unit of a table's x and y: 1000 for km, 0.3048 for feet",
    unit: "m",
    min: 1e-6,
    max: 10000,
  },
  maxGapS: {
    name: "max-gap",
    help: "interpolate between samples at most this far apart (default: one sampling period, or a recording's short dropouts)",
    unit: "s",
    min: 0.001,
    max: 86400,
  },
  ns2: {
    name: "ns2",
    help: "what setdest means in an ns-2 file",
    fallback: "auto",
    choices: ["auto", "samples", "waypoints"],
  },
} as const satisfies Record<string, Parameter>;

/** The options of `readTrace` that READ_SETTINGS does not declare. */
export const READ_KEYS: readonly string[] = ["columns", "activity", "location", "types"];

function coordinatesOf({ coordinates = "auto", distanceUnitM }: ReadOptions): Coordinates | "auto" {
  if (coordinates === "degrees" && distanceUnitM !== undefined)
    throw new InputError(
      "--distance-unit has no meaning for degrees. Leave it or --coordinates out.",
    );
  return coordinates === "meters" || distanceUnitM !== undefined ? "metres" : coordinates;
}

function countWithin(timeMs: Int32Array, durationMs: number): number {
  let count = 0;
  for (let i = 0; i < timeMs.length; i++) if (timeMs[i] >= 0 && timeMs[i] <= durationMs) count++;
  return count;
}

/** Reads a mobility trace. Its format, compression and encoding are told from its content. */
export async function readTrace(source: Source, options: ReadOptions = {}): Promise<Trace> {
  checkOptions(options, READ_SETTINGS, [...READ_KEYS, ...TASK_KEYS]);
  if ((options.beginS ?? -Infinity) >= (options.endS ?? Infinity)) {
    throw new InputError(
      `--begin ${options.beginS} is not before --end ${options.endS}. Swap or widen them.`,
    );
  }
  if (options.activity !== undefined) checkPath(options.activity, "activity");
  if (options.location !== undefined && typeof options.location !== "string")
    throw expected("location", "a name", options.location);
  const given = coordinatesOf(options);
  const types = options.types === undefined ? undefined : checkTypes(options.types, "types");
  const input = await Input.open(source, options);
  const log = new SampleLog(options, new VehicleTypes(types));
  try {
    const format = await readRecords(input, log, {
      ...options,
      path: typeof source === "string" && source !== "-" ? source : undefined,
    });
    log.types.check(options.endS);
    const window = log.finish();
    const coordinates = toMetres(log, given);
    const samples = await regroup(log, window, options);
    const { beginMs, endMs } = samples;
    const records = countWithin(samples.timeMs, endMs - beginMs);
    const { tracks, periodS, stated } = cutTracks(samples, log, beginMs, options.maxGapS);
    const doubts = checkReading(
      {
        log,
        coordinates,
        sizeM: samples.sizeM,
        types: samples.types,
        ...stated,
        tracks,
        beginMs,
        periodS,
      },
      endMs - beginMs,
    );
    if (log.nonVehicles > 0)
      log.warn(`Left out ${plural(log.nonVehicles, "record")} of persons and containers.`);
    return makeTrace(
      {
        file: typeof source === "string" ? source : "-",
        format,
        coordinates,
        vehicles: new Set(samples.ids).size,
        types: samples.types,
        records,
        beginS: log.toSeconds(beginMs),
        endS: log.toSeconds(endMs),
        periodS,
        warnings: [...(log.skipped ? [log.skipped] : []), ...log.warnings, ...doubts],
      },
      tracks,
      readOptionsOf({ ...options, types }),
    );
  } catch (error) {
    if (!(error instanceof Misread)) throw error;
    throw input.error(undefined, `${error.message}${log.skipped ? ` ${log.skipped}` : ""}`);
  } finally {
    await input.close();
  }
}

/** The read options among a larger set. */
export function readOptionsOf(options: ReadOptions): ReadOptions {
  const keys = [...Object.keys(READ_SETTINGS), ...READ_KEYS];
  return Object.fromEntries(
    Object.entries(options).filter(([key, value]) => keys.includes(key) && value !== undefined),
  );
}

/** For functions that take either a file or a trace that was read before. */
export async function obtainTrace(source: Source | Trace, options: ReadOptions): Promise<Trace> {
  const reading = readOptionsOf(options);
  if (!isTrace(source)) {
    return readTrace(source, {
      ...reading,
      signal: options.signal,
      onProgress: options.onProgress,
    });
  }
  const [key] = Object.keys(reading);
  if (key)
    throw new InputError(
      `${key} has no effect on a trace that is read already. Give it to readTrace.`,
    );
  return source;
}
