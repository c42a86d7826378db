// The table of formats. Each is told from the start of the file, and puts its records into a SampleLog.
import { type ColumnNames, checkColumnNames } from "../columns.js";
import type { Input } from "../input.js";
import { Misread } from "../limits.js";
import { headLines, headText } from "../lines.js";
import type { SampleLog } from "../sample-log.js";
import { readBonnMotion, waypointWidth } from "./bonnmotion.js";
import { readFcd } from "./fcd.js";
import { isNetSim, readNetSim } from "./netsim.js";
import { LOOKS_LIKE_NS2 } from "./ns2/commands.js";
import { type Ns2Options, readNs2 } from "./ns2.js";
import { LOOKS_LIKE_COURSES, readCourses } from "./ns3-courses.js";
import { isOmnet, readOmnet } from "./omnet.js";
import { findOtherFile } from "./other-files.js";
import { isPneuma, readPneuma } from "./pneuma.js";
import { MAKE_A_TRACE } from "./sumo-files.js";
import type { TableOptions } from "./table/dialect.js";

export interface FormatOptions extends Ns2Options, Omit<TableOptions, "columns"> {
  readonly columns?: ColumnNames | undefined;
}

/** The options that only some formats take, with their flags. */
const OWN_OPTIONS = [
  ["activity", "activity"],
  ["ns2", "ns2"],
  ["columns", "columns"],
  ["location", "location"],
  ["timeUnitS", "time-unit"],
  ["distanceUnitM", "distance-unit"],
] as const;
const TABLE_OPTIONS = ["columns", "timeUnitS", "distanceUnitM"] as const;

interface Format {
  readonly kind: string;
  readonly takes: readonly (typeof OWN_OPTIONS)[number][0][];
  /** `lines` are the first of the file. */
  matches(lines: readonly string[], input: Input, options: FormatOptions): boolean;
  /** Returns the name of the format, as `inspect` gives it. */
  read(input: Input, log: SampleLog, options: FormatOptions): Promise<string>;
}

const startOf = (input: Input): string => headText(input).text.trimStart();

function forTable(options: FormatOptions): TableOptions {
  return { ...options, columns: checkColumnNames(options.columns ?? {}, "columns") };
}

// The first that matches is taken. Those that need a library load it only then.
const FORMATS: readonly Format[] = [
  {
    kind: "Parquet",
    takes: [...TABLE_OPTIONS, "location"],
    matches: (_, input) => input.startsWith(...Buffer.from("PAR1")),
    read: async (input, log, options) =>
      (await import("./parquet.js")).readParquet(input, log, forTable(options), options),
  },
  {
    kind: "XML",
    takes: [],
    matches: (_, input) =>
      startOf(input).startsWith("<") || /^(<\?xml|<fcd-export)/im.test(startOf(input)),
    read: readFcd,
  },
  {
    kind: "NetSim's",
    takes: [],
    matches: (_, input) => isNetSim(input),
    read: readNetSim,
  },
  { kind: "OMNeT++'s", takes: [], matches: isOmnet, read: readOmnet },
  {
    kind: "ns-2",
    takes: ["activity", "ns2"],
    matches: (lines) => lines.some((line) => LOOKS_LIKE_NS2.test(line)),
    read: readNs2,
  },
  {
    kind: "ns-3's course changes",
    takes: [],
    matches: (lines) => lines.some((line) => LOOKS_LIKE_COURSES.test(line)),
    read: readCourses,
  },
  {
    kind: "Vissim's",
    takes: TABLE_OPTIONS,
    matches: (lines) => lines.some((line) => /^"?\$(VISION\b|VEHICLE:)/i.test(line)),
    read: async (input, log, options) =>
      (await import("./vissim.js")).readVissim(input, log, forTable(options)),
  },
  { kind: "pNEUMA", takes: [], matches: (_, input) => isPneuma(input), read: readPneuma },
  {
    kind: "BonnMotion's",
    takes: [],
    matches: (_, input, { columns }) => !columns && waypointWidth(input) !== undefined,
    read: readBonnMotion,
  },
];

/** For whatever no other format claims. table/dialects.ts tells its kinds apart. */
const CSV: Omit<Format, "matches"> = {
  kind: "CSV",
  takes: [...TABLE_OPTIONS, "location"],
  read: async (input, log, options) =>
    (await import("./csv.js")).readCsv(input, log, forTable(options)),
};

/** Returns the name of the format. */
export function readRecords(input: Input, log: SampleLog, options: FormatOptions): Promise<string> {
  const other = findOtherFile(input);
  if (other) throw new Misread(`it is ${other.kind}. ${other.remedy}`);
  if (startOf(input) === "") throw new Misread(`it is empty. ${MAKE_A_TRACE}`);
  const lines = headLines(input);
  const { kind, takes, read } =
    FORMATS.find(({ matches }) => matches(lines, input, options)) ?? CSV;
  const given = { ...options, ns2: options.ns2 === "auto" ? undefined : options.ns2 };
  const [, flag] =
    OWN_OPTIONS.find(([key]) => given[key] !== undefined && !takes.includes(key)) ?? [];
  if (flag)
    throw new Misread(`--${flag} has no meaning for this file, which is ${kind}. Leave it out.`);
  return read(input, log, options);
}
