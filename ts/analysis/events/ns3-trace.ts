// Opens an ns-3 trace as a source of events.
import { plural } from "../../common/errors.js";
import { partOf, type TaskOptions } from "../../common/task.js";
import { VERSION } from "../../common/version.js";
import { EVENT_KINDS } from "../../engine/names.js";
import { Misread } from "../../mobility/limits.js";
import { readTrace } from "../../mobility/read.js";
import { domainLayout, traceLayout } from "../../scenario/layout.js";
import { buildScenario } from "../../scenario/scenario.js";
import { EVENTS_FORMAT, type EventBatch, type EventSource } from "./batch.js";
import { Converter, LATEST_RECEPTION_NS, Nodes, TICK_NS } from "./ns3-converter.js";
import { readNs3Lines } from "./ns3-lines.js";

export interface Ns3Options extends TaskOptions {
  readonly mobility?: string | undefined;
  readonly rangeM?: number | undefined;
  readonly binM?: number | undefined;
}

interface Survey {
  readonly nodes: number;
  readonly endS: number;
  readonly txUs: number;
  readonly warnings: string[];
}

async function survey(path: string, task: TaskOptions): Promise<Survey> {
  const skipped = { lines: 0 };
  const sentAt = new Map<string, number>();
  let [nodes, lastNs, receptions, flightNs] = [0, 0, 0, 0];
  for await (const lines of readNs3Lines(path, task, skipped)) {
    for (const { sent, timeNs, node, frame } of lines) {
      nodes = Math.max(nodes, node + 1);
      const startNs = sentAt.get(frame);
      if (sent) {
        sentAt.set(frame, timeNs);
        lastNs = timeNs;
      } else if (startNs !== undefined) {
        receptions++;
        flightNs += timeNs - startNs;
      }
    }
    for (const [frame, startNs] of sentAt)
      if (startNs < lastNs - LATEST_RECEPTION_NS) sentAt.delete(frame);
  }
  if (receptions === 0)
    throw new Misread(
      "no broadcast data frame in it is both sent and received. Give a trace of all nodes.",
    );
  const warnings = [
    ...(skipped.lines > 0
      ? [`Left out ${plural(skipped.lines, "line")} about other frames than broadcast data.`]
      : []),
    ...(lastNs > 1e10
      ? [
          "ns-3 prints six digits of time, so past 10 s collisions, causes of loss and the busy ratio are rough. PRR is not affected.",
        ]
      : []),
  ];
  return {
    nodes,
    endS: ((Math.floor(lastNs / TICK_NS) + 1) * TICK_NS) / 1e9,
    txUs: Math.max(1, Math.floor(flightNs / receptions / 1000)),
    warnings,
  };
}

export async function openNs3(path: string, options: Ns3Options): Promise<EventSource> {
  const { nodes: count, endS, txUs, warnings } = await survey(path, partOf(options, 0, 0.4));
  const { mobility, rangeM, binM, signal } = options;
  let layout = domainLayout(count);
  if (mobility === undefined) {
    if (rangeM !== undefined || binM !== undefined)
      throw new Misread("it has no positions, so --range and --bin-m need --mobility.");
    warnings.push("Without --mobility, every node is taken to be in range of every other.");
  } else {
    // ns-3 plays setdest literally, whoever wrote the file.
    layout = traceLayout(await readTrace(mobility, { ns2: "waypoints", endS, signal }));
  }
  const scenario = buildScenario(
    { ...layout, beginS: 0, durationS: endS },
    { txUs, rangeM, binM, rounds: 1 },
  );
  const { grid, settings } = scenario;
  const converter = new Converter(new Nodes(layout, count), grid);
  const ids = Array.from({ length: count }, (_, node) => String(node));
  const take = (): EventBatch => ({
    ...converter.events.take(),
    run: 0,
    round: 0,
    mac: "ns-3",
    ids,
  });
  const batches = async function* (): AsyncGenerator<EventBatch> {
    for await (const lines of readNs3Lines(path, partOf(options, 0.4, 1), { lines: 0 })) {
      for (const line of lines) {
        converter.take(line);
        if (converter.events.size >= 16384) yield take();
      }
    }
    converter.emitUpTo(Infinity);
    yield take();
    if (converter.beyondRange > 0)
      warnings.push(`${plural(converter.beyondRange, "reception")} beyond --range did not count.`);
  };
  const record = {
    command: "ns-3",
    layout: layout.kind,
    mobility: mobility ?? null,
    rounds: 1,
    cycles: grid.cycles,
    txUs,
    rangeM: settings.rangeM,
    binM: settings.binM,
  };
  const runs = [
    { mac: "ns-3", vehicles: count, rounds: 1, grid, ringMm: 0, gapNs: 0, holdNs: grid.txNs },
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
    close: async (): Promise<void> => undefined,
  };
}
