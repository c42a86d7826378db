// Runs a MAC that has a user's protocol. Each worker takes a stretch of the rounds.
import { InputError, printable, show } from "../../common/errors.js";
import type { TaskOptions } from "../../common/task.js";
import type { Scenario } from "../../scenario/scenario.js";
import { SETTINGS } from "../../scenario/settings.js";
import type { NativeJob } from "../addon-types.js";
import type { Job, Outcome } from "../job.js";
import type { Tallies } from "../sums.js";
import { addRounds, joinRounds } from "../tallies.js";
import { groupScriptOf } from "./group-script.js";
import { PROTOCOL_LIMITS } from "./load.js";
import { addressesOf } from "./random.js";
import { Fault, supervise } from "./supervise.js";
import { CELL, type Events, type GroupScript, type HostScenario } from "./wire.js";

const PROGRESS_MS = 100;

function hostScenarioOf({ grid, layout, radio, settings, traffic }: Scenario): HostScenario {
  return {
    seed: settings.seed,
    tracks: layout.firstSample.length - 1,
    oneDomain: grid.oneDomain,
    cycleNs: grid.cycleNs,
    originM: grid.originM,
    ringMm: layout.ringMm,
    txUs: settings.txUs,
    bytes: traffic.usualBytes,
    mbps: settings.mbps ?? SETTINGS.mbps.fallback,
    powerDbm: radio.physical ? Number(radio.settings.powerDbm) : null,
  };
}

/** The vehicle by its name in the trace and in events, and by its number where the protocol knows another. */
function placeOf(io: Float64Array, scenario: Scenario): string {
  const { layout, grid } = scenario;
  const id = layout.ids?.[io[CELL.track]] ?? String(io[CELL.track]);
  const address = addressesOf(hostScenarioOf(scenario), io[CELL.round])[io[CELL.track]];
  const number = grid.oneDomain ? "" : ` (number ${address} in round ${io[CELL.round]})`;
  const timeS = Number((grid.beginS + io[CELL.nowNs] / 1e9).toFixed(6));
  return `, vehicle ${show(id)}${number} at ${timeS} s`;
}

function explained(
  { io, message }: Fault,
  groupScripts: readonly (GroupScript | undefined)[],
  scenario: Scenario,
): InputError {
  const file = (groupScripts[io[CELL.group]] ?? groupScripts.find(Boolean))?.script.name;
  const where = io[CELL.hasStarted] ? placeOf(io, scenario) : "";
  return new InputError(`--mac ${show(file, 500)}${where}: the protocol ${printable(message)}`);
}

/** `native` is the job as the engine takes it. */
export async function runInWorkers(
  job: Job,
  native: NativeJob,
  threads: number,
  task: TaskOptions,
): Promise<Outcome> {
  task.signal?.throwIfAborted();
  const began = performance.now();
  const { scenario, macs, firstRound = 0, rounds = scenario.settings.rounds } = job;
  const groupScripts = [macs[0], macs[0].others].map((mac) => groupScriptOf(scenario, mac));
  const failed = new AbortController();
  const signal = AbortSignal.any([failed.signal, ...(task.signal ? [task.signal] : [])]);
  const unread = new Int32Array(new SharedArrayBuffer(4));
  let taken: Promise<void> = Promise.resolve();
  const take = async (batch: Parameters<NonNullable<Job["events"]>["take"]>[0]): Promise<void> => {
    if (!signal.aborted) await job.events?.take(batch);
    Atomics.sub(unread, 0, 1);
    Atomics.notify(unread, 0);
  };
  const onEvents = (batch: Events): void => {
    taken = taken
      .then(() => take({ ...batch, mac: 0 }))
      .catch((error: unknown) => failed.abort(error));
  };
  const order = {
    kind: "rounds",
    job: native,
    scenario: hostScenarioOf(scenario),
    groupScripts,
    unread,
  } as const;
  const running = new Set<Float64Array>();
  let roundsDone = 0;
  const runStretch = async (first: number, toRound: number): Promise<Tallies[]> => {
    const parts: Tallies[] = [];
    for (let fromRound = first; fromRound < toRound && !signal.aborted; ) {
      const { io, done } = supervise({ ...order, fromRound, toRound }, PROTOCOL_LIMITS, {
        signal,
        onEvents,
      });
      running.add(io);
      const tallies = await done;
      running.delete(io);
      addRounds(parts, tallies);
      fromRound += tallies.rounds.length;
      roundsDone += tallies.rounds.length;
    }
    return parts;
  };
  const report = (): void => {
    const cycles = [...running].reduce(
      (sum, io) => sum + io[CELL.cyclesDone],
      roundsDone * scenario.settings.cycles,
    );
    try {
      task.onProgress?.({
        stage: "simulating",
        fraction: cycles / (rounds * scenario.settings.cycles),
      });
    } catch (error) {
      failed.abort(error);
    }
  };
  const timer = setInterval(report, PROGRESS_MS);
  const roundOf = (worker: number): number => firstRound + Math.ceil((worker * rounds) / threads);
  const stretches = await Promise.all(
    Array.from({ length: threads }, (_, i) =>
      runStretch(roundOf(i), roundOf(i + 1)).catch((error: unknown) => failed.abort(error)),
    ),
  );
  await taken;
  clearInterval(timer);
  if (!signal.aborted) report();
  if (signal.aborted)
    throw signal.reason instanceof Fault
      ? explained(signal.reason, groupScripts, scenario)
      : signal.reason;
  const parts = stretches.flatMap((stretch) => stretch ?? []);
  return { tallies: [joinRounds(parts)], seconds: (performance.now() - began) / 1000 };
}
