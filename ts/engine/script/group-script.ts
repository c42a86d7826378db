// What a worker must know of one group's MAC to run its protocol.
import type { Scenario } from "../../scenario/scenario.js";
import { SETTINGS } from "../../scenario/settings.js";
import { checkSizes } from "../../scenario/traffic.js";
import type { Mac } from "../macs.js";
import type { RunSettings } from "./protocol.js";
import type { GroupScript } from "./wire.js";

function runSettingsOf(
  { grid, layout, ns3Receiver, settings, traffic }: Scenario,
  mac: Mac,
): RunSettings {
  const { bytes, certificateBytes } = settings;
  return {
    durationUs: (grid.cycles * grid.cycleNs) / 1000,
    rateHz: settings.rateHz,
    traffic: settings.traffic,
    jitterMs: Number(mac.values["traffic:jitter-ms"] ?? 0),
    bytes: traffic.usualBytes,
    mostBytes:
      bytes === null ? null : Math.max(...checkSizes(bytes, "bytes")) + (certificateBytes ?? 0),
    mbps: settings.mbps ?? SETTINGS.mbps.fallback,
    rangeM: settings.rangeM,
    ringM: layout.ringMm > 0 ? layout.ringMm / 1000 : null,
    radio: settings.radio,
    receiver: ns3Receiver ? "ns3" : "ideal",
    eifsUs: ns3Receiver ? ns3Receiver.eifsNs / 1000 : null,
  };
}

function timedBy({ congestion, offsets, refreshedShare, traffic }: Mac): GroupScript["timedBy"] {
  if (offsets) return { option: `offsets=${offsets}`, keeps: "nothing" };
  if (traffic !== undefined && traffic !== "periodic")
    return { option: `--traffic ${traffic}`, keeps: traffic === "cam" ? "offset" : "nothing" };
  if (congestion) return { option: `dcc=${congestion}`, keeps: "most" };
  return refreshedShare > 0 ? { option: "refresh-hz", keeps: "most" } : undefined;
}

export function groupScriptOf(scenario: Scenario, mac: Mac | undefined): GroupScript | undefined {
  if (!mac?.script) return undefined;
  const entries = Object.keys(mac.script.parameters).map((name) => [
    name,
    Number(mac.values[name]),
  ]);
  return {
    script: mac.script,
    parameters: Object.fromEntries(entries),
    settings: runSettingsOf(scenario, mac),
    timedBy: timedBy(mac),
  };
}
