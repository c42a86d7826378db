// The keys under which work is kept, and which work of earlier models still holds.
import { createHash, type Hash } from "node:crypto";
import type { Job } from "../engine/job.js";
import { longestDelayNs } from "../engine/lead-in.js";
import { hasScript, isUniform, type Mac, splitFor } from "../engine/macs.js";
import { LOSS_CAUSES } from "../engine/names.js";
import type { Tallies } from "../engine/sums.js";
import { sum } from "../results/statistics.js";
import type { Layout } from "../scenario/layout.js";

/** Raise this with any change that alters the engine's sums, and say below which it alters. */
export const MODEL_VERSION = 4;

/** A kept part, and the job of one MAC that it was computed for. */
export interface Kept {
  readonly job: Job;
  readonly tallies: Tallies;
  readonly hasLeadIn: boolean;
}

interface Correction {
  /** The first model that has it. */
  readonly version: number;
  readonly what: string;
  alters(kept: Kept): boolean;
}

const moves = ({ kind }: Layout): boolean => kind === "ring" || kind === "trace";

function hasOverlaps({ rounds }: Tallies): boolean {
  const [from, to] = [LOSS_CAUSES.indexOf("directCollision"), LOSS_CAUSES.indexOf("noise")];
  return rounds.some(
    ({ lostByBin, attemptsByBin: { length } }) =>
      sum(lostByBin.subarray(from * length, to * length)) > 0,
  );
}

const CORRECTIONS: readonly Correction[] = [
  {
    version: 2,
    what: "edca waits no AIFS on an idle channel",
    alters: ({ job }) => job.macs[0].kind === "edca",
  },
  {
    version: 2,
    what: "a backlog meets the same traffic at a round's ends as in its middle",
    // isBacklog in native/core/packet.h.
    alters: ({ job, tallies, hasLeadIn }) =>
      hasLeadIn || longestDelayNs(tallies) > job.scenario.grid.cycleNs / 10,
  },
  {
    version: 2,
    what: "direct and hidden losses go by what the sender senses",
    alters: ({ job: { scenario }, tallies }) =>
      (scenario.radio.physical !== undefined ||
        scenario.radio.sensingMm !== scenario.grid.rangeMm) &&
      hasOverlaps(tallies),
  },
  {
    version: 3,
    what: "pairs keep their history through the warm-up and outside a zone, and have none from a lead-in",
    alters: ({ job: { scenario }, hasLeadIn }) =>
      hasLeadIn ||
      scenario.settings.warmUpS > 0 ||
      (scenario.settings.zone !== null && moves(scenario.layout)),
  },
  {
    version: 3,
    what: "tracking error and age by distance are means over time, and velocities never look ahead",
    alters: ({ job, tallies }) =>
      !job.scenario.grid.oneDomain && tallies.rounds[0].samples !== undefined,
  },
  {
    version: 3,
    what: "a user's protocol gets shuffled addresses, and keeps no state between rounds",
    alters: ({ job }) => hasScript(job.macs[0]),
  },
  {
    version: 4,
    what: "the physical radios have other random draws, with the same distributions",
    alters: ({ job }) => job.scenario.radio.physical !== undefined,
  },
];

/** The corrections since that model which alter this part. Without any, it is as good as new. */
export function correctionsTo(kept: Kept, version: number): string[] {
  return CORRECTIONS.filter((one) => one.version > version && one.alters(kept)).map(
    ({ what }) => what,
  );
}

const digests = new WeakMap<object, string>();

function hashed(feed: (hash: Hash) => Hash): string {
  return feed(createHash("sha256")).digest("hex");
}

function unnamed(mac: Mac): object {
  const { script, others, curve, values } = mac;
  return {
    ...mac,
    ...(curve && { values: { ...values, curve: undefined } }),
    name: "",
    varied: undefined,
    script: script?.digest,
    others: others && unnamed(others),
  };
}

/**
 * Of what the engine gets, so it follows a trace's, a rule's or a link curve's content and not its name. A setting that
 * is added later must be absent from the job while it has its default, or old keys would change.
 */
export function keyOf({ scenario, macs: [mac] }: Job, version: number = MODEL_VERSION): string {
  const { grid, radio, settings, layout } = scenario;
  const { kind, firstSample, timeMs, xMm, yMm, speedMmPerS, ringMm } = layout;
  const stated = [layout.speedCmPerS, layout.headingCentiDeg];
  const split = splitFor(scenario, mac);
  const parts = [
    version,
    grid,
    radio.sensingMm,
    radio.physical,
    settings.seed,
    [kind, firstSample, timeMs, xMm, yMm, speedMmPerS, ringMm],
    unnamed(mac),
    ...(isUniform(mac) ? [] : [settings.bytes, settings.mbps]),
    ...(version >= 3 && stated.some(Boolean) ? stated : []),
    ...(scenario.ns3Receiver ? [scenario.ns3Receiver] : []),
    ...(scenario.sidelink ? [scenario.sidelink] : []),
    ...(split ? [split.marginMm, split.regions.map(({ core }) => core)] : []),
  ];
  const text = JSON.stringify(parts, (_, value: unknown) => {
    if (!ArrayBuffer.isView(value)) return value;
    const digest =
      digests.get(value) ??
      hashed((hash) =>
        hash.update(new Uint8Array(value.buffer, value.byteOffset, value.byteLength)),
      );
    digests.set(value, digest);
    return digest;
  });
  return hashed((hash) => hash.update(text)).slice(0, 32);
}
