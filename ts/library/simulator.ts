// The choice between our engine and ns-3.
import type { TaskOptions } from "../common/task.js";
import type { Job } from "../engine/job.js";
import { checkMacsForNs3, checkScenarioForNs3, notInNs3 } from "../engine/ns3/coverage.js";
import { ns3Driver } from "../engine/ns3/driver.js";
import { frameBytes, frameWarnings } from "../engine/ns3/frames.js";
import type { Settings } from "../scenario/settings.js";
import type { EventOptions } from "./recording.js";

export interface SimulatorOptions {
  /** "ns3" runs the same scenario in the installed ns-3, thousands of times more slowly. */
  readonly simulator?: "cidc" | "ns3" | undefined;
}

export const SIMULATOR_SETTINGS = {
  simulator: {
    name: "simulator",
    help: "ns3 runs cidc, dcf and edca in the installed ns-3, thousands of times more slowly",
    fallback: "cidc",
    choices: ["cidc", "ns3"],
  },
} as const;

/** In ns-3 the standard's dcf stands for the paper's 802.11p. */
export function defaultMacs(
  macs: readonly string[],
  { simulator }: SimulatorOptions,
): readonly string[] {
  return simulator === "ns3"
    ? [...new Set(macs.map((mac) => (mac === "80211p" ? "dcf" : mac)))]
    : macs;
}

/** Those options that leave no mark on a job. */
export function checkSimulatorOptions(
  options: SimulatorOptions & EventOptions & Settings & { readonly model?: string | undefined },
): void {
  if (options.simulator !== "ns3") return;
  if (options.events !== undefined) throw notInNs3("--events");
  if (options.onEvents) throw notInNs3("onEvents");
  if (options.model === "domain") throw notInNs3("--model domain");
  if (options.errorTable) throw notInNs3("--error-table, since ns-3 has its own");
  if (options.receiver === "ideal") throw notInNs3("--receiver ideal, since ns-3 has its own");
  if (options.eifsUs !== undefined) throw notInNs3("--eifs-us, since ns-3 has its own");
}

export function onSimulator(job: Job, { simulator }: SimulatorOptions): Job {
  if (simulator !== "ns3") return job;
  const { scenario, macs } = job;
  checkScenarioForNs3(scenario);
  checkMacsForNs3(macs);
  for (const mac of macs) frameBytes(scenario, mac);
  const warnings = [...scenario.warnings, ...frameWarnings(scenario)];
  return { ...job, simulator, scenario: { ...scenario, warnings } };
}

/** For the results' scenario, after its settings. This is when the driver for ns-3 is built. */
export async function simulatorRecord(job: Job, task: TaskOptions): Promise<object> {
  if (job.simulator !== "ns3") return { simulator: "cidc" };
  const { release } = await ns3Driver(task.signal);
  return {
    ...(job.scenario.radio.physical && { errorTable: null }),
    receiver: null,
    eifsUs: null,
    simulator: "ns3",
    ns3Release: release,
  };
}
