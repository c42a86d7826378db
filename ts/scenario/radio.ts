// From radio settings to what the engine takes.
import { InputError } from "../common/errors.js";
import { BLOCKERS, type Blocker, blockedLossDb, clearShare } from "./blocking.js";
import { cellsPerStep, nakagamiGains, neededSinrs, QUANTILES, shadowingGains } from "./fading.js";
import { PATH_LOSSES, type PathLoss } from "./path-loss.js";
import {
  checkErrorTable,
  HIGHWAY_ERRORS,
  PHYSICAL_SETTINGS,
  type RadioSettings,
} from "./radio-settings.js";

/** A physical radio. Campaigns keep their work under a hash of this, so its shape must stay. */
export interface RadioTables {
  /** By the distance in steps, up to the farthest signal that counts. Then one 0. */
  readonly meanMw: Float32Array;
  readonly shadowing: Float32Array;
  readonly fading: Float32Array;
  readonly neededSinr: Float32Array;
  readonly cellsPerStep?: Float32Array;
  readonly clearShare?: Float32Array;
  readonly blockedGain?: Float32Array;
  readonly blocking?: Float32Array;
  readonly sensingMw: number;
  /** Absent where it is `sensingMw`. */
  readonly busyMw?: number;
  readonly noiseMw: number;
  readonly captureRatio: number;
}

export interface Radio {
  /** With defaults resolved, for the record. */
  readonly settings: Readonly<Record<string, unknown>>;
  /** Nothing is sensed beyond this. */
  readonly sensingMm: number;
  readonly physical?: RadioTables;
}

export const MBPS: readonly number[] = [3, 4.5, 6, 9, 12, 18, 24, 27];

/** 10 MHz OFDM: 40 µs of preamble and header, then 8 µs symbols that also carry 16 service and 6 tail bits. */
export function airtimeUs(bytes: number, mbps: number): number {
  return 40 + 8 * Math.ceil((16 + 8 * bytes + 6) / (8 * mbps));
}

export const STEP_MM = 100;
export const FARTHEST_SENSING_M = 10_000;
const FARTHEST_SIGNAL_M = 16_000;

/** The last quantile of a normal variable, in deviations. */
const LUCKIEST = 3.668;

export const linear = (db: number): number => 10 ** (db / 10);

function flagGiven(
  given: RadioSettings,
  keys: readonly (keyof RadioSettings)[],
): string | undefined {
  const key = keys.find((other) => given[other] !== undefined);
  return (
    key && `--${key === "errorTable" ? "error-table" : Reflect.get(PHYSICAL_SETTINGS, key).name}`
  );
}

export function diskRadio(given: RadioSettings, rangeM: number, oneDomain: boolean): Radio {
  const flag = flagGiven(given, [
    ...(Object.keys(PHYSICAL_SETTINGS) as (keyof RadioSettings)[]),
    "errorTable",
  ]);
  if (flag)
    throw new InputError(
      `${flag} has no meaning for the disk radio. Add --radio highway, or leave it out.`,
    );
  if (oneDomain && given.sensingRangeM !== undefined) {
    throw new InputError(
      "--sensing-range has no meaning in one collision domain. Leave it out, or give a road.",
    );
  }
  const sensingRangeM = given.sensingRangeM ?? rangeM;
  return {
    settings: { sensingRangeM: oneDomain ? null : sensingRangeM },
    sensingMm: Math.round(1000 * sensingRangeM),
  };
}

const UNUSED: Readonly<Record<PathLoss, readonly (keyof RadioSettings)[]>> = {
  "winner-b1": ["exponent", "referenceLossDb"],
  "two-ray": ["exponent", "referenceLossDb"],
  "log-distance": ["antennaM"],
  "3gpp-highway": ["exponent", "referenceLossDb", "antennaM"],
};

function checkPhysical(given: RadioSettings, pathLoss: PathLoss): void {
  if (given.sensingRangeM !== undefined)
    throw new InputError("--sensing-range is for the disk radio. Use --sensing-dbm.");
  if (given.sinrDb !== undefined && given.errorTable !== undefined)
    throw new InputError("--sinr-db replaces --error-table. Give one of them.");
  const flag = flagGiven(given, UNUSED[pathLoss]);
  if (flag)
    throw new InputError(
      `${flag} has no meaning for --path-loss ${pathLoss}. Choose another model, or leave it out.`,
    );
}

export const metresAt = (step: number): number => Math.max(1, (step * STEP_MM) / 1000);

function blockingTables(blocker: Blocker, steps: number): Partial<RadioTables> {
  const byStep = (value: (metres: number) => number): Float32Array =>
    Float32Array.from({ length: steps }, (_, step) => value(metresAt(step)));
  return {
    clearShare: byStep(clearShare),
    blockedGain: byStep((metres) => linear(-blockedLossDb(metres, blocker))),
    blocking: shadowingGains(BLOCKERS[blocker].deviationDb),
  };
}

/**
 * Where no line of sight is left: the median gain of blocking, and the gain on top of the luckiest shadowing
 * that both together reach as rarely as that does alone.
 */
function farBlocking(
  metres: number,
  blocker: Blocker | "none",
  shadowingDb: number,
): [number, number] {
  if (blocker === "none" || clearShare(metres) > 0) return [1, 1];
  const luckDb = LUCKIEST * (Math.hypot(shadowingDb, BLOCKERS[blocker].deviationDb) - shadowingDb);
  const lossDb = blockedLossDb(metres, blocker);
  return [linear(-lossDb), linear(Math.min(0, luckDb - lossDb))];
}

/** With defaults filled in, and null for what is off. */
type Resolved = {
  readonly [Key in Exclude<keyof RadioSettings, "sensingRangeM">]-?:
    | NonNullable<RadioSettings[Key]>
    | (Key extends Optional ? null : never);
};
type Optional =
  | "referenceLossDb"
  | "shadowingM"
  | "nakagamiM"
  | "busyDbm"
  | "sinrDb"
  | "errorTable"
  | "captureDb";

function resolve(given: RadioSettings, preset: RadioSettings): Resolved {
  const defaults = PHYSICAL_SETTINGS;
  const noiseDbm = given.noiseDbm ?? defaults.noiseDbm.fallback;
  return {
    powerDbm: given.powerDbm ?? defaults.powerDbm.fallback,
    frequencyGhz: given.frequencyGhz ?? defaults.frequencyGhz.fallback,
    pathLoss: given.pathLoss ?? preset.pathLoss ?? defaults.pathLoss.fallback,
    antennaM: given.antennaM ?? defaults.antennaM.fallback,
    exponent: given.exponent ?? defaults.exponent.fallback,
    referenceLossDb: given.referenceLossDb ?? null,
    shadowingDb: given.shadowingDb ?? defaults.shadowingDb.fallback,
    shadowingM: given.shadowingM ?? preset.shadowingM ?? null,
    blocking: given.blocking ?? preset.blocking ?? defaults.blocking.fallback,
    nakagamiM: given.nakagamiM ?? null,
    sensingDbm: given.sensingDbm ?? defaults.sensingDbm.fallback,
    busyDbm: given.busyDbm ?? null,
    noiseDbm,
    floorDbm: given.floorDbm ?? noiseDbm - 20,
    sinrDb: given.sinrDb ?? null,
    errorTable:
      given.sinrDb === undefined
        ? checkErrorTable(given.errorTable ?? HIGHWAY_ERRORS, "errorTable")
        : null,
    captureDb: given.captureDb ?? null,
  };
}

type Propagation = Omit<
  RadioTables,
  "neededSinr" | "sensingMw" | "busyMw" | "noiseMw" | "captureRatio"
>;

/** How far a frame may arrive with `weakestMw`, and tables that run on until it cannot interfere either. */
function propagation(s: Resolved, weakestMw: number): { reachMm: number; tables: Propagation } {
  const shadowing = shadowingGains(s.shadowingDb);
  const fading = nakagamiGains(s.nakagamiM);
  const floorMw = Math.fround(linear(s.floorDbm));
  const meanMw: number[] = [];
  let lastSensed = 0;
  for (let step = 0; step * STEP_MM <= 1000 * FARTHEST_SIGNAL_M; step++) {
    const powerMw = Math.fround(linear(s.powerDbm - PATH_LOSSES[s.pathLoss](metresAt(step), s)));
    const [median, lucky] = farBlocking(metresAt(step), s.blocking, s.shadowingDb);
    if (
      Math.fround(Math.fround(powerMw * shadowing[QUANTILES - 1]) * fading[QUANTILES - 1]) *
        lucky >=
      weakestMw
    )
      lastSensed = step;
    else if (powerMw * median < floorMw) break;
    meanMw.push(powerMw);
  }
  return {
    reachMm: Math.max(1000, lastSensed * STEP_MM),
    tables: {
      meanMw: Float32Array.from([...meanMw, 0]),
      shadowing,
      fading,
      ...(s.shadowingM !== null && { cellsPerStep: cellsPerStep(s.shadowingM, STEP_MM / 1000) }),
      ...(s.blocking !== "none" && blockingTables(s.blocking, meanMw.length + 1)),
    },
  };
}

export function physicalRadio(
  given: RadioSettings,
  preset: RadioSettings,
  mbps: number,
  warnings: string[],
): Radio {
  const s = resolve(given, preset);
  checkPhysical(given, s.pathLoss);
  const [sensingMw, busyMw] = [s.sensingDbm, s.busyDbm ?? s.sensingDbm].map((dbm) =>
    Math.fround(linear(dbm)),
  );
  const { reachMm, tables } = propagation(s, Math.min(sensingMw, busyMw));
  const { meanMw, shadowing, fading, ...lasting } = tables;
  if (reachMm > 1000 * FARTHEST_SENSING_M) {
    throw new InputError(
      `This radio can be sensed beyond ${FARTHEST_SENSING_M} m. Lower --power-dbm, or raise ${busyMw < sensingMw ? "--busy-dbm" : "--sensing-dbm"} or the path loss.`,
    );
  }
  if ((meanMw.length - 1) * STEP_MM > 1000 * FARTHEST_SIGNAL_M)
    warnings.push(
      `Interference from beyond ${FARTHEST_SIGNAL_M} m is ignored, though it is above --floor-dbm.`,
    );
  return {
    settings: { ...s, ...Object.fromEntries(UNUSED[s.pathLoss].map((key) => [key, null])) },
    sensingMm: reachMm,
    // Campaigns' keys depend on this order.
    physical: {
      meanMw,
      shadowing,
      fading,
      neededSinr: s.errorTable
        ? neededSinrs(s.errorTable, mbps)
        : new Float32Array(QUANTILES).fill(linear(s.sinrDb ?? 0)),
      ...lasting,
      sensingMw,
      ...(busyMw !== sensingMw && { busyMw }),
      noiseMw: linear(s.noiseDbm),
      captureRatio: s.captureDb === null ? 0 : linear(s.captureDb),
    },
  };
}

/**
 * A physical radio's propagation for another receiver, which hears down to `weakestMw`. Nothing of the
 * first receiver is left in the tables. Undefined if it would hear too far.
 */
export function withReceiver(
  { settings }: Radio,
  weakestMw: number,
  neededSinr: Float32Array,
): Radio | undefined {
  // A setting that the record has as null, since its path loss does not use it, is not read here either.
  const s = settings as Resolved;
  const sensingMw = Math.fround(weakestMw);
  const { reachMm, tables } = propagation(s, sensingMw);
  if (reachMm > 1000 * FARTHEST_SENSING_M) return undefined;
  const physical = {
    ...tables,
    neededSinr,
    sensingMw,
    noiseMw: linear(s.noiseDbm),
    captureRatio: 0,
  };
  return { settings, sensingMm: reachMm, physical };
}
