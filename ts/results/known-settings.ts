// Each command's record of settings, of any release, in one form.
import { SETTINGS } from "../scenario/settings.js";
import type { ScenarioRecord } from "./results.js";

/** What the first release did not record, since it offered no choice. */
const ONE_SIZE = { bytes: null, certificateBytes: null } as const;
const PERIODIC = { traffic: "periodic", jitterMs: null } as const;

/** Results from before `--receiver` all had this one. */
export const IDEAL_RECEIVER = { receiver: "ideal", eifsUs: null } as const;

/** An ns-3 trace does not tell its scene or its traffic. Its layout and cycles are only how we read it. */
function ofNs3Trace({ layout: _, cycles, ...known }: ScenarioRecord): ScenarioRecord {
  return { ...ONE_SIZE, ...known, roundS: Number(cycles) / SETTINGS.rateHz.fallback };
}

/** A setting that differs between the points is a list, as in a sweep. One that is not known is absent. */
export function knownSettings(scenario: ScenarioRecord): ScenarioRecord {
  if (scenario.command === "plot") return scenario;
  if (scenario.recordedBy === "ns-3") return ofNs3Trace(scenario);
  // Where several traces differ, the record has what was asked for, and `traces` what each got.
  const traces: Record<string, unknown>[] = [scenario.traces ?? []].flat().map(Object);
  const differing = Object.keys(traces[0] ?? {}).map((key) => [
    key,
    traces.map((trace) => trace[key]),
  ]);
  return {
    ...ONE_SIZE,
    ...PERIODIC,
    ...IDEAL_RECEIVER,
    ...scenario,
    ...Object.fromEntries(differing),
  };
}
