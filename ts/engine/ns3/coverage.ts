// What the module for ns-3 can run. All else is refused by name.
import { InputError, show } from "../../common/errors.js";
import { mostPresent } from "../../scenario/layout.js";
import type { Scenario } from "../../scenario/scenario.js";
import type { Mac } from "../macs.js";

/** ns-3's work grows with their square, and at this many a simulated second takes minutes. */
const MOST_PRESENT = 5000;

const KINDS: readonly string[] = ["cidc", "dcf", "edca"];
const PARTS: Readonly<Record<string, readonly string[]>> = {
  estimator: ["exact", "table"],
  offsets: ["two-hop"],
};
const PARAMETERS: readonly string[] = [
  ...["m", "w", "like", "ac", "start", "timeout-ms", "horizon-us"],
  ...["report-bytes", "margin", "guard"],
];
/** At 0 these do nothing. */
const IDLE_AT_ZERO: readonly string[] = ["delta", "refresh-hz", "clock-error-us", "jitter-ms"];

export function notInNs3(what: string, remedy = "Leave it out"): InputError {
  return new InputError(
    `--simulator ns3 does not cover ${what}. ${remedy}, or leave --simulator out.`,
  );
}

export function checkMacsForNs3(macs: readonly Mac[]): void {
  for (const { name, kind, values } of macs) {
    if (!KINDS.includes(kind))
      throw notInNs3(`--mac ${show(name, 500)}`, `Give one of ${KINDS.join(", ")}`);
    for (const [key, value] of Object.entries(values)) {
      const isCovered =
        PARAMETERS.includes(key) ||
        PARTS[key]?.includes(String(value)) ||
        (value === 0 && IDLE_AT_ZERO.includes(key));
      if (!isCovered) throw notInNs3(`${key}=${value} in --mac ${kind}`);
    }
  }
}

export function checkScenarioForNs3({ layout, radio, settings }: Scenario): void {
  const { traffic, jitterMs, certificateBytes, bytes, rangeM } = settings;
  const { blocking, shadowingM, sinrDb, captureDb, sensingRangeM } = radio.settings;
  if (settings.radio === "3gpp-highway")
    throw notInNs3(
      "--radio 3gpp-highway",
      "Give --radio highway --path-loss 3gpp-highway for its path loss alone",
    );
  const given: Readonly<Record<string, unknown>> = {
    [`--traffic ${traffic}`]: traffic !== "periodic",
    "--jitter-ms": jitterMs,
    "--certificate-bytes": certificateBytes,
    "a list in --bytes": typeof bytes === "string",
    "--blocking": blocking && blocking !== "none",
    "--shadowing-m": shadowingM,
    "--sinr-db": typeof sinrDb === "number",
    "--capture-db": typeof captureDb === "number",
    "--sensing-range": sensingRangeM && sensingRangeM !== rangeM,
  };
  const flag = Object.keys(given).find((name) => given[name]);
  if (flag) throw notInNs3(flag);
  const present = mostPresent(layout);
  if (present > MOST_PRESENT)
    throw notInNs3(
      `more than ${MOST_PRESENT} vehicles at a time, and here are ${present}`,
      "Take fewer",
    );
}
