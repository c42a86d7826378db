// The lines of ns-3's Wi-Fi ASCII trace, as EnableAsciiAll writes it to one stream.
import { show } from "../../common/errors.js";
import { parseDecimal } from "../../common/parameter.js";
import type { TaskOptions } from "../../common/task.js";
import { Input } from "../../mobility/input.js";
import { readBlocks } from "../../mobility/lines.js";

export const LOOKS_LIKE_NS3 = /^[tr] [\d.e+-]+ .*WifiMacHeader/m;

/** A broadcast frame, sent or received. */
export interface Ns3Line {
  readonly sent: boolean;
  readonly timeNs: number;
  readonly node: number;
  /** The source address and the sequence number. */
  readonly frame: string;
}

const MOST_NODES = 1_000_000;

export async function* readNs3Lines(
  path: string,
  task: TaskOptions,
  skipped: { lines: number },
): AsyncGenerator<Ns3Line[]> {
  const input = await Input.open(path, task);
  try {
    let lastNs = 0;
    for await (const { text, firstLine, unterminated } of readBlocks(input)) {
      if (unterminated)
        throw input.error(
          firstLine,
          "it is cut off in the middle of a line. Remove that line, or repeat the run.",
        );
      const found: Ns3Line[] = [];
      for (const [i, line] of text.split("\n").entries()) {
        if (line.trim() === "") continue;
        const start = /^([tr]) (\S+) (?:\S+ )?\/NodeList\/(\d+)\//.exec(line);
        const timeNs = Math.round(parseDecimal(start?.[2] ?? "") * 1e9);
        if (!start || !(timeNs >= lastNs && timeNs < 2e15) || Number(start[3]) >= MOST_NODES) {
          throw input.error(
            firstLine + i,
            `${show(line)} is not the next line of a Wi-Fi trace of all nodes. Write one with phy.EnableAsciiAll(AsciiTraceHelper().CreateFileStream("all.tr")).`,
          );
        }
        lastNs = timeNs;
        const frame =
          /\((?:QOS)?DATA .*?DA=ff:ff:ff:ff:ff:ff, SA=([\da-f:]+),.*?SeqNumber=(\d+)/.exec(line);
        if (frame)
          found.push({
            sent: start[1] === "t",
            timeNs,
            node: Number(start[3]),
            frame: `${frame[1]} ${frame[2]}`,
          });
        else skipped.lines++;
      }
      yield found;
    }
    if (input.cutOff)
      throw input.error(
        undefined,
        "it is cut off before its end. Copy it again, or repeat the run.",
      );
  } finally {
    await input.close();
  }
}
