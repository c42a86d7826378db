// Events as lines in the manner of ns-3's ASCII traces: a letter, the time, the node's path, the details.
import { LOSS_CAUSES } from "../engine/names.js";
import { type Encoder, EVENTS_FORMAT, type EventBatch, type EventHeader, KIND } from "./batch.js";

export const TEXT_HEAD = "# cidc-sim events";

/** By event kind. */
const LETTERS = "+btrdxsmliog";
const SOURCES: readonly string[] = [
  "Mac/Generate",
  "Mac/Backoff",
  "Phy/Tx",
  "Phy/RxOk",
  "Phy/RxDrop",
  "Mac/Expire",
  "Phy/Sense",
  "Mobility/Move",
  "Mobility/Leave",
  "Phy/Interfere",
  "Mac/Shift",
  "Mac/Select",
];

const SIDELINK_COLUMNS = ["subchannel", "subchannels", "copy"] as const;

export class TextEncoder implements Encoder {
  private section = "";

  constructor(private readonly header: EventHeader) {}

  begin(): string {
    return `${TEXT_HEAD}, format ${EVENTS_FORMAT}\n`;
  }

  encode(b: EventBatch): string {
    const { grid, gaps, sidelink } = this.header.runs[b.run];
    const { beginS, originM } = grid;
    const varies = (gaps ?? sidelink) !== undefined;
    const seconds = (ns: number): string => (beginS + ns / 1e9).toFixed(9);
    const metres = (mm: number, axis: number): string => (originM[axis] + mm / 1000).toFixed(3);
    const resources = sidelink
      ? ` slot ${sidelink.slotNs / 1e9} subchannels ${sidelink.subchannels}`
      : "";
    const section = `# run ${b.run} round ${b.round} mac ${b.mac}${resources}\n`;
    const lines = section === this.section ? [] : [section];
    this.section = section;
    for (let i = 0; i < b.kind.length; i++) {
      const kind = b.kind[i];
      const node = b.receiver[i] < 0 ? b.vehicle[i] : b.receiver[i];
      let line = `${LETTERS[kind]} ${seconds(b.timeNs[i])} /NodeList/${node}/${SOURCES[kind]} id=${JSON.stringify(b.ids[node])}`;
      if (b.generatedNs[i] >= 0) line += ` generated=${seconds(b.generatedNs[i])}`;
      if (b.distanceMm[i] >= 0) line += ` from=${b.vehicle[i]} distance=${b.distanceMm[i] / 1000}`;
      if (kind === KIND.drop) line += ` reason=${LOSS_CAUSES[b.reason[i]]}`;
      if (kind === KIND.backoff) line += ` counter=${b.counter[i]} intensity=${b.intensity[i]}`;
      if (b.estimate[i] >= 0) line += ` estimate=${b.estimate[i]}`;
      if (b.xMm[i] >= 0) line += ` x=${metres(b.xMm[i], 0)} y=${metres(b.yMm[i], 1)}`;
      if (varies && b.airtimeNs[i] >= 0)
        line += ` airtime=${b.airtimeNs[i] / 1e9} group=${b.group[i]}`;
      if (varies && b.bytes[i] >= 0) line += ` bytes=${b.bytes[i]}`;
      if (b.aifsNs[i] >= 0) line += ` aifs=${b.aifsNs[i] / 1e9}`;
      for (const name of SIDELINK_COLUMNS) if (b[name][i] >= 0) line += ` ${name}=${b[name][i]}`;
      lines.push(`${line}\n`);
    }
    return lines.join("");
  }

  end(): string {
    return "# end\n";
  }
}
