// An ns-3 trace as our events. It has only sends and successful receptions, so a vehicle in range
// that reports none has dropped the frame, and the cause is inferred from the frames that overlap it.
import { plural, show } from "../../common/errors.js";
import { partOf, type TaskOptions } from "../../common/task.js";
import { VERSION } from "../../common/version.js";
import { EVENT_KINDS, LOSS_CAUSES, type LossCause } from "../../engine/names.js";
import { Misread } from "../../mobility/limits.js";
import { readTrace } from "../../mobility/read.js";
import { domainLayout, type Layout, traceLayout } from "../../scenario/layout.js";
import { buildScenario, type Grid } from "../../scenario/scenario.js";
import { ColumnBuilder, EVENTS_FORMAT, type EventBatch, type EventSource, KIND } from "./batch.js";
import { type Ns3Line, readNs3Lines } from "./ns3-lines.js";

export interface Ns3Options extends TaskOptions {
  readonly mobility?: string | undefined;
  readonly rangeM?: number | undefined;
  readonly binM?: number | undefined;
}

const TICK_NS = 1e8;
/** ns-3 prints six digits of time, so late in a run a reception can seem this much later than it was. */
const LATEST_RECEPTION_NS = 3e7;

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

/** Where each node is, as ns-3 has it: at every instant, and standing still before and after its track. */
class Nodes {
  private readonly samples: number[][];
  private readonly next: Uint32Array;

  constructor(
    private readonly layout: Layout,
    readonly count: number,
  ) {
    this.samples = Array.from({ length: count }, () => []);
    this.next = new Uint32Array(count);
    for (let track = 0; track + 1 < layout.firstSample.length; track++) {
      const list = this.samples[Number(layout.ids?.[track] ?? track)];
      for (let s = layout.firstSample[track]; list && s < layout.firstSample[track + 1]; s++)
        list.push(s);
    }
    const missing = this.samples.findIndex((list) => list.length === 0);
    if (missing >= 0) {
      throw new Misread(
        `the --mobility file has no vehicle ${show(String(missing))}. Give the file that ns-3 read, whose ids are the nodes' numbers.`,
      );
    }
  }

  /** Times must not go back. */
  at(timeNs: number): [Int32Array, Int32Array] {
    const { timeMs, xMm, yMm, beginS } = this.layout;
    const nowMs = timeNs / 1e6 - 1000 * beginS;
    const [x, y] = [new Int32Array(this.count), new Int32Array(this.count)];
    for (let node = 0; timeMs && node < this.count; node++) {
      const list = this.samples[node];
      while (this.next[node] < list.length && timeMs[list[this.next[node]]] <= nowMs)
        this.next[node]++;
      const [a, b] = [
        list[Math.max(0, this.next[node] - 1)],
        list[Math.min(list.length - 1, this.next[node])],
      ];
      const share = a === b ? 0 : (nowMs - timeMs[a]) / (timeMs[b] - timeMs[a]);
      x[node] = Math.round(xMm[a] + (xMm[b] - xMm[a]) * share);
      y[node] = Math.round(yMm[a] + (yMm[b] - yMm[a]) * share);
    }
    return [x, y];
  }
}

interface Frame {
  readonly key: string;
  readonly sender: number;
  readonly startNs: number;
  readonly receivers: Set<number>;
  /** In-range nodes and their distances, once the frame has started. */
  readonly reached: Map<number, number>;
}

class Converter {
  readonly events = new ColumnBuilder();
  beyondRange = 0;
  private readonly byKey = new Map<string, Frame>();
  private readonly unsent: Frame[] = [];
  private readonly onAir: Frame[] = [];
  private ended: Frame[] = [];
  private nextTickNs = 0;

  constructor(
    private readonly nodes: Nodes,
    private readonly grid: Grid,
  ) {}

  take({ sent, timeNs, node, frame: key }: Ns3Line): void {
    if (!sent) {
      this.byKey.get(key)?.receivers.add(node);
      return;
    }
    const frame: Frame = {
      key,
      sender: node,
      startNs: timeNs,
      receivers: new Set(),
      reached: new Map(),
    };
    this.byKey.set(key, frame);
    this.unsent.push(frame);
    this.emitUpTo(timeNs - LATEST_RECEPTION_NS);
  }

  emitUpTo(limitNs: number): void {
    for (;;) {
      const tickNs = this.nextTickNs < this.grid.cycles * TICK_NS ? this.nextTickNs : Infinity;
      const endNs = (this.onAir[0]?.startNs ?? Infinity) + this.grid.txNs;
      const now = Math.min(tickNs, endNs, this.unsent[0]?.startNs ?? Infinity);
      if (now >= limitNs) return;
      if (now === tickNs) this.move(now);
      else if (now === endNs) this.end(this.onAir.splice(0, 1)[0], now);
      else this.start(this.unsent.splice(0, 1)[0]);
    }
  }

  private move(timeNs: number): void {
    const [x, y] = this.nodes.at(timeNs);
    for (let vehicle = 0; vehicle < x.length; vehicle++) {
      this.events.add({ kind: KIND.move, timeNs, vehicle, xMm: x[vehicle], yMm: y[vehicle] });
    }
    this.nextTickNs = this.grid.oneDomain ? Infinity : timeNs + TICK_NS;
  }

  private start(frame: Frame): void {
    const { sender: vehicle, startNs: timeNs } = frame;
    const [x, y] = this.nodes.at(timeNs);
    for (let node = 0; node < x.length; node++) {
      const distanceMm = Math.ceil(
        Math.sqrt((x[node] - x[vehicle]) ** 2 + (y[node] - y[vehicle]) ** 2),
      );
      if (node !== vehicle && distanceMm <= this.grid.rangeMm) frame.reached.set(node, distanceMm);
    }
    for (const kind of [KIND.generate, KIND.send]) {
      this.events.add({
        kind,
        timeNs,
        vehicle,
        generatedNs: timeNs,
        xMm: x[vehicle],
        yMm: y[vehicle],
      });
    }
    this.onAir.push(frame);
  }

  private end(frame: Frame, timeNs: number): void {
    this.ended = this.ended.filter(({ startNs }) => frame.startNs - startNs < this.grid.txNs);
    const overlapping = [...this.ended, ...this.onAir];
    for (const [receiver, distanceMm] of frame.reached) {
      const reason = frame.receivers.delete(receiver)
        ? -1
        : LOSS_CAUSES.indexOf(causeOfLoss(frame, receiver, overlapping));
      const kind = reason < 0 ? KIND.receive : KIND.drop;
      this.events.add({
        kind,
        timeNs,
        vehicle: frame.sender,
        generatedNs: frame.startNs,
        receiver,
        distanceMm,
        reason,
        sensed: 1,
      });
    }
    this.beyondRange += frame.receivers.size;
    this.ended.push(frame);
    if (this.byKey.get(frame.key) === frame) this.byKey.delete(frame.key);
  }
}

function causeOfLoss(frame: Frame, receiver: number, overlapping: readonly Frame[]): LossCause {
  if (overlapping.some(({ sender }) => sender === receiver)) return "receiverSending";
  const heard = overlapping.filter(({ reached }) => reached.has(receiver));
  if (heard.length === 0) return "noise";
  return heard.some(({ reached }) => reached.has(frame.sender))
    ? "directCollision"
    : "hiddenTerminal";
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
