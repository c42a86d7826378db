import { addon } from "../../ts/engine/addon.js";
import { runJob } from "../../ts/engine/engine.js";
import { rulePath } from "../../ts/engine/mac-text.js";
import { macContext, parseMacs } from "../../ts/engine/macs.js";
import { EVENT_KINDS, LOSS_CAUSES } from "../../ts/engine/names.js";
import { loadRules } from "../../ts/engine/rules.js";
import { byTechnology } from "../../ts/engine/sidelink.js";
import { domainLayout } from "../../ts/scenario/layout.js";
import { buildScenario } from "../../ts/scenario/scenario.js";

export const ROAD_LOOPS = ["per-link", ...addon().catalogue.instructionSets];
export const LOOPS = ["plain", "auto", ...ROAD_LOOPS];
export const SENDER_KINDS = ["generate", "backoff", "send", "expire"];

const loaded = new Map();

/** A MAC's text, or `{ mac, others }`. */
async function parse(given, scenario) {
  const { mac = given, others } = given;
  const path = rulePath(mac) ?? rulePath(others ?? "dcf");
  if (!loaded.has(path)) loaded.set(path, await loadRules(path));
  return parseMacs(mac, macContext(scenario, loaded.get(path), others));
}

/** One round, with its events as plain objects. `offsets` are in mini-slots. */
export async function simulate(
  layout,
  settings,
  mac,
  { loop = "auto", kinds = SENDER_KINDS, offsets, vehicles, ...more } = {},
) {
  const scenario = buildScenario(layout, { rounds: 1, ...settings });
  const events = [];
  const take = ({ events: batch }) => {
    for (let i = 0; i < batch.kind.length; i++) {
      events.push({
        kind: EVENT_KINDS[batch.kind[i]],
        timeNs: batch.timeNs[i],
        slot: Math.floor(batch.timeNs[i] / 13000),
        vehicle: batch.vehicle[i],
        generatedNs: batch.generatedNs[i],
        receiver: batch.receiver[i],
        distanceMm: batch.distanceMm[i],
        reason: LOSS_CAUSES[batch.reason[i]],
        sensed: batch.sensed[i],
        counter: batch.counter[i],
        estimate: batch.estimate[i],
        intensity: batch.intensity[i],
        airtimeNs: batch.airtimeNs[i],
        group: batch.group[i],
        subchannel: batch.subchannel[i],
        subchannels: batch.subchannels[i],
        copy: batch.copy[i],
      });
    }
  };
  const mask = kinds.reduce((bits, kind) => bits | (1 << EVENT_KINDS.indexOf(kind)), 0);
  const macs = "kind" in Object(mac) ? [mac] : await parse(mac, scenario);
  const { tallies } = await runJob({
    scenario: macs.length === 1 ? byTechnology({ scenario, macs })[0].scenario : scenario,
    macs,
    loop,
    ...more,
    offsetsNs: offsets && Float64Array.from(offsets, (slots) => Math.round(slots * 13000)),
    events: mask ? { kinds: mask, vehicles, fromNs: 0, toNs: 1e18, take } : undefined,
  });
  return {
    events,
    tallies: tallies[0],
    scenario,
    of: (kind) => events.filter((event) => event.kind === kind),
  };
}

/** Vehicles standing at these x, in metres. */
export function standing(...xs) {
  return {
    ...domainLayout(xs.length),
    kind: "line",
    xMm: Int32Array.from(xs, (x) => Math.round(x * 1000)),
  };
}

/** Each track is a list of [ms, x in m, y in m]. */
export function moving(tracks, durationS) {
  const samples = tracks.flat();
  const firstSample = [0];
  for (const track of tracks) firstSample.push(firstSample.at(-1) + track.length);
  return {
    ...domainLayout(tracks.length),
    kind: "trace",
    durationS,
    firstSample: Uint32Array.from(firstSample),
    timeMs: Int32Array.from(samples, ([ms]) => ms),
    xMm: Int32Array.from(samples, ([, x]) => Math.round(x * 1000)),
    yMm: Int32Array.from(samples, ([, , y = 0]) => Math.round(y * 1000)),
  };
}
