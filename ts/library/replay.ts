import { access } from "node:fs/promises";
import { expected, InputError, printable, show } from "../common/errors.js";
import { fileError } from "../common/files.js";
import { checkOptions } from "../common/parameter.js";
import { partOf, type TaskOptions } from "../common/task.js";
import { macRecord, parseMacs } from "../engine/macs.js";
import { checkMacsForNs3 } from "../engine/ns3/coverage.js";
import type { Rules } from "../engine/rules.js";
import type { Source } from "../mobility/input.js";
import { obtainTrace, READ_KEYS, READ_SETTINGS } from "../mobility/read.js";
import { isTrace, optionsOf, type Trace } from "../mobility/trace.js";
import type { Results, ScenarioRecord } from "../results/results.js";
import { sum } from "../results/statistics.js";
import { ALL_SETTINGS, SETTINGS } from "../scenario/settings.js";
import { compareModels, planDomain, withoutMeasuredDelta } from "./domain-replay.js";
import { gather, type Simulated, settle, simulate } from "./job.js";
import { PerVehiclePlanner } from "./per-vehicle.js";
import {
  planReplay,
  REPLAY_MACS,
  REPLAY_SETTINGS,
  type ReplayOptions,
  RUN_MACS,
  SHARED_KEYS,
} from "./plan.js";
import { loadPlugIns } from "./plug-ins.js";
import { checkEventOptions, recording } from "./recording.js";
import { checkSidelinkOptions } from "./sidelink.js";
import {
  checkSimulatorOptions,
  defaultMacs,
  SIMULATOR_SETTINGS,
  simulatorRecord,
} from "./simulator.js";

const MOST_TRACES = 1000;

interface Replayed extends Simulated {
  readonly record: ScenarioRecord;
  readonly warnings: readonly string[];
  readonly loadSeconds: number;
}

interface Shared {
  readonly rules: Rules;
  readonly perVehicle: PerVehiclePlanner;
}

async function replayOne(
  source: Source | Trace,
  options: ReplayOptions,
  { rules, perVehicle }: Shared,
  isLast: boolean,
): Promise<Replayed> {
  const { model = "road", rateHz = SETTINGS.rateHz.fallback } = options;
  const asked = options.mac ?? defaultMacs(model === "domain" ? RUN_MACS : REPLAY_MACS, options);
  const onRoad = (model === "domain" ? withoutMeasuredDelta(asked) : asked) as typeof asked;
  // A mistyped MAC should not have to wait for a large file.
  const macs = parseMacs(onRoad, { oneDomain: false, rateHz, rules, others: options.others });
  checkSidelinkOptions(options, true, rules);
  if (options.simulator === "ns3") checkMacsForNs3(macs);
  const began = performance.now();
  const trace = await obtainTrace(source, options);
  const loadSeconds = (performance.now() - began) / 1000;
  const road = planReplay(trace, { ...options, mac: onRoad }, rules);
  const domain =
    model === "domain"
      ? await planDomain(trace, road, { ...options, mac: asked }, rules)
      : undefined;
  const job = domain?.job ?? road;
  const reading = optionsOf(trace);
  const record: ScenarioRecord = {
    command: "replay",
    model,
    layout: job.scenario.layout.kind,
    trace: trace.file,
    traceFormat: trace.format,
    ...reading,
    coordinates: trace.coordinates,
    beginS: trace.beginS,
    endS: trace.endS,
    ...(("beginS" in reading || "endS" in reading) && { isWindow: true }),
    ...(domain && { deltaPercent: domain.deltaPercent }),
    ...macRecord(job.macs, asked),
    ...road.scenario.settings,
    ...(await simulatorRecord(job, options)),
  };
  perVehicle.admit(trace.vehicles * job.macs.length);
  const warnings = [...trace.warnings, ...road.scenario.warnings, ...perVehicle.warnings];
  for (const warning of warnings) options.onWarning?.(warning);
  const jobs = domain
    ? await settle(job, options)
    : perVehicle.of(await settle(job, options), isLast);
  return recording(options, { scenario: record, warnings, jobs: () => jobs }, async (tap) => {
    const main = (task: TaskOptions): Promise<Simulated> => simulate(jobs, task, tap);
    const simulated = domain
      ? await compareModels(domain, main, road, options)
      : await main(options);
    return { ...simulated, record, warnings, loadSeconds };
  });
}

/** Their names, which must differ. A missing file is found now, and not after the others have run. */
async function checkSeveral(
  sources: readonly unknown[],
  options: ReplayOptions,
): Promise<string[]> {
  if (sources.length === 0 || sources.length > MOST_TRACES)
    throw expected("trace", `1 to ${MOST_TRACES} traces`, sources);
  const alone = {
    "--events": options.events ?? options.onEvents,
    "--activity": options.activity,
    "--model domain": options.model === "domain" || undefined,
  };
  const [flag] = Object.entries(alone).find(([, value]) => value !== undefined) ?? [];
  if (flag) throw new InputError(`${flag} takes one trace. Replay them one by one.`);
  const names: string[] = [];
  for (const [i, source] of sources.entries()) {
    if (typeof source === "string" && source !== "-") {
      await access(source).catch((error: unknown) => {
        throw fileError("read", printable(source), error);
      });
      if (names.includes(source))
        throw new InputError(`The trace ${show(source, 500)} is given twice. Keep one.`);
    }
    const name = typeof source === "string" ? source : isTrace(source) ? source.file : "stream";
    names.push(names.includes(name) ? `${name} (${i + 1})` : name);
  }
  return names;
}

/** A setting on which the traces differ is as it was asked for, and `traces` has it resolved. */
function jointRecord(records: readonly ScenarioRecord[], options: ReplayOptions): ScenarioRecord {
  const differing = Object.keys(records[0]).filter((key) =>
    records.some((record) => JSON.stringify(record[key]) !== JSON.stringify(records[0][key])),
  );
  const pick = (from: object): object =>
    Object.fromEntries(differing.map((key) => [key, Reflect.get(from, key) ?? null]));
  return {
    ...records[0],
    ...pick(options),
    trace: records.map(({ trace }) => trace),
    traces: records.map(pick),
  };
}

/**
 * Simulates the vehicles of a mobility trace: a file, a stream, or what `readTrace` returned. Each of a
 * list of them is a scenario point.
 */
export async function replay(
  source: Source | Trace | readonly (Source | Trace)[],
  options: ReplayOptions = {},
): Promise<Results> {
  checkOptions(
    options,
    { ...ALL_SETTINGS, ...READ_SETTINGS, ...REPLAY_SETTINGS, ...SIMULATOR_SETTINGS },
    [...SHARED_KEYS, ...READ_KEYS],
  );
  checkEventOptions(options);
  checkSimulatorOptions(options);
  const shared = {
    rules: await loadPlugIns([options.mac, options.others].flat(), options),
    perVehicle: new PerVehiclePlanner(options.perVehicle),
  };
  const sources: (Source | Trace)[] = Array.isArray(source) ? source : [source];
  if (sources.length === 1) {
    const one = await replayOne(sources[0], options, shared, true);
    return gather(one.record, one.warnings, [one], one.loadSeconds);
  }
  const names = await checkSeveral(sources, options);
  const parts: Replayed[] = [];
  for (const [i, trace] of names.entries()) {
    const named = (text: string): string =>
      text.includes(trace) ? text : `${printable(trace)}: ${text}`;
    const task = {
      ...partOf(options, i / names.length, (i + 1) / names.length),
      onWarning: (warning: string): void => options.onWarning?.(named(warning)),
    };
    const part = await replayOne(
      sources[i],
      { ...options, ...task },
      shared,
      i === names.length - 1,
    ).catch((error: unknown) => {
      throw error instanceof InputError && !error.message.startsWith("--mac")
        ? new InputError(named(error.message))
        : error;
    });
    const results = part.results.map((result) => ({ ...result, point: { trace } }));
    parts.push({ ...part, results, warnings: part.warnings.map(named) });
  }
  return gather(
    jointRecord(
      parts.map(({ record }) => record),
      options,
    ),
    parts.flatMap(({ warnings }) => warnings),
    parts,
    sum(parts.map(({ loadSeconds }) => loadSeconds)),
  );
}
