// The first pass over an ns-3 trace: who takes part, when, and with what frames.
import type { TaskOptions } from "../../common/task.js";
import { Misread } from "../../mobility/limits.js";
import { AirtimeGauge, type Airtimes } from "./airtime.js";
import { type Ns3File, TRACE_ALL_NODES } from "./lines.js";
import { readNs3Lines } from "./merge.js";
import { isAcknowledgement, isAnonymous, isMessage } from "./packet.js";
import { RecentSends, type Send } from "./recent.js";

export interface Survey {
  readonly files: readonly Ns3File[];
  /** The numbers of the nodes that send or receive any Wi-Fi frame, rising. */
  readonly nodes: readonly number[];
  /** Of the first and the last message sent. */
  readonly firstNs: number;
  readonly lastNs: number;
  /** What the time of the last message before `endNs` was rounded to. */
  readonly stepNs: number;
  readonly airtimes: Airtimes;
  /** Lines about other Wi-Fi frames than messages. */
  readonly otherLines: number;
  /** Whether frames without addresses stand beside signs of unicast. */
  readonly hidesUnicast: boolean;
  /** A node that sends or receives messages on more than one radio. */
  readonly nodeWithRadios: number | undefined;
}

export async function survey(
  files: readonly Ns3File[],
  endNs: number,
  task: TaskOptions,
): Promise<Survey> {
  const nodes = new Set<number>();
  const radios = new Map<number, string>();
  const recent = new RecentSends<Send>();
  const gauge = new AirtimeGauge();
  let [firstNs, lastNs, stepNs, otherLines] = [Infinity, 0, 0, 0];
  let [hasReception, hasAnonymous, hasAcknowledgement] = [false, false, false];
  let nodeWithRadios: number | undefined;
  for await (const lines of readNs3Lines(files, task)) {
    for (const line of lines) {
      const { node, radio, packet, timeNs } = line;
      nodes.add(node);
      if (!isMessage(packet)) {
        otherLines++;
        hasAcknowledgement ||= isAcknowledgement(packet);
        continue;
      }
      // A copy, because a slice of the line would keep its whole block in memory.
      if (!radios.has(node)) radios.set(node, structuredClone(radio));
      else if (radios.get(node) !== radio) nodeWithRadios ??= node;
      if (line.sent) {
        firstNs = Math.min(firstNs, timeNs);
        lastNs = timeNs;
        if (timeNs < endNs) stepNs = line.stepNs;
        hasAnonymous ||= isAnonymous(packet);
        recent.add(line, { startNs: timeNs });
        gauge.send(line);
        continue;
      }
      const sends = recent.like(line);
      if (sends.length === 0) continue;
      hasReception = true;
      gauge.receive(line, sends);
    }
  }
  if (!hasReception) {
    const fault =
      firstNs < Infinity
        ? "none of its broadcast frames is received"
        : `it has no ${otherLines > 0 ? "broadcast data among its" : "sent"} Wi-Fi frames`;
    throw new Misread(
      `${fault}. The analyzer needs a trace of all nodes that broadcast to each other. ${TRACE_ALL_NODES}`,
    );
  }
  return {
    files,
    nodes: [...nodes].sort((a, b) => a - b),
    firstNs,
    lastNs,
    stepNs,
    airtimes: gauge.finish(),
    otherLines,
    hidesUnicast: hasAnonymous && hasAcknowledgement,
    nodeWithRadios,
  };
}
