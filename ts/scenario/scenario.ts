// Settings and a layout, checked against each other and with every default filled in.

import { expected, InputError } from "../common/errors.js";
import { extentMm } from "../mobility/neighbourhood.js";
import type { Layout } from "./layout.js";
import { airtimeUs, diskRadio, MBPS, physicalRadio, type Radio } from "./radio.js";
import { THREE_GPP } from "./radio-settings.js";
import { bareAirtimeUs, buildReceiver, type Ns3Receiver } from "./receiver.js";
import { SETTINGS, type Settings } from "./settings.js";
import type { SidelinkSpec } from "./sidelink/spec.js";
import type { Split } from "./split/region.js";
import { buildTraffic, type Traffic, type TrafficRecord } from "./traffic.js";
import { checkZone, type Zone, type ZoneMm, zoneMm, zoneWarnings } from "./zone.js";

/** As results record them. A setting that has no meaning in one collision domain is null there. */
export interface Resolved extends TrafficRecord {
  readonly rounds: number;
  readonly seed: number;
  readonly cycles: number;
  readonly txUs: number;
  readonly mbps: number | null;
  readonly rateHz: number;
  readonly radio: string;
  readonly rangeM: number | null;
  readonly binM: number | null;
  readonly zone: Zone | null;
  /** In whole cycles. */
  readonly warmUpS: number;
  /** Only for a scene that is large enough for it to matter. */
  readonly split?: "auto" | "off";
}

/** How results are binned in time and space. */
export interface Grid extends ZoneMm {
  readonly beginS: number;
  readonly originM: readonly [number, number];
  readonly cycles: number;
  /** The first cycles, which do not count. */
  readonly warmUpCycles?: number | undefined;
  /** The first of those again. They only fill the queues, and pairs keep no history of them. */
  readonly leadInCycles?: number | undefined;
  readonly cycleNs: number;
  readonly txNs: number;
  readonly oneDomain: boolean;
  readonly rangeMm: number;
  readonly binMm: number;
  readonly cyclesPerPeriod: number;
  readonly stretchMm: number;
  readonly stretches: number;
  readonly stretchesAlongY: boolean;
}

export interface Scenario {
  readonly settings: Resolved;
  readonly layout: Layout;
  readonly grid: Grid;
  readonly radio: Radio;
  /** Absent for the ideal receiver. */
  readonly ns3Receiver?: Ns3Receiver;
  /** Only in the job of a sidelink MAC. */
  readonly sidelink?: SidelinkSpec;
  readonly traffic: Traffic;
  readonly warnings: readonly string[];
  /** Absent where the scene runs whole. */
  readonly split?: Split;
}

const DEFAULT_CYCLES = 160;
const MOST_BINS = 250;
const MOST_PERIODS = 60;
const MOST_STRETCHES = 50;
const LONGEST_RUN_S = 5e6;
/** The longest AIFS, and one mini-slot of rounding. */
const LONGEST_GAP_US = 149 + 13;

export const leadInNs = ({ leadInCycles = 0, cycleNs }: Grid): number => leadInCycles * cycleNs;

/** The least of 1, 2, 5, 10, 20... that is at least `value`. */
export function roundStep(value: number): number {
  const power = 10 ** Math.floor(Math.log10(Math.max(value, 1)));
  return power * ([1, 2, 5].find((step) => step * power >= value) ?? 10);
}

/** Rounded down, so that a second at 60 Hz still holds 60 cycles. */
export function cycleNsOf(rateHz: number): number {
  return Math.floor(1e9 / rateHz + 1e-4);
}

export function wholeCycles(durationS: number, cycleNs: number): number {
  return Math.floor((Math.round(durationS * 1e3) * 1e6) / cycleNs);
}

function chooseCycles(
  asked: number | undefined,
  cycleNs: number,
  layout: Layout,
  warnings: string[],
): number {
  const whole = wholeCycles(layout.durationS, cycleNs);
  if (whole < 1) {
    throw new InputError(
      `The trace lasts ${layout.durationS} s, less than one message cycle of ${cycleNs / 1e9} s. Give a longer trace or time window.`,
    );
  }
  if (asked !== undefined && asked > whole) {
    warnings.push(`The trace holds ${whole} cycles, so --cycles ${asked} runs only those.`);
  }
  const cycles = Math.min(asked ?? (Number.isFinite(whole) ? whole : DEFAULT_CYCLES), whole);
  if (cycles * cycleNs > LONGEST_RUN_S * 1e9 || cycles > SETTINGS.cycles.max) {
    throw new InputError(
      `A round may last ${LONGEST_RUN_S} s and ${SETTINGS.cycles.max} cycles. Lower --cycles.`,
    );
  }
  return cycles;
}

function chooseWarmUp(warmUpS: number, cycles: number, cycleNs: number): number {
  const warmUpCycles = Math.max(0, Math.ceil((warmUpS * 1e9) / cycleNs - 1e-3));
  if (warmUpCycles < cycles) return warmUpCycles;
  throw new InputError(
    `--warm-up ${warmUpS} leaves nothing of a round, which lasts ${(cycles * cycleNs) / 1e9} s. Shorten it, or give more --cycles or a longer trace.`,
  );
}

function chooseAirtime(
  given: Settings,
  bytes: number | null,
  hasErrorRates: boolean,
): Pick<Resolved, "txUs" | "mbps"> {
  const { mbps = SETTINGS.mbps.fallback } = given;
  if (!MBPS.includes(mbps)) throw expected("--mbps", `one of ${MBPS.join(", ")}`, mbps);
  if (bytes === null) {
    if (!hasErrorRates && given.mbps !== undefined)
      throw new InputError("--mbps alone has no effect on the disk radio. Add --bytes.");
    const txUs = bareAirtimeUs(given.txUs ?? SETTINGS.txUs.fallback, given);
    return { txUs, mbps: hasErrorRates ? mbps : null };
  }
  const txUs = airtimeUs(bytes, mbps);
  if ((given.txUs ?? txUs) !== txUs)
    throw new InputError(
      `--bytes ${bytes} take ${txUs} µs at ${mbps} Mb/s, not --tx-us ${given.txUs}. Give one of the two.`,
    );
  return { txUs, mbps };
}

export function buildScenario(layout: Layout, given: Settings): Scenario {
  const warnings: string[] = [];
  const oneDomain = layout.kind === "domain";
  if (oneDomain && given.zone) {
    throw new InputError(
      "--zone needs a road, and one collision domain has none. Leave it out, or give a road.",
    );
  }
  const isDisk = (given.radio ?? SETTINGS.radio.fallback) === "disk";
  if (oneDomain && !isDisk)
    throw new InputError(
      `--radio ${given.radio} needs distances, and one collision domain has none. Give a road, or use the disk.`,
    );
  const rateHz = given.rateHz ?? SETTINGS.rateHz.fallback;
  const traffic = buildTraffic(given, rateHz);
  const { txUs, mbps } = chooseAirtime(
    given,
    traffic.usualBytes,
    !isDisk || given.receiver === "ns3",
  );
  if ((given.txUs ?? txUs) !== txUs)
    warnings.push(
      `--receiver ns3 sends whole symbols of 8 µs, so a frame of ${given.txUs} µs takes ${txUs} µs.`,
    );
  const cycleNs = cycleNsOf(rateHz);
  if ((txUs + LONGEST_GAP_US) * 1000 > cycleNs) {
    throw new InputError(
      `A frame of ${txUs} µs and its gap do not fit in a cycle at ${rateHz} Hz. Lower --tx-us or --rate.`,
    );
  }
  const rangeM = given.rangeM ?? SETTINGS.rangeM.fallback;
  const binM = given.binM ?? SETTINGS.binM.fallback;
  const [rangeMm, binMm] = [rangeM, oneDomain ? rangeM : binM].map((metres) =>
    Math.round(metres * 1000),
  );
  if (rangeMm / binMm > MOST_BINS) {
    throw new InputError(
      `--bin-m ${binM} cuts --range ${rangeM} into more than ${MOST_BINS} bins. Widen the bins.`,
    );
  }
  const cycles = chooseCycles(given.cycles, cycleNs, layout, warnings);
  const zone = given.zone === undefined ? null : checkZone(given.zone, "zone");
  const warmUpCycles = chooseWarmUp(given.warmUpS ?? 0, cycles, cycleNs);
  const [spreadMm, heightMm] = extentMm(layout);
  const widthMm = layout.ringMm || spreadMm;
  if (zone) warnings.push(...zoneWarnings(zone, layout, [widthMm, heightMm]));
  const lengthMm = Math.max(widthMm, heightMm, 1000);
  const stretchMm = roundStep(lengthMm / (MOST_STRETCHES + 0.49));
  const radio = isDisk
    ? diskRadio(given, rangeM, oneDomain)
    : physicalRadio(
        given,
        given.radio === "3gpp-highway" ? THREE_GPP : {},
        mbps ?? SETTINGS.mbps.fallback,
        warnings,
      );
  const receiver = buildReceiver(given, {
    mbps: mbps ?? SETTINGS.mbps.fallback,
    farthestMm: oneDomain ? 0 : radio.sensingMm,
    rangeM,
  });
  return {
    layout,
    radio,
    ...(receiver.ns3 && { ns3Receiver: receiver.ns3 }),
    traffic,
    warnings,
    settings: {
      rounds: given.rounds ?? SETTINGS.rounds.fallback,
      seed: given.seed ?? SETTINGS.seed.fallback,
      cycles,
      txUs,
      ...traffic.settings,
      mbps,
      rateHz,
      radio: given.radio ?? SETTINGS.radio.fallback,
      rangeM: oneDomain ? null : rangeM,
      binM: oneDomain ? null : binM,
      zone,
      warmUpS: (warmUpCycles * cycleNs) / 1e9,
      ...radio.settings,
      ...(receiver.ns3 && !isDisk && { errorTable: null }),
      ...receiver.settings,
    },
    grid: {
      beginS: layout.beginS,
      originM: layout.originM,
      cycles,
      ...(warmUpCycles > 0 && { warmUpCycles }),
      cycleNs,
      txNs: Math.round(txUs * 1000),
      oneDomain,
      rangeMm,
      binMm,
      ...zoneMm(zone, layout.originM),
      cyclesPerPeriod: roundStep(cycles / MOST_PERIODS),
      stretchMm,
      // The last stretch takes in a short remainder.
      stretches: oneDomain ? 1 : Math.round(lengthMm / stretchMm),
      stretchesAlongY: heightMm > widthMm,
    },
  };
}

/**
 * All pairs are sampled once in about this many cycles, or never if 0. Among standing vehicles little
 * changes, so fewer will do.
 */
export function cyclesPerSample({ kind }: Layout): number {
  return kind === "domain" ? 0 : kind === "line" ? 53 : 17;
}
