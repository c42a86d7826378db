// How a warning names the results that it is about.
import { plural } from "../common/errors.js";
import { settingsLabel, varyingSettings } from "./format.js";
import { labelled } from "./labels.js";
import type { Result } from "./results.js";

const MOST_NAMED = 4;

/** Of those that pass the test. Undefined if none does. */
export function namesOf(
  results: readonly Result[],
  isAffected: (result: Result) => boolean,
): string | undefined {
  const varying = varyingSettings(results);
  const names = labelled(results)
    .filter(isAffected)
    .map((one) => one.label + (varying.length > 0 ? ` at ${settingsLabel(one, varying)}` : ""));
  const more =
    names.length > MOST_NAMED ? `; and ${plural(names.length - MOST_NAMED, "more result")}` : "";
  return names.length > 0 ? names.slice(0, MOST_NAMED).join("; ") + more : undefined;
}
