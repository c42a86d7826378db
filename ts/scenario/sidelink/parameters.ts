// The parameters of the sidelink MACs. docs/sidelink.md gives the source of each default.
import type { Parameter } from "../../common/parameter.js";

export const SIDELINK_KINDS = ["lte-v2x", "nr-v2x"] as const;
export type SidelinkKind = (typeof SIDELINK_KINDS)[number];

export function isSidelinkKind(kind: string): kind is SidelinkKind {
  return SIDELINK_KINDS.some((one) => one === kind);
}

const SWITCH = {
  choices: ["on", "off"],
  synonyms: { "1": "on", true: "on", yes: "on", "0": "off", false: "off", no: "off" },
} as const;

const MCS: Readonly<Record<SidelinkKind, readonly number[]>> = {
  "lte-v2x": [5, 7, 11],
  "nr-v2x": [4, 7, 11],
};

const SPACINGS_KHZ: Readonly<Record<SidelinkKind, readonly number[]>> = {
  "lte-v2x": [15],
  "nr-v2x": [15, 30],
};

/** A MAC's name always has these. */
export function mainParameters(kind: SidelinkKind): Parameter[] {
  return [
    { name: "mcs", help: "modulation and coding scheme", numbers: MCS[kind], fallback: 7 },
    { name: "bandwidth-mhz", help: "of the channel", unit: "MHz", numbers: [10, 20], fallback: 10 },
    {
      name: "spacing-khz",
      help: "of the subcarriers; a slot lasts 1 ms at 15, and 0.5 ms at 30",
      unit: "kHz",
      numbers: SPACINGS_KHZ[kind],
      fallback: 15,
    },
    {
      name: "keep",
      help: "the chance of keeping a resource when its counter runs out",
      min: 0,
      max: 0.8,
      fallback: 0.8,
    },
    { name: "repeat", help: "send each message twice", ...SWITCH, fallback: "off" },
    { name: "emission", help: "frames leak into other subchannels", ...SWITCH, fallback: "on" },
    {
      name: "select",
      help: "how a resource is chosen",
      choices: ["sensing", "random"],
      fallback: "sensing",
    },
  ];
}

export const MOST_SUBCHANNELS = 20;
export const LONGEST_PERIOD_MS = 1000;

/** Of those parameters below that have a constant default. */
export const DEFAULTS = {
  "subchannel-blocks": 10,
  "t1-slots": 1,
  "rsrp-dbm": -126,
  candidates: 20,
  "first-select": "sensing",
  "control-db": 0,
  "busy-dbm": -94,
} as const;

const POWER = { unit: "dBm", min: -200, max: 0 } as const;
const SINR = { unit: "dB", min: -30, max: 200 } as const;
const COUNT = { min: 1, max: MOST_SUBCHANNELS, whole: true } as const;

const FURTHER: readonly Parameter[] = [
  {
    name: "period-ms",
    help: "how often a reserved resource recurs",
    unit: "ms",
    min: 2,
    max: LONGEST_PERIOD_MS,
    whole: true,
    absent: "the cycle of periodic traffic, or else 100",
  },
  {
    name: "t1-slots",
    help: "T1: the first slot after a message's own that it may use",
    min: 1,
    max: 100,
    whole: true,
  },
  {
    name: "t2-ms",
    help: "T2: the longest that a message may wait",
    unit: "ms",
    min: 1,
    max: LONGEST_PERIOD_MS,
    whole: true,
    absent: "the least of the period, 100 and the shortest gap between messages",
  },
  {
    name: "reselect-after",
    help: "give up a resource that went unused this many times in a row",
    min: 1,
    max: 1000,
    whole: true,
  },
  { name: "rsrp-dbm", help: "avoid reservations above this power per subcarrier", ...POWER },
  {
    name: "candidates",
    help: "the least share of resources to choose from",
    unit: "%",
    min: 1,
    max: 100,
  },
  {
    name: "first-select",
    help: "how a vehicle chooses its first resource",
    choices: ["sensing", "random"],
  },
  { name: "subchannels", help: "how many the channel has", ...COUNT, absent: "as many as fit" },
  {
    name: "subchannel-blocks",
    help: "resource blocks in a subchannel; any other than 10 needs width",
    min: 4,
    max: 106,
    whole: true,
  },
  {
    name: "width",
    help: "subchannels that each message takes, whatever its size",
    ...COUNT,
    absent: "the fewest that hold it",
  },
  { name: "sinr-db", help: "decode data at or above this SINR", ...SINR, absent: "by mcs" },
  {
    name: "curve",
    help: "decode data by a CSV file with columns sinrDb and bler; FILE#NAME picks by its column curve",
    isText: true,
  },
  {
    name: "evm",
    help: "the error vector magnitude behind in-band emission",
    unit: "%",
    min: 1,
    max: 100,
    absent: "17.5, or 12.5 with mcs=11",
  },
  { name: "control-db", help: "decode a reservation at or above this SINR", ...SINR },
  { name: "sensitivity-dbm", help: "weaker frames are lost", ...POWER },
  { name: "busy-dbm", help: "a subchannel with more power is busy", ...POWER },
];

/** A MAC's name has these only where they were given. */
export const FURTHER_PARAMETERS: readonly Parameter[] = FURTHER.map((parameter) =>
  Object.hasOwn(DEFAULTS, parameter.name)
    ? { ...parameter, absent: String(Reflect.get(DEFAULTS, parameter.name)) }
    : parameter,
);

/** The checked parameters of one MAC. */
export interface SidelinkValues {
  readonly mcs: number;
  readonly "bandwidth-mhz": 10 | 20;
  readonly "spacing-khz": 15 | 30;
  readonly keep: number;
  readonly repeat: "on" | "off";
  readonly emission: "on" | "off";
  readonly select: "sensing" | "random";
  readonly "period-ms"?: number;
  readonly "t1-slots"?: number;
  readonly "t2-ms"?: number;
  readonly "reselect-after"?: number;
  readonly "rsrp-dbm"?: number;
  readonly candidates?: number;
  readonly "first-select"?: "sensing" | "random";
  readonly subchannels?: number;
  readonly "subchannel-blocks"?: number;
  readonly width?: number;
  readonly "sinr-db"?: number;
  readonly curve?: string;
  readonly evm?: number;
  readonly "control-db"?: number;
  readonly "sensitivity-dbm"?: number;
  readonly "busy-dbm"?: number;
  readonly "jitter-ms"?: number;
}

/** One sidelink MAC as the user chose it. */
export interface SidelinkChoice {
  readonly kind: SidelinkKind;
  readonly values: SidelinkValues;
  /** Starts each message about a fault in it. */
  readonly label: string;
}
