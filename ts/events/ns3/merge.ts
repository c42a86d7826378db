// The lines of all files of an ns-3 run, in order of time.
import type { Progress, TaskOptions } from "../../common/task.js";
import { type Ns3File, type Ns3Line, Precision, readFileLines } from "./lines.js";

/** One file, and the lines that were read from it but not yet passed on. */
class Feed {
  /** No further line of the file is earlier. */
  readNs = -Infinity;
  private lines: Ns3Line[] = [];

  constructor(readonly blocks: AsyncGenerator<Ns3Line[], void>) {}

  async read(): Promise<void> {
    const { value } = await this.blocks.next();
    this.lines = this.lines.concat(value ?? []);
    this.readNs = value ? (value.at(-1)?.timeNs ?? this.readNs) : Infinity;
  }

  takeBefore(timeNs: number): Ns3Line[] {
    const end = this.lines.findIndex((line) => line.timeNs >= timeNs);
    return this.lines.splice(0, end < 0 ? this.lines.length : end);
  }
}

/** Of several files' lines with one rounded time, the sends come first, so that none follows its reception. */
export async function* readNs3Lines(
  files: readonly Ns3File[],
  task: TaskOptions,
): AsyncGenerator<Ns3Line[], void> {
  const precision = new Precision();
  if (files.length === 1) return yield* readFileLines(files[0], precision, task);
  const fractions = new Float64Array(files.length);
  let done = 0;
  const feeds = files.map((file, i) => {
    const onProgress = ({ stage, fraction }: Progress): void => {
      done += fraction - fractions[i];
      fractions[i] = fraction;
      task.onProgress?.({ stage, fraction: done / files.length });
    };
    return new Feed(readFileLines(file, precision, { signal: task.signal, onProgress }));
  });
  try {
    for (let wholeNs = -Infinity; wholeNs < Infinity; ) {
      for (const feed of feeds) if (feed.readNs === wholeNs) await feed.read();
      wholeNs = feeds.reduce((least, { readNs }) => Math.min(least, readNs), Infinity);
      yield feeds
        .flatMap((feed) => feed.takeBefore(wholeNs))
        .sort((a, b) => a.timeNs - b.timeNs || Number(b.sent) - Number(a.sent));
    }
  } finally {
    await Promise.all(feeds.map(({ blocks }) => blocks.return()));
  }
}
