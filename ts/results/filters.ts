// Which simulator gave the results, and which messages they count, in words.
import { boxOf, checkZone } from "../scenario/zone.js";
import type { ScenarioRecord } from "./results.js";

const isNumber = (value: unknown): value is number => typeof value === "number";

function zonePhrase(zone: unknown): string[] {
  try {
    const bounds = Object.entries(boxOf(checkZone(zone, "zone")));
    return [
      `senders with ${bounds.map(([axis, [from, to]]) => `${axis} from ${from} to ${to} m`).join(" and ")}`,
    ];
  } catch {
    return []; // There is none, or a campaign has several and its labels name them.
  }
}

function timePhrase(from: unknown, to: unknown): string[] {
  if (isNumber(from) && isNumber(to)) return [`from ${from} to ${to} s`];
  return isNumber(from) ? [`from ${from} s on`] : isNumber(to) ? [`up to ${to} s`] : [];
}

/** Such as "senders with x from 0 to 500 m, after a warm-up of 2 s". Empty if all count. */
export function filtersOf(scenario: ScenarioRecord): string {
  // Combined sets have theirs in words already.
  if (typeof scenario.filters === "string") return scenario.filters;
  const analysis: Record<string, unknown> = Object(scenario.analysis);
  const window: Record<string, unknown> =
    scenario.isWindow || scenario.command === "sweep" ? scenario : {};
  const warmUpS = analysis.beginS === undefined ? scenario.warmUpS : 0;
  const senders = [analysis.vehicle ?? []].flat();
  // In a campaign a list is an axis, which the labels name.
  const types =
    scenario.command === "sweep" && Array.isArray(scenario.types)
      ? []
      : [scenario.types ?? []].flat();
  return [
    ...(typeof scenario.location === "string" ? [`at ${scenario.location}`] : []),
    ...(types.length > 0 ? [`vehicles of type ${types.join(" or ")}`] : []),
    ...(senders.length > 0 ? [`sender${senders.length > 1 ? "s" : ""} ${senders.join(", ")}`] : []),
    ...zonePhrase(analysis.zone ?? scenario.zone),
    ...timePhrase(analysis.beginS ?? window.beginS, analysis.endS ?? window.endS),
    ...(isNumber(warmUpS) && warmUpS > 0 ? [`after a warm-up of ${warmUpS} s`] : []),
  ].join(", ");
}

/** Results of earlier releases do not name theirs. */
export function simulatorOf({ simulator, ns3Release }: ScenarioRecord): string {
  if (simulator !== "ns3") return "cidc-sim";
  return ns3Release ? `ns-${ns3Release}` : "ns-3";
}

/** Both as sentences to follow another. Our own engine goes without saying. */
export function scenarioNote(scenario: ScenarioRecord): string {
  const filters = filtersOf(scenario);
  return (
    (scenario.simulator === "ns3" ? ` From ${simulatorOf(scenario)}.` : "") +
    (filters && ` Counted: ${filters}.`)
  );
}
