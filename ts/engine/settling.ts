// Congestion control and sidelink's sensing need time, and a run that counts their start flatters or wrongs them.
import type { Scenario } from "../scenario/scenario.js";
import { messagesPerGrant } from "../scenario/sidelink/timing.js";
import { addon } from "./addon.js";
import type { Mac } from "./macs.js";
import { isSidelink } from "./sidelink.js";

/** In a run this many times as long, the start hardly weighs. */
const LONG_ENOUGH = 20;

interface Settling {
  readonly what: string;
  readonly settlesS: number;
}

function ofCongestion(macs: readonly Mac[]): Settling[] {
  const used = macs.flatMap(({ congestion, others }) => [congestion, others?.congestion]);
  return addon()
    .catalogue.congestions.filter(({ name }) => used.includes(name))
    .map(({ name, settlesS = 0 }) => ({ what: `dcc=${name}`, settlesS }));
}

/** The first resources are chosen with little heard. Few are left after twice their mean life. */
function ofSidelink({ settings, grid }: Scenario, macs: readonly Mac[]): Settling[] {
  // Aperiodic messages seldom fit a resource, so none lasts.
  if (settings.traffic === "aperiodic") return [];
  const cycleMs = grid.cycleNs / 1e6;
  const livesMs = macs
    .filter((mac) => isSidelink(mac) && mac.values.select === "sensing")
    .map(
      ({ values }) =>
        cycleMs * messagesPerGrant(Number(values["period-ms"] ?? cycleMs), Number(values.keep)),
    );
  return [
    { what: "Sidelink's sensing", settlesS: Math.round((2 * Math.max(0, ...livesMs)) / 1000) },
  ];
}

export function settlingWarnings(scenario: Scenario, macs: readonly Mac[]): string[] {
  const { settings, grid } = scenario;
  const roundS = (grid.cycles * grid.cycleNs) / 1e9;
  return [...ofCongestion(macs), ...ofSidelink(scenario, macs)].flatMap(({ what, settlesS }) =>
    settings.warmUpS < settlesS && roundS < LONG_ENOUGH * settlesS
      ? `${what} needs about ${settlesS} s to settle, and this run counts from ${settings.warmUpS} s to ${roundS} s. Give --warm-up ${settlesS}${roundS < 2 * settlesS ? ", and more --cycles or a longer trace" : ""}.`
      : [],
  );
}
