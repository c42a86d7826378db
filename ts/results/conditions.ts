// How a result was run, as far as that decides how long losses last.
import { SETTINGS } from "../scenario/settings.js";
import type { Conditions } from "./bursts.js";
import type { Result, ScenarioRecord } from "./results.js";

/** From a record of settings, of any release. Those on an axis of a sweep are in the result's point. */
export function conditionsIn(
  scenario: ScenarioRecord,
  { point = {}, overTime }: Result,
): Conditions {
  const number = (flag: string, key: string): number | undefined =>
    [point[flag], scenario[key]].find((value) => typeof value === "number");
  const cycleS = 1 / (number("rate", "rateHz") ?? SETTINGS.rateHz.fallback);
  const historyS = number("warm-up", "warmUpS") ?? 0;
  const cycles = number("cycles", "cycles");
  const periodsS = (overTime.at(-1)?.toS ?? 0) - (overTime.at(0)?.fromS ?? 0);
  return {
    countedS: Math.max(cycleS, cycles === undefined ? periodsS : cycles * cycleS - historyS),
    historyS,
    cycleS,
    txUs: number("tx-us", "txUs") ?? SETTINGS.txUs.fallback,
    traffic: String(point.traffic ?? scenario.traffic ?? "periodic"),
    jitterMs: number("jitter-ms", "jitterMs"),
  };
}
