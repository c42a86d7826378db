// Runs rounds of a user's protocol on this thread, where the engine and the protocol take turns.
import { setImmediate } from "node:timers/promises";
import { addon } from "../addon.js";
import type { NativeBatch } from "../addon-types.js";
import type { Tallies } from "../sums.js";
import { addRounds, joinRounds } from "../tallies.js";
import { Host } from "./host.js";
import { importProtocol } from "./import.js";
import { addressesOf, loadingStream, mathRandom } from "./random.js";
import { Recorder } from "./recorder.js";
import { CELL, type Events, type RoundsOrder } from "./wire.js";

const MOST_UNREAD = 3;

async function runRound(
  { job, scenario, groupScripts, unread }: RoundsOrder,
  round: number,
  io: Float64Array,
  send: (events: Events) => void,
): Promise<Tallies> {
  io[CELL.round] = round;
  mathRandom.source = loadingStream(scenario.seed, round);
  const recorders = groupScripts.map((one) => one && new Recorder(one.script, io));
  const protocols = [];
  for (const [group, groupScript] of groupScripts.entries()) {
    io[CELL.group] = group;
    const protocol =
      groupScript && recorders[group]?.hosted(await importProtocol(groupScript.script, io));
    protocols.push(protocol && { ...groupScript, protocol });
  }
  io[CELL.isInside] = 0;
  const cyclesBefore = io[CELL.cyclesDone];
  const host = {
    ...new Host(io, scenario, protocols, addressesOf(scenario, round)).calls(),
    progress: (cycles: number): void => {
      io[CELL.cyclesDone] = cyclesBefore + cycles;
    },
    events: ({ events }: NativeBatch): void => {
      while (Atomics.load(unread, 0) >= MOST_UNREAD) Atomics.wait(unread, 0, MOST_UNREAD);
      Atomics.add(unread, 0, 1);
      send({ round, events });
    },
  };
  io[CELL.hasStarted] = 1;
  const report = addon().runHere({ ...job, firstRound: round, rounds: 1 }, host);
  if (!("results" in report)) throw new Error(Object.values(report)[0]);
  // The protocol's promises settle now, and not as the next round loads.
  [io[CELL.hasStarted], io[CELL.isInside]] = [0, 1];
  await setImmediate();
  const withRecorded = (tallies: Tallies, group: number): Tallies => {
    io[CELL.group] = group;
    return recorders[group]?.addedTo(tallies) ?? tallies;
  };
  const [first] = report.results;
  return {
    ...withRecorded(first, 0),
    ...(first.others && { others: withRecorded(first.others, 1) }),
  };
}

/** The order's first round, and those after it for as long as the thread is as good as new. */
export async function runRounds(
  order: RoundsOrder,
  io: Float64Array,
  send: (events: Events) => void,
  isReusable: () => boolean,
): Promise<Tallies> {
  const parts: Tallies[] = [];
  let round = order.fromRound;
  do {
    addRounds(parts, await runRound(order, round, io, send));
  } while (++round < order.toRound && isReusable());
  return joinRounds(parts);
}
