// ns-3 takes a frame's size, where the engine takes its airtime.
import { airtimeUs } from "../../scenario/radio.js";
import type { Scenario } from "../../scenario/scenario.js";
import { SETTINGS } from "../../scenario/settings.js";
import type { Mac } from "../macs.js";
import { notInNs3 } from "./coverage.js";

/** The MAC's header and checksum, LLC, and the fixed part of CidcHeader. */
const LEAST_BYTES = 30 + 8 + 13;
/** Padded, this still has no longer a body than the 2,304 bytes that 802.11 allows. */
const MOST_BYTES = 2300;

const mbpsOf = ({ settings }: Scenario): number => settings.mbps ?? SETTINGS.mbps.fallback;

/** The largest frame that has as many symbols as this airtime needs. */
function bytesIn(txUs: number, mbps: number): number {
  return Math.floor((Math.ceil((txUs - 40) / 8) * 8 * mbps - 22) / 8);
}

/**
 * Of the MAC's frames, with any report. They fill their last symbol, since ns-3.37 would otherwise send
 * only half of it. The airtime is as in Framing, in native/core/scenario.h.
 */
export function frameBytes(scenario: Scenario, mac: Mac): number {
  const { txUs } = scenario.settings;
  const mbps = mbpsOf(scenario);
  const usual = scenario.traffic.usualBytes;
  const report = Number(mac.values["report-bytes"] ?? 0);
  const wholeUs =
    usual === null ? txUs + 8 * Math.ceil(report / mbps) : airtimeUs(usual + report, mbps);
  const bytes = bytesIn(wholeUs, mbps);
  if (bytes - report >= LEAST_BYTES && wholeUs <= airtimeUs(MOST_BYTES, mbps)) return bytes;
  throw notInNs3(
    usual === null ? `--tx-us ${txUs}` : `--bytes ${usual}`,
    `Give --bytes from ${LEAST_BYTES} to ${MOST_BYTES - report}`,
  );
}

export function frameWarnings(scenario: Scenario): string[] {
  const { txUs } = scenario.settings;
  const sentUs = airtimeUs(bytesIn(txUs, mbpsOf(scenario)), mbpsOf(scenario));
  return sentUs === txUs
    ? []
    : [`ns-3 sends whole symbols of 8 µs, so a frame of ${txUs} µs takes ${sentUs} µs there.`];
}
