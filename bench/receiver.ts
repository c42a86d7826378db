// --receiver ns3 beside real ns-3.
import type { Figure } from "../ts/figures/figure.js";
import type { ReplayOptions } from "../ts/index.js";
import { both, delayOf, onTrace, prrGap, prrOf, TWO_HOP } from "./beside-ns3.js";
import { report } from "./measure.js";

/**
 * Fixed offsets repeat themselves, so short rounds will do. Two-hop offsets need time to settle. Rounds
 * differ more on the disk, and most where two-hop's slots run out.
 */
function lengthFor(mac: string, trace: string, radio: string): ReplayOptions {
  if (mac !== TWO_HOP) return { rounds: radio === "disk" ? 5 : 2, cycles: 10 };
  return { rounds: trace === "jam" && radio === "disk" ? 8 : 1, cycles: 50, warmUpS: 3 };
}

export async function checkReceiver(): Promise<Figure[]> {
  for (const trace of ["dense", "jam"]) {
    const plan = await onTrace(trace);
    for (const radio of ["disk", "highway"] as const) {
      for (const mac of ["dcf", "edca", "cidc", TWO_HOP]) {
        const length = lengthFor(mac, trace, radio);
        const found = await both(plan({ mac, radio, receiver: "ns3", ...length }));
        const [ours, theirs] = found;
        report(
          `${trace}, ${radio}, ${mac}: gap in PRR`,
          Math.abs(prrOf(ours) - prrOf(theirs)),
          { most: 0.01 },
          `${prrOf(theirs).toFixed(4)} in ns-3; ours ${prrGap(found)}`,
        );
        report(
          "  gap in delay, µs",
          Math.abs(delayOf(ours) - delayOf(theirs)),
          { most: Math.max(10, Math.floor(delayOf(theirs) / 10)) },
          `${delayOf(theirs).toFixed(1)} µs in ns-3; ours ${delayOf(ours).toFixed(1)}`,
        );
      }
    }
  }
  return [];
}
