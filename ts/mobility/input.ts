// Opens a file or stream as UTF-8 bytes, whatever its compression and encoding.
import { once } from "node:events";
import { open } from "node:fs/promises";
import { createGunzip } from "node:zlib";
import { errorCode, expected, InputError, printable } from "../common/errors.js";
import { fileError } from "../common/files.js";
import { checkPath } from "../common/parameter.js";
import type { TaskOptions } from "../common/task.js";

/** A path, "-" for standard input, or a stream of bytes. */
export type Source = string | AsyncIterable<Uint8Array>;

type Chunks = AsyncGenerator<Buffer, void>;

const HEAD_BYTES = 65536;
const CHUNK_BYTES = 1 << 20;
const GZIP_SLICE_BYTES = 65536;

/** @internal */
export class Input {
  /** The first 64 kB or more, for telling the format. */
  head: Buffer = Buffer.alloc(0);
  /** Set once the chunks have run out, if the gzip stream had no end. */
  cutOff = false;
  /** Whether the bytes differ from those in the file. */
  isConverted = false;
  private chunks: Chunks;

  private constructor(
    readonly name: string,
    source: Source,
    private readonly task: TaskOptions,
    private readonly chunkBytes: number = CHUNK_BYTES,
  ) {
    this.chunks = typeof source === "string" ? this.readFile(source) : this.readStream(source);
  }

  /** `chunkBytes` is how much of a file is read at a time. */
  static async open(source: Source, task: TaskOptions, chunkBytes?: number): Promise<Input> {
    let input: Input;
    if (source === "-") {
      input = new Input("standard input", process.stdin, task);
    } else if (typeof source === "string") {
      input = new Input(printable(checkPath(source, "file")), source, task, chunkBytes);
    } else if (typeof source?.[Symbol.asyncIterator] === "function") {
      input = new Input("the stream", source, task);
    } else {
      throw expected("file", "a path or a stream of bytes", source);
    }
    await input.peek();
    if (input.startsWith(0x1f, 0x8b)) await input.pipe((chunks) => input.gunzip(chunks));
    await input.toUtf8();
    return input;
  }

  [Symbol.asyncIterator](): Chunks {
    return this.chunks;
  }

  async close(): Promise<void> {
    await this.chunks.return();
  }

  startsWith(...bytes: number[]): boolean {
    return bytes.every((byte, i) => this.head[i] === byte);
  }

  error(line: number | undefined, problem: string): InputError {
    return new InputError(
      `${this.name}${line === undefined ? "" : `, line ${line}`}: ${printable(problem)}`,
    );
  }

  private async pipe(step: (chunks: Chunks) => Chunks): Promise<void> {
    this.chunks = step(this.chunks);
    this.isConverted = true;
    await this.peek();
  }

  private async peek(): Promise<void> {
    const rest = this.chunks;
    const parts: Buffer[] = [];
    for (let size = 0; size < HEAD_BYTES; ) {
      const next = await rest.next();
      if (next.done) break;
      parts.push(next.value);
      size += next.value.length;
    }
    const head = Buffer.concat(parts);
    this.head = head;
    this.chunks = (async function* (): Chunks {
      try {
        yield Buffer.alloc(0);
        yield head;
        yield* rest;
      } finally {
        await rest.return();
      }
    })();
    await this.chunks.next(); // A generator that has not started would skip its `finally`.
  }

  private async toUtf8(): Promise<void> {
    const [a, b, c, d] = this.head;
    const little = this.startsWith(0xff, 0xfe) || (a !== 0 && b === 0 && c !== 0 && d === 0);
    const big = this.startsWith(0xfe, 0xff) || (a === 0 && b !== 0 && c === 0 && d !== 0);
    if (!little && !big && !this.startsWith(0xef, 0xbb, 0xbf)) return;
    const decoder = new TextDecoder(little ? "utf-16le" : big ? "utf-16be" : "utf-8");
    await this.pipe(async function* (chunks: Chunks): Chunks {
      for await (const chunk of chunks) yield Buffer.from(decoder.decode(chunk, { stream: true }));
    });
  }

  private async *readFile(path: string): Chunks {
    try {
      const file = await open(path);
      try {
        const { size } = await file.stat();
        let done = 0;
        for await (const chunk of file.createReadStream({
          highWaterMark: this.chunkBytes,
          autoClose: false,
        })) {
          this.task.signal?.throwIfAborted();
          yield chunk;
          done += chunk.length;
          if (done <= size) this.task.onProgress?.({ stage: "reading", fraction: done / size });
        }
      } finally {
        await file.close();
      }
    } catch (error) {
      throw fileError("read", this.name, error);
    }
  }

  private async *readStream(stream: AsyncIterable<Uint8Array>): Chunks {
    for await (const chunk of stream) {
      this.task.signal?.throwIfAborted();
      if (!(chunk instanceof Uint8Array)) throw expected(this.name, "chunks of bytes", chunk);
      yield Buffer.from(chunk);
    }
  }

  // Driven by hand, for two reasons. The next slice inflates on another thread while the caller
  // parses this one. And a pipeline would throw away what came before a cut-off end.
  private async *gunzip(chunks: Chunks): Chunks {
    const inflater = createGunzip({ chunkSize: 1 << 22 });
    let output: Buffer[] = [];
    let failure: unknown;
    let wake = (): void => undefined;
    inflater.on("data", (data: Buffer) => output.push(data));
    inflater.on("error", (error: Error) => {
      failure = error;
      wake();
    });
    try {
      for await (const chunk of chunks) {
        for (let at = 0; at < chunk.length && !failure; at += GZIP_SLICE_BYTES) {
          const ready = output;
          output = [];
          const inflated = new Promise<void>((resolve) => {
            wake = resolve;
            inflater.write(chunk.subarray(at, at + GZIP_SLICE_BYTES), () => resolve());
          });
          yield* ready;
          await inflated;
          this.task.signal?.throwIfAborted();
        }
        if (failure) break;
      }
      if (!failure && !inflater.readableEnded)
        await once(inflater.end(), "end").catch(() => undefined);
      this.cutOff = errorCode(failure) === "Z_BUF_ERROR";
      if (failure && !this.cutOff) {
        throw this.error(undefined, "its gzip data is damaged. Copy or make the file again.");
      }
      yield* output;
    } finally {
      inflater.destroy();
    }
  }
}
