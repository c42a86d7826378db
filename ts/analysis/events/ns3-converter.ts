// An ns-3 trace as our events. It has only sends and successful receptions, so a vehicle in range
// that reports none has dropped the frame, and the cause is inferred from the frames that overlap it.
import { show } from "../../common/errors.js";
import { LOSS_CAUSES, type LossCause } from "../../engine/names.js";
import { Misread } from "../../mobility/limits.js";
import type { Layout } from "../../scenario/layout.js";
import type { Grid } from "../../scenario/scenario.js";
import { ColumnBuilder, KIND } from "./batch.js";
import type { Ns3Line } from "./ns3-lines.js";

export const TICK_NS = 1e8;
/** ns-3 prints six digits of time, so late in a run a reception can seem this much later than it was. */
export const LATEST_RECEPTION_NS = 3e7;

/** Where each node is, as ns-3 has it: at every instant, and standing still before and after its track. */
export class Nodes {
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

export class Converter {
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
