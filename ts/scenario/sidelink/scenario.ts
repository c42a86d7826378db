// The scenario of one sidelink MAC: the run's vehicles, traffic and propagation, with its own receiver.
import { InputError } from "../../common/errors.js";
import type { ErrorTable } from "../fading.js";
import { FARTHEST_SENSING_M, type Radio, withReceiver } from "../radio.js";
import type { Scenario } from "../scenario.js";
import type { Settings } from "../settings.js";
import { needsSplit, splitOf } from "../split/split.js";
import { checkSizes } from "../traffic.js";
import type { SidelinkChoice } from "./parameters.js";
import { type SidelinkSpec, sidelinkSpec } from "./spec.js";

/** A message's size unless `--bytes` gives one. */
export const SIDELINK_BYTES = 190;

/** The settings that only 802.11p uses, each with an example of what a sidelink MAC has in its place. */
export const ONLY_80211P = {
  txUs: "",
  mbps: "mcs=11",
  receiver: "",
  eifsUs: "",
  sinrDb: "sinr-db=5",
  errorTable: "curve=FILE.csv",
  sensingDbm: "rsrp-dbm=-110",
  busyDbm: "busy-dbm=-90",
  captureDb: "",
} as const satisfies Partial<Record<keyof Settings, string>>;

/** Its tables reach as far as the narrowest frame can be decoded, data or control. */
function radioFor({ radio, grid }: Scenario, spec: SidelinkSpec, label: string): Radio {
  const leastSinr = spec.neededSinr.reduce((a, b) => Math.min(a, b), spec.controlSinr);
  const leastWidth = spec.bytesByWidth.findIndex((bytes) => bytes > 0) + 1;
  const weakestMw = Math.max(spec.sensitivityMw, leastSinr * leastWidth * spec.subchannelNoiseMw);
  const own = withReceiver(radio, weakestMw, spec.neededSinr);
  if (!own)
    throw new InputError(
      `${label}: its frames can be decoded beyond ${FARTHEST_SENSING_M} m. Lower --power-dbm, raise --noise-dbm or the path loss, or give the MAC a sensitivity, as in sensitivity-dbm=-90.`,
    );
  return { ...own, sensingMm: Math.max(own.sensingMm, grid.rangeMm) };
}

export function sidelinkScenario(
  { ns3Receiver: _, split: __, ...scenario }: Scenario,
  choice: SidelinkChoice,
  curve?: ErrorTable,
): Scenario {
  const { radio, grid, settings, traffic } = scenario;
  if (!radio.physical) throw new Error("Sidelink was planned without a physical radio.");
  const bytes = settings.bytes ?? SIDELINK_BYTES;
  const surroundings = {
    traffic: settings,
    largestBytes: Math.max(...checkSizes(bytes, "bytes")) + (settings.certificateBytes ?? 0),
    cycleNs: grid.cycleNs,
    noiseMw: radio.physical.noiseMw,
  };
  const sidelink = sidelinkSpec(choice, surroundings, curve);
  const own: Scenario = {
    ...scenario,
    sidelink,
    radio: radioFor(scenario, sidelink, choice.label),
    grid: { ...grid, txNs: sidelink.slotNs },
    traffic: { ...traffic, usualBytes: traffic.usualBytes ?? SIDELINK_BYTES },
    settings: { ...settings, bytes, mbps: null },
  };
  // It hears farther than 802.11p senses, so its regions need margins of their own.
  const split = settings.split === "auto" ? splitOf(own) : undefined;
  if (!split && needsSplit(own.layout))
    throw new InputError(
      `${choice.label}: a scene this large runs only in regions, and its vehicles reach too much of it. Give fewer --cycles or --vehicles.`,
    );
  return { ...own, ...(split && { split }) };
}
