// Checks the header of an event file.
import { z } from "zod";
import { Misread } from "../mobility/limits.js";
import type { ScenarioRecord } from "../results/results.js";
import { EVENTS_FORMAT, type EventHeader, MAKE_EVENTS, type RunHeader } from "./batch.js";

const whole = (min: number, max: number): z.ZodNumber => z.number().int().min(min).max(max);

const grid = z
  .object({
    beginS: z.number(),
    originM: z.tuple([z.number(), z.number()]),
    cycles: whole(1, 1e8),
    cycleNs: whole(1e6, 1e10),
    txNs: whole(1, 1e8),
    oneDomain: z.boolean(),
    rangeMm: whole(1, 1e7),
    binMm: whole(1, 1e7),
    zoneFromMm: z.number(),
    zoneToMm: z.number(),
    zoneYFromMm: z.number().optional(),
    zoneYToMm: z.number().optional(),
    warmUpCycles: whole(0, 1e8).optional(),
    leadInCycles: whole(0, 1e8).optional(),
    cyclesPerPeriod: whole(1, 1e8),
    stretchMm: whole(1, 2e9),
    stretches: whole(1, 255),
    stretchesAlongY: z.boolean(),
  })
  .refine((g) => g.rangeMm / g.binMm <= 250 && g.cycles / g.cyclesPerPeriod <= 1000)
  .refine((g) => (g.leadInCycles ?? 0) < g.cycles);

const schema = z.object({
  format: z.literal(EVENTS_FORMAT),
  version: z.string(),
  scenario: z.looseObject({ command: z.string() }),
  warnings: z.array(z.string()),
  runs: z
    .array(
      z.object({
        mac: z.string(),
        varied: z.array(z.string()).optional(),
        vehicles: whole(1, 1e7),
        roadLengthM: z.number().nullable().optional(),
        traffic: z.string().optional(),
        jitterMs: z.number().nullable().optional(),
        rounds: whole(1, 1e5),
        grid,
        ringMm: whole(0, 2e9),
        cyclesPerSample: whole(0, 1e8).optional(),
        gapNs: whole(0, 1e8),
        holdNs: whole(1, 1e8),
        gaps: z.array(z.object({ beforeNs: whole(0, 1e8), afterNs: whole(0, 1e8) })).optional(),
        flightNs: whole(0, 1e8).optional(),
        sidelink: z
          .object({
            slotNs: whole(1e5, 1e7),
            subchannels: whole(1, 127),
            repeatSlots: whole(0, 1000),
            bytes: z.union([z.number(), z.string()]),
          })
          .optional(),
        others: z.object({ mac: z.string(), vehicles: whole(0, 1e7) }).optional(),
      }),
    )
    .min(1),
  kinds: z.array(z.string()),
  isPartial: z.boolean(),
});

/** Older files state the traffic only once. Their lead-in is what a run has beyond the cycles asked for. */
function completed(
  run: RunHeader,
  { cycles: asked, traffic, jitterMs }: ScenarioRecord,
): RunHeader {
  const { cycles, warmUpCycles = 0 } = run.grid;
  const extra = typeof asked === "number" ? Math.min(cycles - asked, warmUpCycles, cycles - 1) : 0;
  return {
    ...(typeof traffic === "string" && { traffic }),
    ...(typeof jitterMs === "number" && { jitterMs }),
    ...run,
    grid: { ...(extra > 0 && { leadInCycles: extra }), ...run.grid },
  };
}

export function parseHeader(text: string | undefined): EventHeader {
  let data: unknown;
  try {
    data = JSON.parse(text ?? "");
  } catch {
    throw new Misread(`this is not an event trace of cidc-sim. ${MAKE_EVENTS}`);
  }
  const format = z.object({ format: z.number() }).safeParse(data).data?.format ?? 0;
  if (format > EVENTS_FORMAT) {
    throw new Misread(
      `it has format ${format}, and this release reads up to ${EVENTS_FORMAT}. Update cidc-sim.`,
    );
  }
  const header = schema.safeParse(data).data;
  if (!header) throw new Misread(`its header is damaged. ${MAKE_EVENTS}`);
  return { ...header, runs: header.runs.map((run) => completed(run, header.scenario)) };
}
