// Checks results that come from a file, or from a caller who may have changed them.
import { z } from "zod";
import { InputError } from "../common/errors.js";
import { recordOf } from "../common/record-of.js";
import { LOSS_CAUSES } from "../engine/names.js";
import { checkMetrics } from "../engine/script/declared-metrics.js";
import { CURVES, METRIC_NAMES, METRICS, metricsWith, PERCENTILE_NAMES } from "./metrics/index.js";
import type { Addition } from "./metrics/metric.js";
import { nameClash } from "./metrics/plug-ins.js";
import { SPREAD_NAMES, SPREAD_SHARES } from "./per-vehicle.js";
import { RESULTS_FORMAT, type Results } from "./results.js";

const value = z.number().nullable();
const estimate = {
  mean: value,
  ci95: value,
  low: value.optional(),
  high: value.optional(),
  unreliable: z.literal(true).optional(),
};
const bin = { fromM: z.number(), toM: z.number() };

function each<T>(names: readonly string[], schema: T): Record<string, T> {
  return Object.fromEntries(names.map((name) => [name, schema]));
}

/** What a later revision added may be absent. */
function storedAs({ addedIn }: Addition, schema: z.ZodType): z.ZodType {
  return addedIn === undefined ? schema : schema.optional();
}

const metrics = z.object(
  recordOf(METRIC_NAMES, (name) => {
    const { distribution } = METRICS[name];
    const percentiles = distribution && each(PERCENTILE_NAMES, storedAs(distribution, value));
    return [name, storedAs(METRICS[name], z.object({ ...estimate, ...percentiles }))];
  }),
);

const ofPlugIns = {
  pluginMetrics: z.record(z.string(), z.object(estimate)).optional(),
  declaredMetrics: z
    .unknown()
    .superRefine((given, context) => {
      try {
        const clash = nameClash(checkMetrics(given));
        if (clash) context.addIssue(clash);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        context.addIssue(error.message);
      }
    })
    .optional(),
};

const byRound = recordOf(metricsWith("criterion"), (metric) => [
  metric.name,
  storedAs(metric, z.array(value)),
]);

const byDistance = recordOf(metricsWith("byDistance"), (metric) => [
  metric.name,
  storedAs(metric.byDistance, z.object(estimate)),
]);

const curves = recordOf(CURVES, ({ field, column, metric }) => [
  field,
  storedAs(metric.distribution, z.object(each([column, "share"], z.array(z.number())))),
]);

const result = z.object({
  mac: z.string(),
  vehicles: z.number(),
  point: z.record(z.string(), z.union([z.number(), z.string()])).optional(),
  ...each(["rounds", "packets", "receptionAttempts", "receptions"], z.number()),
  varied: z.array(z.string()).optional(),
  split: z.object({ regions: z.number(), marginM: z.number() }).optional(),
  meanNeighbours: value,
  densityPerKm: value.optional(),
  metrics,
  ...ofPlugIns,
  groups: z
    .array(z.object({ mac: z.string(), vehicles: z.number(), metrics, ...ofPlugIns }))
    .length(2)
    .optional(),
  byRound: z.object(byRound),
  freshnessByDistance: z.array(z.object({ ...bin, ...byDistance })).optional(),
  prrByDistance: z.array(z.object({ ...bin, ...estimate })),
  lossesByDistance: z.array(z.object({ ...bin, ...each(LOSS_CAUSES, value) })),
  ...curves,
  blindSpots: z.array(z.object({ atLeastS: z.number(), ...estimate })),
  overTime: z.array(
    z.object({
      fromS: z.number(),
      toS: z.number(),
      prr: value.optional(),
      rateHz: value.optional(),
      ...each(["channelBusyRatio", "contentionIntensity", "estimationError"], value),
    }),
  ),
  lossMap: z
    .object({
      axis: z.enum(["x", "y"]),
      fromM: z.number(),
      stretchM: z.number(),
      lossRatio: z.array(z.array(value)),
    })
    .nullable(),
});

const perVehicle = z.object({
  spread: z.object(each(SPREAD_NAMES, z.array(z.number()).length(SPREAD_SHARES.length).nullable())),
  map: z
    .object({
      fromM: z.tuple([z.number(), z.number()]),
      cellM: z.number(),
      lossRatio: z.array(z.array(value)),
    })
    .nullable(),
});

const schema = z.object({
  format: z.literal(RESULTS_FORMAT),
  version: z.string(),
  scenario: z.object({ command: z.string() }),
  warnings: z.array(z.string()),
  results: z.array(result).min(1),
  comparison: z.array(result).min(1).optional(),
  closeUps: z.array(perVehicle).optional(),
  timing: z.object({ loadSeconds: z.number(), engineSeconds: z.number() }),
});

/** `name` says where they came from. */
export function checkResults(data: unknown, name: string): Results {
  const format = z.object({ format: z.number() }).safeParse(data).data?.format;
  if (format !== undefined && format > RESULTS_FORMAT) {
    throw new InputError(
      `${name} has format ${format}, and this release reads up to ${RESULTS_FORMAT}. Update cidc-sim.`,
    );
  }
  const issue = schema.safeParse(data).error?.issues[0];
  if (!issue) return data as Results;
  throw new InputError(
    `${name} holds no simulation results (${issue.path.join(".") || "top level"}: ${issue.message}). ` +
      "Give the results.json of run, replay, analyze, sweep or paper.",
  );
}
