// A sidelink MAC's slots, its period, and the window from which it selects.
import { InputError } from "../../common/errors.js";
import type { TrafficRecord } from "../traffic.js";
import { DEFAULTS, LONGEST_PERIOD_MS, type SidelinkChoice } from "./parameters.js";

export interface Timing {
  readonly slotNs: number;
  /** P */
  readonly periodSlots: number;
  /** T1 and T2, counted from the slot of the message. */
  readonly firstSlot: number;
  readonly lastSlot: number;
  /** Between the samples of S-RSSI that rank a candidate. NR ranks none, and has 0. */
  readonly rssiStepSlots: number;
  /** How far a blind repeat may be from the first copy, or 0 for no repeat. */
  readonly repeatSlots: number;
}

const USUAL_PERIOD_MS = 100;
/** The least T2 of TS 36.213. Jitter does not shorten the default below it. */
const LEAST_T2_MS = 20;
const REPEAT_SLOTS = { "lte-v2x": 15, "nr-v2x": 31 } as const;

/** The mean number of messages for which a vehicle keeps its resource, if they all fit it. */
export function messagesPerGrant(periodMs: number, keep: number): number {
  return (10 * Math.ceil(100 / Math.max(20, periodMs))) / (1 - keep);
}

function shortestGapMs({ traffic, jitterMs }: TrafficRecord, cycleMs: number): number {
  if (traffic === "aperiodic") return cycleMs / 2;
  return Math.max(cycleMs - 2 * (jitterMs ?? 0), Math.min(cycleMs, LEAST_T2_MS));
}

export function timingOf(choice: SidelinkChoice, traffic: TrafficRecord, cycleNs: number): Timing {
  const { kind, values, label } = choice;
  const slotsPerMs = values["spacing-khz"] / 15;
  const cycleMs = cycleNs / 1e6;
  const periodMs =
    values["period-ms"] ??
    (traffic.traffic === "periodic"
      ? Math.min(Math.floor(cycleMs), LONGEST_PERIOD_MS)
      : USUAL_PERIOD_MS);
  const gapMs = shortestGapMs(
    { ...traffic, jitterMs: values["jitter-ms"] ?? traffic.jitterMs },
    cycleMs,
  );
  const t2Ms = values["t2-ms"] ?? Math.min(periodMs, USUAL_PERIOD_MS, gapMs);
  if (t2Ms > periodMs)
    throw new InputError(
      `${label}: t2-ms=${t2Ms} is longer than the period of ${periodMs} ms. Lower it, or raise period-ms.`,
    );
  const firstSlot = values["t1-slots"] ?? DEFAULTS["t1-slots"];
  const lastSlot = Math.floor(t2Ms * slotsPerMs);
  if (lastSlot <= firstSlot)
    throw new InputError(
      `${label}: T1 is ${firstSlot} slots and T2 is ${lastSlot}, which leaves no choice of slot. Lower t1-slots or --rate, or raise t2-ms and period-ms.`,
    );
  return {
    slotNs: 1e6 / slotsPerMs,
    periodSlots: periodMs * slotsPerMs,
    firstSlot,
    lastSlot,
    rssiStepSlots: kind === "lte-v2x" ? Math.min(periodMs, USUAL_PERIOD_MS) : 0,
    repeatSlots: values.repeat === "on" ? REPEAT_SLOTS[kind] : 0,
  };
}
