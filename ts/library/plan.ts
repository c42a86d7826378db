// From the options of `run` and `replay` to jobs for the engine.
import { InputError } from "../common/errors.js";
import { TASK_KEYS, type TaskOptions } from "../common/task.js";
import type { Job } from "../engine/job.js";
import { macContext, parseMacs } from "../engine/macs.js";
import type { RuleFunction, RuleModule, Rules } from "../engine/rules.js";
import type { Protocol } from "../engine/script/protocol.js";
import type { ProtocolModule } from "../engine/script/protocol-function.js";
import { settlingWarnings } from "../engine/settling.js";
import { byTechnology } from "../engine/sidelink.js";
import type { ReadOptions } from "../mobility/read.js";
import { sceneWarnings } from "../mobility/scene.js";
import type { Trace } from "../mobility/trace.js";
import { domainLayout, roadLayout, traceLayout } from "../scenario/layout.js";
import { buildScenario, type Scenario } from "../scenario/scenario.js";
import type { RoadSettings, Settings } from "../scenario/settings.js";
import { checkProtocols } from "./plug-ins.js";
import { EVENT_KEYS, type EventOptions } from "./recording.js";
import { checkSidelinkOptions, withSidelinkSettings } from "./sidelink.js";
import { defaultMacs, onSimulator, type SimulatorOptions } from "./simulator.js";
import { withSplit } from "./split.js";

export interface SimulationOptions extends Settings, SimulatorOptions, EventOptions, TaskOptions {
  /** One MAC or several, each written as for `--mac`. */
  readonly mac?: string | readonly string[] | undefined;
  /** The MAC of the vehicles that are not in a MAC's `share`. Default "dcf". */
  readonly others?: string | undefined;
  /** Back-off rules of your own. `mac` can then use their names. */
  readonly rules?: Readonly<Record<string, RuleFunction | RuleModule | ProtocolModule>> | undefined;
  /**
   * Protocols of your own, whose names `mac` and `others` can use. Each function runs on other threads,
   * so it may use nothing from outside itself but JavaScript's globals.
   */
  readonly protocols?: Readonly<Record<string, Protocol | ProtocolModule>> | undefined;
  /** Also measure each vehicle and each place, for `closeUps`. The command does so with `--out`. */
  readonly perVehicle?: boolean | undefined;
}

export interface RunOptions extends SimulationOptions, RoadSettings {
  readonly vehicles: number | readonly number[];
}

export interface ReplayOptions extends SimulationOptions, ReadOptions {
  /** "domain" is the paper's model, with N and δ taken from the trace. */
  readonly model?: "road" | "domain" | undefined;
}

export const REPLAY_SETTINGS = {
  model: {
    name: "model",
    help: "the full road, or the paper's one domain with the trace's N and δ",
    fallback: "road",
    choices: ["road", "domain"],
  },
} as const;

export const RUN_MACS: readonly string[] = ["cidc", "80211p"];
export const REPLAY_MACS: readonly string[] = ["cidc", "cidc:estimator=exact", "80211p", "dcf"];

export const SHARED_KEYS: readonly string[] = [
  "mac",
  "others",
  "rules",
  "protocols",
  "perVehicle",
  "zone",
  "bytes",
  "errorTable",
  ...EVENT_KEYS,
  ...TASK_KEYS,
];

function plan(
  scenario: Scenario,
  more: readonly string[],
  options: SimulationOptions,
  rules?: Rules,
  folder?: string,
): Job {
  const macs = parseMacs(options.mac, { ...macContext(scenario, rules, options.others), folder });
  const warnings = [
    ...scenario.warnings,
    ...more,
    ...settlingWarnings(scenario, macs),
    ...checkProtocols(macs),
  ];
  const job = { scenario: { ...scenario, warnings }, macs, threads: options.threads };
  const planned = withSplit(onSimulator(withSidelinkSettings(job), options), options);
  // For its refusals, which must come before any work.
  byTechnology(planned);
  return planned;
}

/** The paths of link curves start at `folder`. */
export function planRun(
  vehicles: number,
  options: Omit<RunOptions, "vehicles">,
  rules?: Rules,
  folder?: string,
): Job {
  const { roadLengthM, speedKmh } = options;
  checkSidelinkOptions(options, roadLengthM !== undefined, rules);
  if (roadLengthM === undefined) {
    const given = { "--speed-kmh": speedKmh, "--range": options.rangeM, "--bin-m": options.binM };
    const [flag] = Object.entries(given).find(([, value]) => value !== undefined) ?? [];
    if (flag)
      throw new InputError(
        `${flag} has no meaning in one collision domain. Add --road-length, or leave it out.`,
      );
  }
  const layout =
    roadLengthM === undefined
      ? domainLayout(vehicles)
      : roadLayout(vehicles, roadLengthM, speedKmh);
  return plan(
    buildScenario(layout, options),
    [],
    { ...options, mac: options.mac ?? defaultMacs(RUN_MACS, options) },
    rules,
    folder,
  );
}

export function planReplay(
  trace: Trace,
  options: ReplayOptions,
  rules?: Rules,
  folder?: string,
): Job {
  checkSidelinkOptions(options, true, rules);
  const scenario = buildScenario(traceLayout(trace), options);
  const warnings = sceneWarnings(trace, scenario.grid.rangeMm / 1000);
  return plan(scenario, warnings, { ...options, mac: options.mac ?? REPLAY_MACS }, rules, folder);
}
