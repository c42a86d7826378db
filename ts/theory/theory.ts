// The whole analysis, for each N and MAC.
import { InputError } from "../common/errors.js";
import { checkOptions } from "../common/parameter.js";
import { breathe, TASK_KEYS, type TaskOptions } from "../common/task.js";
import { VERSION } from "../common/version.js";
import { type Mac, parseMacs } from "../engine/macs.js";
import { checkVehicles, SETTINGS } from "../scenario/settings.js";
import { approximateIntensity, solveDelay } from "./delay.js";
import { type Load, symbolsOf } from "./load.js";
import { collisionUpperBound, saturationVehicles } from "./ratio.js";
import { solveSteadyState } from "./steady-state.js";

export interface TheoryOptions extends TaskOptions {
  readonly vehicles: number | readonly number[];
  /** `cidc` with an exact estimate, or `80211p`. Default `cidc`. */
  readonly mac?: string | readonly string[] | undefined;
  readonly txUs?: number | undefined;
  readonly rateHz?: number | undefined;
}

export const THEORY_SETTINGS = { txUs: SETTINGS.txUs, rateHz: SETTINGS.rateHz } as const;

/** A value is null beyond saturation, and for 802.11p where the paper has no formula. */
export interface Prediction {
  readonly mac: string;
  readonly vehicles: number;
  readonly saturated: boolean;
  readonly contentionDelayUs: number | null;
  readonly overallDelayUs: number | null;
  readonly contentionIntensity: number | null;
  readonly emptyProbability: number | null;
  readonly intensitySmallN: number | null;
  readonly intensityLargeN: number | null;
  readonly collisionUpperBound: number | null;
  readonly collisionProbability: number | null;
  readonly packetToSlotRatio: number | null;
  readonly packetsPerBusySlot: number | null;
  readonly saturationVehicles: number | null;
  /** The chance of an intensity of 0, 1, ..., without the tail below 1e-12. */
  readonly intensityDistribution: readonly number[] | null;
}

export interface Theory {
  readonly format: number;
  readonly version: string;
  readonly scenario: {
    readonly command: "theory";
    readonly txUs: number;
    readonly rateHz: number;
    readonly k: number;
  };
  readonly results: readonly Prediction[];
}

function checkCovered({ name, kind, estimator, replacedShare, refreshedShare }: Mac): void {
  if (
    (kind === "80211p" || (kind === "cidc" && estimator === "exact")) &&
    !replacedShare.length &&
    !refreshedShare
  )
    return;
  throw new InputError(
    `--mac ${name}: the analysis covers only cidc with an exact estimate, and 80211p. Simulate it with cidc run.`,
  );
}

function predict(mac: Mac, base: Load): Prediction {
  const isCidc = mac.kind === "cidc";
  const load = isCidc ? { ...base, m: Number(mac.values.m) } : base;
  const delay = solveDelay(load, isCidc ? undefined : Number(mac.values.w));
  const approximation = isCidc ? approximateIntensity(load) : null;
  const state = isCidc ? solveSteadyState(load) : null;
  const distribution = state?.intensityDistribution;
  return {
    mac: mac.name,
    vehicles: load.vehicles,
    saturated: delay === null,
    contentionDelayUs: delay?.contentionDelayUs ?? null,
    overallDelayUs: delay?.overallDelayUs ?? null,
    contentionIntensity: delay?.contentionIntensity ?? null,
    emptyProbability: delay?.emptyProbability ?? null,
    intensitySmallN: approximation?.smallN ?? null,
    intensityLargeN: approximation?.largeN ?? null,
    collisionUpperBound: isCidc ? collisionUpperBound(load) : null,
    collisionProbability: state?.collisionProbability ?? null,
    packetToSlotRatio: state?.packetToSlotRatio ?? null,
    packetsPerBusySlot: state?.packetsPerBusySlot ?? null,
    saturationVehicles: isCidc ? saturationVehicles(load) : null,
    intensityDistribution:
      distribution?.slice(0, distribution.findLastIndex((chance) => chance >= 1e-12) + 1) ?? null,
  };
}

/** The paper's analysis of one collision domain. */
export async function theory(options: TheoryOptions): Promise<Theory> {
  checkOptions(options, THEORY_SETTINGS, ["vehicles", "mac", ...TASK_KEYS]);
  const { txUs = SETTINGS.txUs.fallback, rateHz = SETTINGS.rateHz.fallback } = options;
  const macs = parseMacs(options.mac ?? "cidc", { oneDomain: true, rateHz });
  macs.forEach(checkCovered);
  const counts = checkVehicles(options.vehicles);
  const results: Prediction[] = [];
  for (const [done, vehicles] of counts.entries()) {
    options.onProgress?.({ stage: "analysing", fraction: done / counts.length });
    await breathe(options);
    results.push(...macs.map((mac) => predict(mac, { vehicles, txUs, rateHz })));
  }
  const k = symbolsOf({ vehicles: 1, txUs }).K;
  return { format: 1, version: VERSION, scenario: { command: "theory", txUs, rateHz, k }, results };
}
