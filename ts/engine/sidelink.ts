// A sidelink MAC has a receiver and a slot of its own, so it runs as a job of its own.
import { isSidelinkKind, type SidelinkValues } from "../scenario/sidelink/parameters.js";
import { sidelinkScenario } from "../scenario/sidelink/scenario.js";
import type { Job } from "./job.js";
import type { Mac } from "./macs.js";

export const isSidelink = ({ kind }: Mac): boolean => isSidelinkKind(kind);

function ownJob(job: Job, mac: Mac): Job {
  if (!isSidelinkKind(mac.kind) || job.scenario.sidelink) return { ...job, macs: [mac] };
  const values = mac.values as unknown as SidelinkValues;
  const choice = { kind: mac.kind, values, label: `--mac ${mac.kind}` };
  return { ...job, macs: [mac], scenario: sidelinkScenario(job.scenario, choice, mac.curve) };
}

/** The job in pieces, in the order of its MACs. Neighbours that are not sidelink stay together. */
export function byTechnology(job: Job): Job[] {
  const { macs } = job;
  const starts = [...macs.keys()].filter(
    (i) => i === 0 || isSidelink(macs[i]) || isSidelink(macs[i - 1]),
  );
  return starts.map((start, i) => ({
    ...ownJob(job, macs[start]),
    macs: macs.slice(start, starts[i + 1]),
  }));
}
