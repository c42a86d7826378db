// Sets to null whatever in a result rests on something that its source cannot tell.
import { recordOf } from "../common/record-of.js";
import { LOSS_CAUSES } from "../engine/names.js";
import { absentCurves, absentEstimate } from "../results/absent.js";
import { CURVES, METRICS, type MetricName, metricsWith } from "../results/metrics/index.js";
import type { Knowledge } from "../results/metrics/metric.js";
import type { Result } from "../results/results.js";
import { NO_ESTIMATE } from "../results/statistics.js";
import type { EventSource } from "./batch.js";

/** Without the metrics that are declared to need it, in every form that a result has them. */
function withoutMetrics(result: Result, unknown: Knowledge): Result {
  const needsIt = ({ name }: { readonly name: MetricName }): boolean =>
    METRICS[name].needs?.includes(unknown) ?? false;
  const metrics = recordOf(metricsWith("needs").filter(needsIt), ({ name }) => [
    name,
    absentEstimate(name),
  ]);
  const byRound = recordOf(metricsWith("criterion").filter(needsIt), ({ name }) => [
    name,
    Array.from({ length: result.rounds }, () => null),
  ]);
  const byDistance = recordOf(metricsWith("byDistance").filter(needsIt), ({ name }) => [
    name,
    NO_ESTIMATE,
  ]);
  return {
    ...result,
    metrics: Object.assign({ ...result.metrics }, metrics),
    byRound: { ...result.byRound, ...byRound },
    ...absentCurves(CURVES.filter(({ metric }) => needsIt(metric))),
    freshnessByDistance: result.freshnessByDistance?.map((bin) => ({ ...bin, ...byDistance })),
  };
}

function withoutCauses(result: Result): Result {
  const causes = recordOf(LOSS_CAUSES, (cause) => [cause, null]);
  return {
    ...result,
    lossesByDistance: result.lossesByDistance.map((bin) => ({ ...bin, ...causes })),
  };
}

function withoutBlindSpots(result: Result): Result {
  return {
    ...result,
    blindSpots: result.blindSpots.map(({ atLeastS }) => ({ atLeastS, ...NO_ESTIMATE })),
  };
}

function withoutOverTime(result: Result, name: "prr" | "channelBusyRatio"): Result {
  return { ...result, overTime: result.overTime.map((period) => ({ ...period, [name]: null })) };
}

/** For the profiles that have a shape of their own. */
const WITHOUT_PROFILES: Readonly<Record<Knowledge, (result: Result) => Result>> = {
  generation: (result) => result,
  overlaps: withoutCauses,
  busyTime: (result) => withoutOverTime(result, "channelBusyRatio"),
  silences: withoutBlindSpots,
  senders: (result) => ({
    ...withoutOverTime(withoutBlindSpots(withoutCauses(result)), "prr"),
    prrByDistance: result.prrByDistance.map(({ fromM, toM }) => ({ fromM, toM, ...NO_ESTIMATE })),
    lossMap: null,
  }),
  receptions: (result) => withoutOverTime(result, "prr"),
};

export function withoutUnknowns(result: Result, { hasGeneration, unknowns }: EventSource): Result {
  const all: Knowledge[] = [...(unknowns ?? [])];
  if (!hasGeneration) all.push("generation");
  return all.reduce(
    (known, unknown) => WITHOUT_PROFILES[unknown](withoutMetrics(known, unknown)),
    result,
  );
}
