// Which options a run with a sidelink MAC refuses, and what it records and warns of.
import { InputError } from "../common/errors.js";
import type { Job } from "../engine/job.js";
import { sidelinkKindOf } from "../engine/mac-text.js";
import { notInNs3 } from "../engine/ns3/coverage.js";
import type { Rules } from "../engine/rules.js";
import { isSidelink } from "../engine/sidelink.js";
import { ALL_SETTINGS, SETTINGS, type Settings } from "../scenario/settings.js";
import { ONLY_80211P, SIDELINK_BYTES } from "../scenario/sidelink/scenario.js";
import type { SimulatorOptions } from "./simulator.js";

interface Options extends Settings, SimulatorOptions {
  readonly mac?: unknown;
  readonly model?: string | undefined;
}

function refuseUnused(options: Options, label: string): void {
  for (const [key, counterpart] of Object.entries(ONLY_80211P)) {
    if (Reflect.get(options, key) === undefined) continue;
    const flag = key === "errorTable" ? "error-table" : Reflect.get(ALL_SETTINGS, key).name;
    throw new InputError(
      `--${flag} is for 802.11p, and this run has only sidelink. Leave it out${counterpart && `, or give ${label}:${counterpart}`}.`,
    );
  }
}

/** It needs no scenario, so a refusal does not wait for a trace. */
export function checkSidelinkOptions(options: Options, hasRoad: boolean, rules?: Rules): void {
  const kinds = [options.mac]
    .flat()
    .map((mac) => (typeof mac === "string" ? sidelinkKindOf(mac) : undefined))
    .map((kind) => (kind && !rules?.has(kind) ? kind : undefined));
  const kind = kinds.find(Boolean);
  if (!kind) return;
  const label = `--mac ${kind}`;
  if (options.simulator === "ns3") throw notInNs3(label);
  if (options.model === "domain")
    throw new InputError(
      `${label} needs signal powers, and --model domain has none. Leave --model out, and give --radio highway.`,
    );
  const lacking = [
    ...((options.radio ?? SETTINGS.radio.fallback) === "disk" ? ["--radio highway"] : []),
    ...(hasRoad ? [] : ["--road-length 2000, or --road-length 1 for vehicles at one point"]),
  ];
  if (lacking.length > 0)
    throw new InputError(
      `${label} needs signal powers, and ${hasRoad ? "the disk radio" : "one collision domain"} has none. Add ${lacking.join(" and ")}.`,
    );
  if (options.txUs !== undefined)
    throw new InputError(
      `--tx-us has no meaning for ${label}, whose frames last a slot. Give the size with --bytes.`,
    );
  if (kinds.every(Boolean)) refuseUnused(options, label);
}

/** A run of sidelink alone records no setting of 802.11p. One of both kinds warns if their sizes differ. */
export function withSidelinkSettings(job: Job): Job {
  const { scenario, macs } = job;
  const { settings, warnings } = scenario;
  if (macs.every(isSidelink)) {
    const unused = Object.fromEntries(Object.keys(ONLY_80211P).map((key) => [key, null]));
    const own = { ...settings, ...unused, bytes: settings.bytes ?? SIDELINK_BYTES };
    return { ...job, scenario: { ...scenario, settings: own } };
  }
  if (settings.bytes !== null || !macs.some(isSidelink)) return job;
  const warning = `Sidelink sends ${SIDELINK_BYTES} bytes here, and 802.11p sends frames of ${settings.txUs} µs. Give --bytes ${SIDELINK_BYTES} to compare them at one size.`;
  return { ...job, scenario: { ...scenario, warnings: [...warnings, warning] } };
}
