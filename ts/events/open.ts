// Opens an event trace of any kind, by its content.
import { stat } from "node:fs/promises";
import { expected, InputError, printable } from "../common/errors.js";
import { checkPath } from "../common/parameter.js";
import type { TaskOptions } from "../common/task.js";
import { EVENT_KINDS } from "../engine/names.js";
import { LOOKS_LIKE_NS3, PACKET_FILES } from "../mobility/formats/other-files.js";
import { Input } from "../mobility/input.js";
import { Misread } from "../mobility/limits.js";
import {
  type EventBatch,
  type EventHeader,
  type EventSource,
  KIND,
  MAKE_EVENTS,
  type SidelinkHeader,
} from "./batch.js";
import { CSV_HEAD, openCsv } from "./csv-file.js";
import { describeNameless, findDeviceFiles } from "./ns3/files.js";
import { type Ns3Options, openNs3 } from "./ns3/source.js";
import { TEXT_HEAD } from "./text-file.js";

async function open(path: string, input: Input, options: Ns3Options): Promise<EventSource> {
  const head = input.head.toString("latin1", 0, 65536);
  const isNs3 =
    LOOKS_LIKE_NS3.test(head) && !head.startsWith(CSV_HEAD) && !head.startsWith("ARROW1");
  const isPlainFile = path !== "-" && (await stat(path)).isFile();
  if (isNs3 && !isPlainFile)
    throw new Misread("an ns-3 trace is read twice, so it cannot be piped. Give a file.");
  const nameless = isNs3 && describeNameless(head);
  if (nameless) throw new Misread(nameless);
  if (isNs3) return openNs3([{ path }], options);
  if ((options.mobility ?? options.rangeM ?? options.binM) !== undefined) {
    throw new Misread(
      "--mobility, --range and --bin-m are for ns-3's traces, and this is none. Leave them out.",
    );
  }
  if (head.startsWith(CSV_HEAD)) return openCsv(input);
  if (head.startsWith("ARROW1")) {
    if (!isPlainFile || input.isConverted)
      throw new Misread("Arrow cannot be read gzipped or piped. Give it as a plain file.");
    return (await import("./arrow-file.js")).openArrow(path, options);
  }
  if (head.startsWith(TEXT_HEAD) || input.startsWith(0x4d, 0x3c, 0xb2, 0xa1)) {
    throw new Misread(`text and pcap traces lack what the analyzer needs. ${MAKE_EVENTS}`);
  }
  const other = PACKET_FILES.find(({ matches }) => matches(input));
  throw new Misread(
    `this is ${other ? `${other.kind}, and ` : ""}neither an event trace of cidc-sim nor a Wi-Fi ASCII trace of ns-3. ${MAKE_EVENTS}`,
  );
}

function fitsChannel(
  batch: EventBatch,
  i: number,
  { slotNs, subchannels }: SidelinkHeader,
): boolean {
  const [kind, first, width] = [batch.kind[i], batch.subchannel[i], batch.subchannels[i]];
  const isFrame = kind === KIND.send || kind === KIND.interfere;
  if (!isFrame && kind !== KIND.sense) return true;
  if (batch.timeNs[i] % slotNs !== 0 || width < 1) return false;
  return isFrame
    ? first >= 0 && first + width <= subchannels && batch.copy[i] >= 0
    : width <= subchannels;
}

/** Passes on batches that come in order, and whose numbers point at things that exist. */
async function* checked(
  batches: AsyncIterable<EventBatch>,
  { runs }: EventHeader,
): AsyncGenerator<EventBatch> {
  let [run, round, timeNs] = [0, 0, 0];
  for await (const batch of batches) {
    const isLater = batch.run > run || (batch.run === run && batch.round > round);
    let fine =
      (isLater || (batch.run === run && batch.round === round)) &&
      batch.round >= 0 &&
      batch.round < runs[batch.run]?.rounds;
    if (isLater) [run, round, timeNs] = [batch.run, batch.round, 0];
    const vehicles = batch.ids.length;
    const sidelink = runs[batch.run]?.sidelink;
    for (let i = 0; fine && i < batch.kind.length; i++) {
      const kind = batch.kind[i];
      const hasReceiver = kind === KIND.receive || kind === KIND.drop || kind === KIND.sense;
      fine =
        kind >= 0 &&
        kind < EVENT_KINDS.length &&
        batch.timeNs[i] >= timeNs &&
        batch.vehicle[i] >= 0 &&
        batch.vehicle[i] < vehicles &&
        batch.receiver[i] < vehicles &&
        hasReceiver === batch.receiver[i] >= 0 &&
        (kind === KIND.drop) === (batch.reason[i] >= 0 && batch.reason[i] < 6) &&
        (!sidelink || fitsChannel(batch, i, sidelink));
      timeNs = batch.timeNs[i];
    }
    if (!fine)
      throw new Misread(
        "its events are out of order or damaged. Give the file as cidc-sim wrote it.",
      );
    yield batch;
  }
}

/** Opens the file for `use`, and closes it afterwards. Several paths are ns-3's files of one run. */
export async function withEvents<T>(
  given: string | readonly string[],
  options: Ns3Options,
  use: (source: EventSource) => Promise<T>,
): Promise<T> {
  const { signal, onProgress } = options;
  const paths = [given].flat().map((path) => checkPath(path, "file"));
  if (paths.length === 0) throw expected("file", "a path", given);
  const reading: TaskOptions = {
    signal,
    onProgress: ({ fraction }) => onProgress?.({ stage: "analysing", fraction }),
  };
  const found = (await findDeviceFiles(paths)) ?? (await Input.open(paths[0], reading));
  const input = found instanceof Input ? found : undefined;
  let source: EventSource | undefined;
  try {
    source = await (found instanceof Input
      ? open(paths[0], found, options)
      : openNs3(found, options));
    return await use({ ...source, batches: checked(source.batches, source.header) });
  } catch (error) {
    throw error instanceof Misread
      ? new InputError(`${input?.name ?? printable(paths[0])}: ${printable(error.message)}`)
      : error;
  } finally {
    await source?.close();
    await input?.close();
  }
}
