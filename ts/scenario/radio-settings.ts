// The settings of the radios. The defaults are the `highway` preset: Sepulcre et al., arXiv 2104.07923.
import { expected } from "../common/errors.js";
import { type Parameter, parseDecimal } from "../common/parameter.js";
import { BLOCKERS, type Blocker } from "./blocking.js";
import type { ErrorTable } from "./fading.js";
import { PATH_LOSSES, type PathLoss } from "./path-loss.js";

export interface RadioSettings {
  /** For the disk. */
  readonly sensingRangeM?: number | undefined;
  /** The rest are for the physical radios. */
  readonly powerDbm?: number | undefined;
  readonly frequencyGhz?: number | undefined;
  readonly pathLoss?: PathLoss | undefined;
  readonly antennaM?: number | undefined;
  readonly exponent?: number | undefined;
  readonly referenceLossDb?: number | undefined;
  readonly shadowingDb?: number | undefined;
  /** How far the gap between two vehicles must change for their shadowing to lose its correlation. */
  readonly shadowingM?: number | undefined;
  readonly blocking?: Blocker | "none" | undefined;
  readonly nakagamiM?: number | undefined;
  readonly sensingDbm?: number | undefined;
  /** The weakest frame that counts towards the busy ratio. */
  readonly busyDbm?: number | undefined;
  readonly noiseDbm?: number | undefined;
  readonly floorDbm?: number | undefined;
  readonly sinrDb?: number | undefined;
  readonly errorTable?: ErrorTable | undefined;
  readonly captureDb?: number | undefined;
}

export const DISK_SETTINGS = {
  sensingRangeM: {
    name: "sensing-range",
    help: "how far the disk radio senses (default: --range)",
    unit: "m",
    min: 1,
    max: 10_000,
  },
} as const satisfies Record<string, Parameter>;

export const PHYSICAL_SETTINGS = {
  powerDbm: {
    name: "power-dbm",
    help: "transmit power, with antenna gains",
    unit: "dBm",
    fallback: 23,
    min: -30,
    max: 60,
  },
  frequencyGhz: {
    name: "frequency-ghz",
    help: "carrier frequency",
    unit: "GHz",
    fallback: 5.89,
    min: 0.1,
    max: 100,
  },
  pathLoss: {
    name: "path-loss",
    help: "model of the mean loss; --radio 3gpp-highway sets its own",
    fallback: "winner-b1",
    choices: Object.keys(PATH_LOSSES),
  },
  antennaM: {
    name: "antenna-m",
    help: "antenna height, for winner-b1 (effective) and two-ray",
    unit: "m",
    fallback: 1,
    min: 0.1,
    max: 100,
  },
  exponent: {
    name: "exponent",
    help: "path loss exponent, for log-distance",
    fallback: 2.5,
    min: 1,
    max: 10,
  },
  referenceLossDb: {
    name: "reference-loss-db",
    help: "loss at 1 m, for log-distance (default: free space)",
    unit: "dB",
    min: 0,
    max: 150,
  },
  shadowingDb: {
    name: "shadowing-db",
    help: "deviation of log-normal shadowing",
    unit: "dB",
    fallback: 3,
    min: 0,
    max: 20,
  },
  shadowingM: {
    name: "shadowing-m",
    help: "shadowing and blocking last, with this correlation distance (default: drawn for each frame; 25 with 3gpp-highway)",
    unit: "m",
    min: 1,
    max: 10_000,
  },
  blocking: {
    name: "blocking",
    help: "what may block the line of sight; --radio 3gpp-highway sets cars",
    fallback: "none",
    choices: ["none", ...Object.keys(BLOCKERS)],
  },
  nakagamiM: {
    name: "nakagami-m",
    help: "Nakagami fading with this m (default: none)",
    min: 0.5,
    max: 50,
  },
  sensingDbm: {
    name: "sensing-dbm",
    help: "the weakest frame that is sensed",
    unit: "dBm",
    fallback: -85,
    min: -150,
    max: 0,
  },
  busyDbm: {
    name: "busy-dbm",
    help: "the weakest frame that counts towards the busy ratio (default: --sensing-dbm)",
    unit: "dBm",
    min: -150,
    max: 0,
  },
  noiseDbm: {
    name: "noise-dbm",
    help: "noise power",
    unit: "dBm",
    fallback: -95,
    min: -300,
    max: 0,
  },
  floorDbm: {
    name: "floor-dbm",
    help: "ignore interferers with less mean power (default: 20 dB below the noise)",
    unit: "dBm",
    min: -320,
    max: 0,
  },
  sinrDb: {
    name: "sinr-db",
    help: "decode at or above this SINR, in place of the error table",
    unit: "dB",
    min: -30,
    max: 200,
  },
  captureDb: {
    name: "capture-db",
    help: "a frame this much stronger takes over a receiver (default: never)",
    unit: "dB",
    min: 0,
    max: 100,
  },
} as const satisfies Record<string, Parameter>;

/** Where `3gpp-highway` differs from `highway`. */
export const THREE_GPP: RadioSettings = {
  pathLoss: "3gpp-highway",
  shadowingM: 25,
  blocking: "cars",
};

export const HIGHWAY_ERRORS: ErrorTable = [
  [5, 1],
  [10, 0.4],
  [15, 0.015],
  [20, 0.004],
  [25, 0.003],
  [30, 0.002],
  [35, 0.001],
];

export function checkErrorTable(table: unknown, label: string, shown: unknown = table): ErrorTable {
  const points: unknown[] = Array.isArray(table) ? Array.from(table.slice(0, 1001)) : [];
  const isPoint = (point: unknown): point is [number, number] =>
    Array.isArray(point) &&
    point.length === 2 &&
    point.every(Number.isFinite) &&
    Math.abs(point[0]) <= 200 &&
    point[1] >= 0 &&
    point[1] <= 1;
  if (points.length >= 2 && points.length <= 1000 && points.every(isPoint)) {
    if (
      points.every(
        ([db, rate], i) => i === 0 || (db > points[i - 1][0] && rate <= points[i - 1][1]),
      )
    )
      return points;
  }
  throw expected(
    label,
    "2 to 1000 points of rising Eb/N0 in dB and falling error rate, such as 5:1,10:0.4,15:0",
    shown,
  );
}

export function parseErrorTable(text: string, label: string): ErrorTable {
  return checkErrorTable(
    text.split(",").map((point) => point.split(":").map(parseDecimal)),
    label,
    text,
  );
}
