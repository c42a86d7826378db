// From a sidelink MAC's parameters to the settings of its channel access and its receiver.
import { type ErrorTable, QUANTILES, sinrsOfCurve } from "../fading.js";
import { linear } from "../radio.js";
import type { TrafficRecord } from "../traffic.js";
import { DEFAULTS, type SidelinkChoice, type SidelinkValues } from "./parameters.js";
import { type Resources, resourcesOf, schemeOf } from "./resources.js";
import { type Timing, timingOf } from "./timing.js";

/** SidelinkSpec in native/. Campaigns keep their work under a hash of this, so its shape must stay. */
export interface SidelinkSpec extends Resources, Timing {
  /** 0 for off. */
  readonly reselectAfter: number;
  readonly keep: number;
  readonly candidateShare: number;
  readonly isRandom: boolean;
  /** Whether each vehicle's first selection is random. */
  readonly startsRandom: boolean;
  /** The threshold, per subcarrier. */
  readonly rsrpMw: number;
  /** The error vector magnitude, or 0 for no in-band emission. */
  readonly evm: number;
  readonly subchannelNoiseMw: number;
  /** 0 for none. */
  readonly sensitivityMw: number;
  readonly controlSinr: number;
  /** Equally likely ratios, as a physical radio's. */
  readonly neededSinr: Float32Array;
  /** The S-RSSI above which a subchannel is busy. */
  readonly busyMw: number;
}

/** What a sidelink MAC must know of the rest of the scenario. */
export interface Surroundings {
  readonly traffic: TrafficRecord;
  readonly largestBytes: number;
  readonly cycleNs: number;
  readonly noiseMw: number;
}

/** The bandwidth that a radio's noise is stated for. */
const NOISE_KHZ = 9000;
const SUBCARRIERS_PER_BLOCK = 12;

/** MCS 11 is 16-QAM, and the others are QPSK. */
function evmOf({ emission, mcs, evm = mcs === 11 ? 12.5 : 17.5 }: SidelinkValues): number {
  return emission === "on" ? evm / 100 : 0;
}

export function sidelinkSpec(
  choice: SidelinkChoice,
  { traffic, largestBytes, cycleNs, noiseMw }: Surroundings,
  curve?: ErrorTable,
): SidelinkSpec {
  const values = { ...DEFAULTS, ...choice.values };
  const resources = resourcesOf(choice, largestBytes);
  const subchannelKhz = resources.subchannelBlocks * SUBCARRIERS_PER_BLOCK * values["spacing-khz"];
  return {
    ...resources,
    ...timingOf(choice, traffic, cycleNs),
    reselectAfter: values["reselect-after"] ?? 0,
    keep: values.keep,
    candidateShare: values.candidates / 100,
    isRandom: values.select === "random",
    startsRandom: values["first-select"] === "random",
    rsrpMw: linear(values["rsrp-dbm"]),
    evm: evmOf(values),
    subchannelNoiseMw: (noiseMw * subchannelKhz) / NOISE_KHZ,
    sensitivityMw: linear(values["sensitivity-dbm"] ?? -Infinity),
    controlSinr: linear(values["control-db"]),
    neededSinr: curve
      ? sinrsOfCurve(curve)
      : new Float32Array(QUANTILES).fill(linear(values["sinr-db"] ?? schemeOf(choice).sinrDb)),
    busyMw: linear(values["busy-dbm"]),
  };
}
