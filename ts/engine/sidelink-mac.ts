// The sidelink MACs as `--mac` offers them, and which parameters they refuse.
import { InputError } from "../common/errors.js";
import { FURTHER_PARAMETERS, mainParameters } from "../scenario/sidelink/parameters.js";
import type { PartKind } from "./addon-types.js";

export const SIDELINK_MACS: readonly PartKind[] = [
  {
    name: "lte-v2x",
    help: "LTE-V2X sidelink, mode 4",
    parameters: [...mainParameters("lte-v2x"), ...FURTHER_PARAMETERS],
  },
  {
    name: "nr-v2x",
    help: "NR-V2X sidelink, mode 2",
    parameters: [...mainParameters("nr-v2x"), ...FURTHER_PARAMETERS],
  },
];

export function mixedFleet(label: string): InputError {
  return new InputError(
    `${label}: sidelink cannot share a channel with another MAC. Leave share and --others out, and give each MAC its own --mac to compare them.`,
  );
}

/** Parameters that any other MAC takes, each with the value at which it does nothing, and why it is refused. */
const FOREIGN: Readonly<Record<string, readonly [idle: string, cause: string]>> = {
  dcc: ["none", "is 802.11p's congestion control, and sidelink's is not modelled"],
  offsets: ["fixed", "moves 802.11p's sending times, and sidelink selects its own"],
  delta: ["0", "models an error of CIDC's estimate, and sidelink has none"],
  "refresh-hz": ["0", "moves 802.11p's sending times, and sidelink selects its own"],
  "clock-error-us": ["0", "is not modelled for sidelink, whose slots lie on common time"],
};

export function checkSidelinkText(pairs: ReadonlyMap<string, string>, label: string): void {
  if (pairs.has("share")) throw mixedFleet(label);
  for (const [key, [idle, cause]] of Object.entries(FOREIGN)) {
    if ((pairs.get(key) ?? idle) !== idle)
      throw new InputError(`${label}: ${key} ${cause}. Leave it out.`);
  }
}

/** Each parameter that has no effect under some value of another. */
const VOIDED_BY: Readonly<Record<string, readonly [key: string, value: string]>> = {
  evm: ["emission", "off"],
  "rsrp-dbm": ["select", "random"],
  candidates: ["select", "random"],
  "first-select": ["select", "random"],
  "control-db": ["select", "random"],
};

export function checkSidelinkValues(
  values: Readonly<Record<string, unknown>>,
  label: string,
): void {
  if ("curve" in values && "sinr-db" in values)
    throw new InputError(`${label}: curve replaces sinr-db. Give one of them.`);
  for (const [name, [key, value]] of Object.entries(VOIDED_BY)) {
    if (name in values && values[key] === value)
      throw new InputError(`${label}: ${name} has no effect with ${key}=${value}. Leave it out.`);
  }
}
