// Which receiver a radio has: the ideal one, or that of ns-3.
import { InputError } from "../common/errors.js";
import type { Parameter } from "../common/parameter.js";
import type { RadioSettings } from "./radio-settings.js";

export interface ReceiverSettings {
  /** "ns3" detects preambles, senses summed energy, and has EIFS and error rates as ns-3 does. */
  readonly receiver?: "ideal" | "ns3" | undefined;
  readonly eifsUs?: number | undefined;
}

export const RECEIVER_SETTINGS = {
  receiver: {
    name: "receiver",
    help: "ns3 has ns-3's preamble detection, sensing, EIFS and error rates, and is slower",
    fallback: "ideal",
    choices: ["ideal", "ns3"],
  },
  eifsUs: {
    name: "eifs-us",
    help: "with --receiver ns3, the wait after a failed frame; ns-3.45 has 122, and 58 is none",
    unit: "µs",
    fallback: 178,
    min: 58,
    max: 10_000,
  },
} as const satisfies Record<string, Parameter>;

/** The flags of the rules that ns-3's receiver replaces. */
export const IDEAL_ONLY = {
  sinrDb: "--sinr-db",
  errorTable: "--error-table",
  captureDb: "--capture-db",
  sensingRangeM: "--sensing-range",
} as const satisfies Partial<Record<keyof RadioSettings, string>>;

/** Ns3Spec in native/radio/radio_spec.h. */
export interface Ns3Receiver {
  readonly eifsNs: number;
  readonly longestFlightNs: number;
  /** The engine reads this elsewhere. It is here so that a campaign's key follows it. */
  readonly mbps: number;
}

export interface Receiver {
  /** With defaults resolved, for the record. */
  readonly settings: Readonly<Record<string, unknown>>;
  readonly ns3?: Ns3Receiver;
}

/** What a receiver must know of the rest of the scenario. */
export interface Channel {
  readonly mbps: number;
  /** The farthest that a frame is sensed. */
  readonly farthestMm: number;
  readonly rangeM: number;
}

const LIGHT_MM_PER_NS = 299.792458;
const PAYLOAD_FROM_US = 40;
const SYMBOL_US = 8;

/** Of a frame whose size is not given. With ns-3's receiver its payload is whole symbols, as in ns-3. */
export function bareAirtimeUs(txUs: number, { receiver }: ReceiverSettings): number {
  if (receiver !== "ns3") return txUs;
  if (txUs <= PAYLOAD_FROM_US)
    throw new InputError(
      `With --receiver ns3 the preamble and header take ${PAYLOAD_FROM_US} µs, so --tx-us ${txUs} leaves no payload. Give at least ${PAYLOAD_FROM_US + SYMBOL_US}.`,
    );
  return SYMBOL_US * Math.ceil(txUs / SYMBOL_US);
}

export function buildReceiver(
  given: ReceiverSettings & RadioSettings,
  { mbps, farthestMm, rangeM }: Channel,
): Receiver {
  if (given.receiver !== "ns3") {
    if (given.eifsUs !== undefined)
      throw new InputError(
        "The ideal receiver has no EIFS. Add --receiver ns3, or leave --eifs-us out.",
      );
    return { settings: { receiver: "ideal", eifsUs: null } };
  }
  for (const [key, flag] of Object.entries(IDEAL_ONLY)) {
    const value = Reflect.get(given, key);
    if (value !== undefined && !(key === "sensingRangeM" && value === rangeM))
      throw new InputError(
        `${flag} is for the ideal receiver, and --receiver ns3 has rules of its own. Leave one of them out.`,
      );
  }
  const eifsUs = given.eifsUs ?? RECEIVER_SETTINGS.eifsUs.fallback;
  return {
    settings: { receiver: "ns3", eifsUs },
    ns3: {
      eifsNs: Math.round(1000 * eifsUs),
      longestFlightNs: Math.ceil(farthestMm / LIGHT_MM_PER_NS) + 1,
      mbps,
    },
  };
}
