// Scripted event traces of a sidelink MAC with 4 subchannels and slots of 1 ms, on a road with a range of 100 m.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { EVENT_KINDS, LOSS_CAUSES } from "../../ts/engine/names.js";
import { ColumnBuilder, KIND } from "../../ts/events/batch.js";
import { CsvEncoder } from "../../ts/events/csv-file.js";
import { scratch } from "./files.js";

const RUN = {
  mac: "lte-v2x",
  rounds: 1,
  ringMm: 0,
  gapNs: 0,
  holdNs: 1e6,
  sidelink: { slotNs: 1e6, subchannels: 4, repeatSlots: 15, bytes: 190 },
  grid: {
    ...{ beginS: 0, originM: [0, 0], cycles: 1, cycleNs: 1e8, txNs: 1e6, oneDomain: false },
    ...{ rangeMm: 1e5, binMm: 5e4, zoneFromMm: 0, zoneToMm: 1e9, cyclesPerPeriod: 1 },
    ...{ stretchMm: 1e6, stretches: 1, stretchesAlongY: false },
  },
};

/**
 * `placesM` has each vehicle's x. A message is `{ id, atMs, selects, copies, heard, lost, expiresMs }`. Its
 * copies are [slot, first subchannel, width], and `heard` has the copy that each receiver decodes.
 * A move is [id, ms, x], and `more` replaces fields of the header.
 */
export function sidelinkTrace(placesM, messages, { moves = [], untilMs = Infinity, ...more } = {}) {
  const ids = Object.keys(placesM);
  const of = (id) => ({ vehicle: ids.indexOf(id), xMm: 1000 * placesM[id], yMm: 0 });
  const events = ids.map((id) => ({ kind: KIND.move, timeNs: 0, group: 0, ...of(id) }));
  for (const [id, ms, xM] of moves)
    events.push({ kind: KIND.move, timeNs: ms * 1e6, group: 0, ...of(id), xMm: 1000 * xM });
  for (const { id, atMs, selects, copies = [], heard = {}, lost = [], expiresMs } of messages) {
    const add = (kind, ms, fields = {}) =>
      events.push({ kind, timeNs: ms * 1e6, generatedNs: atMs * 1e6, ...of(id), ...fields });
    const to = (other) => ({
      receiver: ids.indexOf(other),
      distanceMm: 1000 * Math.abs(placesM[other] - placesM[id]),
    });
    add(KIND.generate, atMs);
    if (selects) add(KIND.select, atMs);
    if (expiresMs) add(KIND.expire, expiresMs);
    for (const [copy, [slot, subchannel, subchannels]] of copies.entries())
      add(KIND.send, slot, { subchannel, subchannels, copy, airtimeNs: 1e6, bytes: 190, group: 0 });
    for (const [other, copy] of Object.entries(heard))
      add(KIND.receive, copies[copy][0] + 1, to(other));
    const reason = LOSS_CAUSES.indexOf("directCollision");
    for (const other of lost) add(KIND.drop, copies.at(-1)[0] + 1, { ...to(other), reason });
  }
  const header = {
    ...{ format: 1, version: "0", scenario: { command: "run" }, warnings: [] },
    runs: [{ ...RUN, vehicles: ids.length }],
    kinds: EVENT_KINDS,
    isPartial: untilMs < Infinity,
    ...more,
  };
  const builder = new ColumnBuilder();
  for (const event of events.sort((a, b) => a.timeNs - b.timeNs))
    if (event.timeNs < untilMs * 1e6 && header.kinds.includes(EVENT_KINDS[event.kind]))
      builder.add(event);
  const encoder = new CsvEncoder(header, ids);
  const batch = { ...builder.take(), run: 0, round: 0, mac: RUN.mac, ids };
  const path = join(scratch(), "events.csv");
  writeFileSync(path, encoder.begin() + encoder.encode(batch) + encoder.end());
  return path;
}
