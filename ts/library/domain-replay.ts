// A trace reduced to the paper's model: one collision domain with the trace's mean N, and its δ injected.

import { InputError } from "../common/errors.js";
import { partOf, type TaskOptions } from "../common/task.js";
import type { Job } from "../engine/job.js";
import { withoutParameters } from "../engine/mac-text.js";
import { type Mac, macContext, parseMac, parseMacs } from "../engine/macs.js";
import type { Rules } from "../engine/rules.js";
import { deltaPercent, meanNeighbours, watchNeighbours } from "../mobility/neighbourhood.js";
import { type Trace, tracksOf } from "../mobility/trace.js";
import type { Result } from "../results/results.js";
import { domainLayout } from "../scenario/layout.js";
import { buildScenario } from "../scenario/scenario.js";
import type { Settings } from "../scenario/settings.js";
import { type Simulated, settle, simulate } from "./job.js";

export interface DomainPlan {
  readonly job: Job;
  readonly errorless: readonly Mac[];
  readonly deltaPercent: number;
}

/** `road` is the plain replay with the same settings. */
export async function planDomain(
  trace: Trace,
  road: Job,
  settings: Settings & TaskOptions & { mac: unknown; others?: string | undefined },
  rules: Rules,
): Promise<DomainPlan> {
  if (settings.zone)
    throw new InputError("--zone has no meaning with --model domain. Leave it out.");
  if (settings.traffic === "cam")
    throw new InputError(
      "--traffic cam needs movement, and --model domain has none. Leave one out.",
    );
  const { grid } = road.scenario;
  const seen = await watchNeighbours(
    tracksOf(trace),
    { rangeM: grid.rangeMm / 1000, cycleNs: grid.cycleNs, cycles: grid.cycles },
    settings,
  );
  const layout = {
    ...domainLayout(Math.round(1 + (meanNeighbours(seen) ?? 0))),
    beginS: trace.beginS,
  };
  // The radio is the road's alone.
  const { rounds, seed, cycles, txUs, rateHz, warmUpS } = road.scenario.settings;
  const { bytes, mbps, traffic, jitterMs, certificateBytes } = settings;
  const scenario = buildScenario(layout, {
    ...{ rounds, seed, cycles, txUs, rateHz, warmUpS, traffic, jitterMs, certificateBytes },
    ...(bytes !== undefined && { bytes, mbps }),
  });
  const measured = seen.changed.map((_, cycle) =>
    Math.min(1, (deltaPercent(seen, cycle, cycle + 1) ?? 0) / 100),
  );
  const context = { ...macContext(scenario, rules, settings.others), measured };
  // As in the paper, δ is an error of the estimate, so a MAC without one goes without.
  const inject = (mac: Mac): Mac =>
    mac.estimator && mac.values.delta === undefined
      ? { ...mac, ...parseMac(`${mac.name},delta=trace`, context) }
      : mac;
  const macs = parseMacs(settings.mac, context).map(inject);
  const errorless = macs.map((mac) => ({
    ...mac,
    ...parseMac(withoutParameters(mac.name, ["delta"]), context),
  }));
  return {
    job: { scenario, macs, threads: road.threads },
    errorless,
    deltaPercent: deltaPercent(seen) ?? 0,
  };
}

/** The MACs as the user gave them, without the δ that only one domain can have. */
export function withoutMeasuredDelta(macs: unknown): unknown {
  const strip = (mac: unknown): unknown =>
    typeof mac === "string" ? mac.replace(/,delta=trace\b|delta=trace\b,?/, "") : mac;
  return Array.isArray(macs) ? macs.map(strip) : strip(macs);
}

/** Each MAC without error, with δ injected, and on the road, to show how much δ misses. */
export async function compareModels(
  { job: domain, errorless }: DomainPlan,
  inject: (task: TaskOptions) => Promise<Simulated>,
  road: Job,
  task: TaskOptions,
): Promise<Simulated & { comparison: Result[] }> {
  const clean = await simulate(
    await settle({ ...domain, macs: errorless }, task),
    partOf(task, 0, 0.05),
  );
  const injected = await inject(partOf(task, 0.05, 0.1));
  const full = await simulate(await settle(road, task), partOf(task, 0.1, 1));
  const comparison = domain.macs.flatMap((mac, i) => [
    { ...clean.results[i], point: { model: "no error" } },
    ...(mac.replacedShare.length > 0
      ? [{ ...injected.results[i], point: { model: "injected δ" } }]
      : []),
    { ...full.results[i], point: { model: "road replay" } },
  ]);
  return {
    results: injected.results,
    perVehicle: [],
    comparison,
    seconds: clean.seconds + injected.seconds + full.seconds,
  };
}
