import { expected } from "../common/errors.js";
import { checkValue, type Parameter, parseDecimal } from "../common/parameter.js";
import { DISK_SETTINGS, PHYSICAL_SETTINGS, type RadioSettings } from "./radio-settings.js";
import { RECEIVER_SETTINGS, type ReceiverSettings } from "./receiver.js";
import { TRAFFIC_SETTINGS, type TrafficSettings } from "./traffic.js";
import type { Zone } from "./zone.js";

/** What `run`, `replay` and campaigns share. The names are the flags', with their units. */
export interface Settings extends RadioSettings, ReceiverSettings, TrafficSettings {
  readonly rounds?: number | undefined;
  readonly seed?: number | undefined;
  readonly cycles?: number | undefined;
  readonly threads?: number | undefined;
  readonly txUs?: number | undefined;
  readonly mbps?: number | undefined;
  readonly rateHz?: number | undefined;
  readonly rangeM?: number | undefined;
  readonly radio?: "disk" | "highway" | "3gpp-highway" | undefined;
  readonly binM?: number | undefined;
  /** Count only senders that are there. */
  readonly zone?: Zone | undefined;
  /** The first seconds run, and do not count. */
  readonly warmUpS?: number | undefined;
  /** "auto" runs a very large scene in regions. */
  readonly split?: "auto" | "off" | undefined;
}

export const SETTINGS = {
  rounds: {
    name: "rounds",
    help: "independent rounds, each with new offsets",
    fallback: 10,
    min: 1,
    max: 100_000,
    whole: true,
  },
  seed: {
    name: "seed",
    help: "seed of all random draws",
    fallback: 1,
    min: 0,
    max: Number.MAX_SAFE_INTEGER,
    whole: true,
  },
  cycles: {
    name: "cycles",
    help: "message cycles in a round (default: 160, or the whole trace)",
    min: 1,
    max: 100_000_000,
    whole: true,
  },
  warmUpS: {
    name: "warm-up",
    help: "the first seconds of a round, which run and do not count",
    unit: "s",
    fallback: 0,
    min: 0,
    max: 5e6,
  },
  threads: {
    name: "threads",
    help: "threads to use (default: all cores)",
    min: 1,
    max: 4096,
    whole: true,
  },
  split: {
    name: "split",
    help: "run a scene of 50,000 vehicles or more in regions with margins",
    fallback: "auto",
    choices: ["auto", "off"],
  },
  txUs: {
    name: "tx-us",
    help: "a frame's time on air",
    unit: "µs",
    fallback: 254,
    min: 1,
    max: 20_000,
  },
  mbps: {
    name: "mbps",
    help: "bit rate, for --bytes and the error rates",
    unit: "Mb/s",
    fallback: 6,
    min: 3,
    max: 27,
  },
  rateHz: {
    name: "rate",
    help: "messages that a vehicle generates per second",
    unit: "Hz",
    fallback: 10,
    min: 0.1,
    max: 1000,
  },
  rangeM: {
    name: "range",
    help: "the disk's range, inclusive; with a physical radio, how far receivers count",
    unit: "m",
    fallback: 500,
    min: 1,
    max: 10_000,
  },
  radio: {
    name: "radio",
    help: "a unit disk, or a physical radio",
    fallback: "disk",
    choices: ["disk", "highway", "3gpp-highway"],
  },
  binM: {
    name: "bin-m",
    help: "width of the distance bins",
    unit: "m",
    fallback: 50,
    min: 0.1,
    max: 10_000,
  },
} as const satisfies Record<string, Parameter>;

/** For commands that simulate no radio. */
export const NEIGHBOUR_RANGE = {
  ...SETTINGS.rangeM,
  help: "vehicles up to this far apart are neighbours",
} as const;

export const ALL_SETTINGS = {
  ...SETTINGS,
  ...TRAFFIC_SETTINGS,
  ...DISK_SETTINGS,
  ...PHYSICAL_SETTINGS,
  ...RECEIVER_SETTINGS,
} as const;

/** A made-up road, for `run`. */
export interface RoadSettings {
  readonly roadLengthM?: number | undefined;
  readonly speedKmh?: number | undefined;
}

export const ROAD_SETTINGS = {
  roadLengthM: {
    name: "road-length",
    help: "spread the vehicles evenly over a road this long (default: one collision domain)",
    unit: "m",
    min: 1,
    max: 20_000_000,
  },
  speedKmh: {
    name: "speed-kmh",
    help: "make the road a two-way ring, driven at this speed",
    unit: "km/h",
    min: 0,
    max: 1000,
  },
} as const satisfies Record<string, Parameter>;

export const VEHICLES = {
  name: "vehicles",
  help: "number of vehicles: 250, a list 25,50,100, or a series 25:250:25",
  min: 1,
  max: 1_000_000,
  whole: true,
} as const satisfies Parameter;

/** For simulations, which can split a road into regions. */
export const RUN_VEHICLES = { ...VEHICLES, max: 10_000_000 } as const;

export const MOST_POINTS = 10_000;

/** "25,50,100", "25:250:25", or a mix of the two. */
export function parseSeries(text: string, label: string): number[] {
  const values: number[] = [];
  for (const part of text.split(",")) {
    const numbers = part.split(":").map(parseDecimal);
    const [from, to = from, step = 1] = numbers;
    const count = Math.floor((to - from) / step + 1e-9) + 1;
    if (
      ![1, 3].includes(numbers.length) ||
      !(step > 0 && count >= 1 && values.length + count <= MOST_POINTS)
    ) {
      throw expected(
        label,
        `a number, a list such as 25,50,100, or first:last:step such as 25:250:25, with at most ${MOST_POINTS} values`,
        text,
      );
    }
    for (let i = 0; i < count; i++)
      values.push(i === 0 ? from : Number((from + i * step).toPrecision(12)));
  }
  return values;
}

export function checkVehicles(given: unknown, parameter: Parameter = VEHICLES): number[] {
  const list: unknown[] = Array.isArray(given) ? given : [given];
  if (list.length === 0 || list.length > MOST_POINTS)
    throw expected("vehicles", `1 to ${MOST_POINTS} values`, given);
  return Array.from(list, (count) => Number(checkValue(parameter, count, "vehicles")));
}
