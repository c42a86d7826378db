// What an event trace's header says of each MAC of a job.
import { addon } from "../engine/addon.js";
import type { Job } from "../engine/job.js";
import { isUniform, type Mac } from "../engine/macs.js";
import { subjectOf } from "../results/summary.js";
import { cyclesPerSample, type Scenario } from "../scenario/scenario.js";
import { SIDELINK_BYTES } from "../scenario/sidelink/scenario.js";
import type { SidelinkSpec } from "../scenario/sidelink/spec.js";
import { inWholeSlots, type RunHeader } from "./batch.js";

type Frames = Pick<RunHeader, "gapNs" | "holdNs" | "gaps" | "flightNs" | "sidelink">;

function contendingFrames({ grid, ns3Receiver }: Scenario, mac: Mac): Frames {
  const flightNs = ns3Receiver?.longestFlightNs;
  const gaps = [mac, mac.others ?? []].flat().map((one) => addon().gaps(one));
  const [{ beforeNs: gapNs, afterNs }] = gaps;
  return {
    gapNs,
    holdNs: inWholeSlots(gapNs + grid.txNs + afterNs),
    ...(flightNs !== undefined && { gapNs: 0, holdNs: grid.txNs + flightNs, flightNs }),
    ...(!isUniform(mac) && { gaps }),
  };
}

function sidelinkFrames({ settings }: Scenario, spec: SidelinkSpec): Frames {
  const { slotNs, subchannels, repeatSlots } = spec;
  const bytes = settings.bytes ?? SIDELINK_BYTES;
  return { gapNs: 0, holdNs: slotNs, sidelink: { slotNs, subchannels, repeatSlots, bytes } };
}

export function runHeaders({ scenario, macs }: Job): RunHeader[] {
  const { layout, settings, sidelink } = scenario;
  return macs.map((mac) => ({
    ...subjectOf(scenario, mac),
    rounds: settings.rounds,
    ringMm: layout.ringMm,
    cyclesPerSample: cyclesPerSample(layout),
    ...(sidelink ? sidelinkFrames(scenario, sidelink) : contendingFrames(scenario, mac)),
  }));
}
