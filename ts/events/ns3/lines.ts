// The lines of ns-3's ASCII trace, as EnableAsciiAll writes it to one stream. The Wi-Fi mode came with 3.29,
// which up to 3.35 leaves no space after it in a reception:
//   t TIME /NodeList/N/.../Tx [MODE] PACKET
//   r TIME [MODE] /NodeList/N/.../RxOk PACKET
// A file of one node has the same lines without the path. Those of a WaveNetDevice have no mode.
import { show } from "../../common/errors.js";
import { parseDecimal } from "../../common/parameter.js";
import type { TaskOptions } from "../../common/task.js";
import { Input } from "../../mobility/input.js";
import { readBlocks } from "../../mobility/lines.js";

export const TRACE_ALL_NODES =
  'Write one with phy.EnableAsciiAll(AsciiTraceHelper().CreateFileStream("all.tr")). ' +
  'That aborts for a WaveNetDevice: there call phy.EnableAsciiAll("wave"), and give the files wave-*.tr.';

/** A file of all nodes, or of the one device that its name gives. */
export interface Ns3File {
  readonly path: string;
  readonly device?: { readonly node: number; readonly radio: string };
}

/** A Wi-Fi frame, sent or received. */
export interface Ns3Line {
  readonly sent: boolean;
  readonly timeNs: number;
  /** What the time was rounded to. */
  readonly stepNs: number;
  readonly node: number;
  /** Which of the node's radios. */
  readonly radio: string;
  /** Empty where ns-3 prints none. */
  readonly mode: string;
  /** From the MAC header on. */
  readonly packet: string;
}

const LINE = /^([-+dtr]) (\S+) (?:(\w+) ?)?\/NodeList\/(\d+)(\/\S*)?\/\S+(?: (\w+)(?= ))?/;
const LINE_OF_DEVICE = /^([-+dtr]) (\S+) (?:(\w+?) ?)?(?=ns3::|Payload )/;
/** Many files of single devices are open at once. */
const DEVICE_CHUNK_BYTES = 1 << 16;
const MOST_NODES = 1_000_000;
const LATEST_NS = 2e15;
/** Nothing here needs finer times. */
const FINEST_STEP_NS = 1000;

/** Learns how many digits the stream prints: six unless it was told otherwise. It drops zeros at the end. */
export class Precision {
  private digits = 6;

  stepNs(printed: string, timeNs: number): number {
    if (printed.length > this.digits)
      this.digits = Math.max(this.digits, printed.replace(/^[0.]+|\.|e.*/g, "").length);
    return Math.max(FINEST_STEP_NS, 10 ** (String(timeNs).length - this.digits));
  }
}

/** Lines of wired devices and of the layers above may share the stream, and are passed over. */
export async function* readFileLines(
  { path, device }: Ns3File,
  precision: Precision,
  task: TaskOptions,
): AsyncGenerator<Ns3Line[], void> {
  const input = await Input.open(path, task, device && DEVICE_CHUNK_BYTES);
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
        const [
          ,
          letter,
          time = "",
          modeBefore,
          node = device?.node,
          radio = device?.radio ?? "",
          modeAfter,
        ] = (device ? LINE_OF_DEVICE : LINE).exec(line) ?? [];
        const timeNs = Math.round(parseDecimal(time) * 1e9);
        if (!(timeNs >= lastNs && timeNs < LATEST_NS && Number(node) < MOST_NODES)) {
          throw input.error(
            firstLine + i,
            `${show(line)} is not the next line of a Wi-Fi trace of ${device ? "one node" : "all nodes"}. ${TRACE_ALL_NODES}`,
          );
        }
        lastNs = timeNs;
        const packetAt = line.indexOf("ns3::WifiMacHeader (");
        if (packetAt < 0 || (letter !== "t" && letter !== "r")) continue;
        found.push({
          sent: letter === "t",
          timeNs,
          stepNs: precision.stepNs(time, timeNs),
          node: Number(node),
          radio,
          mode: modeBefore ?? modeAfter ?? "",
          packet: line.slice(packetAt).trimEnd(),
        });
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
