// Who wins at what, in one sentence.
import { groupBy } from "../common/group-by.js";
import { settingsLabel, varyingSettings } from "../results/format.js";
import { labelled } from "../results/labels.js";
import type { Result } from "../results/results.js";
import { ratesDiffer } from "../results/sending-rates.js";
import { criteriaFor, isClearlyBetter } from "./comparison.js";

/** Plain words, or the name of a MAC. */
export type Phrase = string | { readonly label: string };

const list = (items: readonly string[], type: "conjunction" | "disjunction"): string =>
  new Intl.ListFormat("en-GB", { type }).format(items);

/** A MAC wins at a point if it is clearly better than each of the others there. */
export function whoWins(given: readonly Result[]): Phrase[] {
  const varying = varyingSettings(given);
  const points = groupBy(labelled(given), (result) => settingsLabel(result, varying));
  const contests = [...points].filter(([, macs]) => macs.length > 1);
  if (contests.length === 0) return [];
  const feats = new Map<string, string[]>();
  const open: string[] = [];
  for (const { name, criterion } of criteriaFor(contests.some(([, macs]) => ratesDiffer(macs)))) {
    if (given.every(({ metrics }) => metrics[name].mean === null)) continue;
    const wins = new Map<string, string[]>();
    for (const [point, macs] of contests) {
      const best = macs.find((ours) =>
        macs.every((theirs) => ours === theirs || isClearlyBetter(name, ours, theirs)),
      );
      if (best) wins.set(best.label, [...(wins.get(best.label) ?? []), point]);
    }
    if (wins.size === 0) open.push(criterion.topic);
    for (const [label, at] of wins) {
      const some =
        at.length <= 2 ? list(at, "conjunction") : `${at.length} of ${contests.length} points`;
      const where =
        contests.length === 1
          ? ""
          : at.length === contests.length
            ? " throughout"
            : ` (at ${some})`;
      feats.set(label, [...(feats.get(label) ?? []), criterion.best + where]);
    }
  }
  const clauses: Phrase[][] = [...feats].map(([label, own]) => [
    { label },
    ` has ${list(own, "conjunction")}`,
  ]);
  if (open.length > 0)
    clauses.push([
      `${clauses.length > 0 ? "no" : "No"} MAC is clearly ahead in ${list(open, "disjunction")}`,
    ]);
  return clauses.flatMap((clause, i) => [...clause, i === clauses.length - 1 ? "." : "; "]);
}
