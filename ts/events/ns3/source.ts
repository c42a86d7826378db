// Opens an ns-3 trace as a source of events.

import { plural } from "../../common/errors.js";
import { partOf, type TaskOptions } from "../../common/task.js";
import { VERSION } from "../../common/version.js";
import { EVENT_KINDS } from "../../engine/names.js";
import { NOTHING_MOVES } from "../../mobility/checks/index.js";
import { Misread } from "../../mobility/limits.js";
import { readTrace } from "../../mobility/read.js";
import { domainLayout, type Layout, traceLayout } from "../../scenario/layout.js";
import { buildScenario } from "../../scenario/scenario.js";
import { EVENTS_FORMAT, type EventBatch, type EventSource, type Unknown } from "../batch.js";
import type { FilterOptions } from "../filter-options.js";
import { type Caveat, matchCaveats, surveyCaveats } from "./caveats.js";
import { Converter, TICK_NS } from "./converter.js";
import type { Ns3File } from "./lines.js";
import { Matcher } from "./matcher.js";
import { readNs3Lines } from "./merge.js";
import { isMessage } from "./packet.js";
import { Places } from "./places.js";
import { settledNs } from "./recent.js";
import { survey } from "./survey.js";

/** The analyzer applies the filters. Here they only decide what the trace can tell. */
export interface Ns3Options extends FilterOptions, TaskOptions {
  readonly mobility?: string | undefined;
  readonly rangeM?: number | undefined;
  readonly binM?: number | undefined;
}

const BATCH_EVENTS = 16384;

async function layoutOf(
  nodes: number,
  endS: number,
  { mobility, rangeM, binM, signal }: Ns3Options,
  warnings: string[],
): Promise<Layout> {
  if (mobility === undefined) {
    if (rangeM !== undefined || binM !== undefined)
      throw new Misread("it has no positions, so --range and --bin-m need --mobility.");
    warnings.push("Without --mobility, every node is taken to be in range of every other.");
    return domainLayout(nodes);
  }
  // ns-3 plays setdest literally, whoever wrote the file.
  const trace = await readTrace(mobility, { ns2: "waypoints", endS, signal });
  // Nodes that stand still are usual in ns-3.
  for (const warning of trace.warnings)
    if (warning !== NOTHING_MOVES) warnings.push(`--mobility: ${warning}`);
  return traceLayout(trace);
}

export async function openNs3(
  files: readonly Ns3File[],
  options: Ns3Options,
): Promise<EventSource> {
  const [fromNs, toNs] = [options.beginS ?? 0, options.endS ?? Infinity].map((s) => s * 1e9);
  const found = await survey(files, toNs, partOf(options, 0, 0.4));
  const { nodes, airtimes } = found;
  const warnings: string[] = [];
  const unknowns = new Set<Unknown>();
  const note = (caveat: Caveat): void => {
    warnings.push(caveat.warning);
    for (const unknown of caveat.unknowns ?? []) unknowns.add(unknown);
  };
  surveyCaveats(found).forEach(note);

  // An idle start would lower the busy ratio, and count as a silence between every pair.
  const beginNs = Math.floor(found.firstNs / TICK_NS) * TICK_NS;
  const endNs = (Math.floor(found.lastNs / TICK_NS) + 1) * TICK_NS;
  const layout = await layoutOf(nodes.length, endNs / 1e9, options, warnings);
  const places = new Places(layout, nodes);
  if (places.unused > 0) {
    warnings.push(
      `Left out ${plural(places.unused, "node")} of the --mobility file with no Wi-Fi frame sent or received.`,
    );
  }
  const txUs = airtimes.areMixed ? undefined : airtimes.usualUs;
  const { grid, settings } = buildScenario(
    { ...layout, beginS: beginNs / 1e9, durationS: (endNs - beginNs) / 1e9 },
    // Without one airtime, frames are instants, and all that rests on their length is null.
    { txUs: txUs ?? 1, rangeM: options.rangeM, binM: options.binM, rounds: 1 },
  );

  const converter = new Converter(places, grid, beginNs);
  const matcher = new Matcher(
    places,
    airtimes,
    grid.rangeMm,
    files.length === 1,
    (ns) => ns >= fromNs && ns < toNs,
  );
  const vehicles = new Map(nodes.map((node, vehicle) => [node, vehicle]));
  const ids = nodes.map(String);
  const take = (): EventBatch => ({
    ...converter.events.take(),
    run: 0,
    round: 0,
    mac: "ns-3",
    ids,
  });
  const batches = async function* (): AsyncGenerator<EventBatch> {
    for await (const lines of readNs3Lines(files, partOf(options, 0.4, 1))) {
      for (const line of lines) {
        const vehicle = vehicles.get(line.node);
        if (vehicle === undefined)
          throw new Misread("it changed while it was read. Let ns-3 finish first.");
        if (!isMessage(line.packet)) continue;
        if (line.sent) converter.add(matcher.send(line, vehicle));
        else matcher.receive(line, vehicle);
        converter.emitUpTo(settledNs(line));
        if (converter.events.size >= BATCH_EVENTS) yield take();
      }
    }
    converter.emitUpTo(Infinity);
    yield take();
    matchCaveats(matcher.matches, (options.zone ?? options.vehicle) === undefined).forEach(note);
    if (converter.beyondRange > 0)
      warnings.push(`${plural(converter.beyondRange, "reception")} beyond --range did not count.`);
  };
  const record = {
    command: "ns-3",
    layout: layout.kind,
    mobility: options.mobility ?? null,
    rounds: 1,
    cycles: grid.cycles,
    txUs: txUs ?? null,
    rangeM: settings.rangeM,
    binM: settings.binM,
  };
  const runs = [
    {
      mac: "ns-3",
      vehicles: nodes.length,
      rounds: 1,
      grid,
      ringMm: 0,
      gapNs: 0,
      holdNs: grid.txNs,
    },
  ];
  return {
    header: {
      format: EVENTS_FORMAT,
      version: VERSION,
      scenario: record,
      warnings,
      runs,
      kinds: EVENT_KINDS,
      isPartial: false,
    },
    batches: batches(),
    hasGeneration: false,
    unknowns,
    close: async (): Promise<void> => undefined,
  };
}
