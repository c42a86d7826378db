// Finished work, one file for each part: a few rounds of one MAC at one point. A file is named for what
// it holds and takes its name only when whole, so any number of sweeps can share a folder without locks.
import { createHash } from "node:crypto";
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { errorCode, InputError } from "../common/errors.js";
import { Draft, fileError } from "../common/files.js";
import { removeAbandoned } from "../common/temporary.js";
import type { Tallies } from "../engine/sums.js";

export const PART_FORMAT = 1;

export interface Part {
  readonly key: string;
  readonly firstRound: number;
  readonly rounds: number;
  /** Of a split scene: the number of the group of regions. */
  readonly group?: number | undefined;
}

const nameOf = ({ key, firstRound, rounds, group }: Part): string =>
  `${key}-${firstRound}-${rounds}${group === undefined ? "" : `-${group}`}`;
const pathOf = (folder: string, part: Part): string =>
  join(folder, "parts", part.key.slice(0, 2), `${nameOf(part)}.json.gz`);
const checksum = (text: string): string => createHash("sha256").update(text).digest("hex");

/** Two lines of JSON: a head with the format and a checksum, then the sums. */
function encode(part: Part, tallies: Tallies): Buffer {
  const body = JSON.stringify(tallies, (_, value: unknown) =>
    value instanceof Float64Array ? Array.from(value) : value,
  );
  return gzipSync(
    `${JSON.stringify({ format: PART_FORMAT, part: nameOf(part), sha256: checksum(body) })}\n${body}\n`,
    { level: 1 },
  );
}

/** Undefined if the bytes are damaged, or belong to another part. */
function decode(bytes: Buffer, part: Part, path: string): Tallies | undefined {
  let head: { format?: unknown; part?: unknown; sha256?: unknown };
  let body: string;
  try {
    const lines = gunzipSync(bytes, { maxOutputLength: 1 << 26 })
      .toString()
      .split("\n");
    [head, body] = [Object(JSON.parse(lines[0])), lines[1] ?? ""];
  } catch {
    return undefined;
  }
  if (Number(head.format) > PART_FORMAT) {
    throw new InputError(
      `${path} has format ${head.format}, and this release reads up to ${PART_FORMAT}. Update cidc-sim, or use another folder.`,
    );
  }
  if (head.part !== nameOf(part) || head.sha256 !== checksum(body)) return undefined;
  const typed = <T extends object>(record: T): T =>
    Object.fromEntries(
      Object.entries(record).map(([key, value]) => [
        key,
        Array.isArray(value) && key !== "rounds" ? new Float64Array(value) : value,
      ]),
    ) as T;
  const group = (stored: Tallies): Tallies => ({
    ...typed(stored),
    rounds: stored.rounds.map(typed),
    ...(stored.others && { others: group(stored.others) }),
  });
  return group(JSON.parse(body));
}

export class Store {
  readonly damaged = new Set<string>();

  /** Parts are looked for in `others` too, and copied in from there. */
  constructor(
    private readonly folder: string,
    private readonly others: readonly string[] = [],
  ) {}

  /** Removes the half-written parts of sweeps that were killed. */
  async tidy(): Promise<void> {
    const parts = join(this.folder, "parts");
    for (const name of await readdir(parts).catch(() => []))
      await removeAbandoned(join(parts, name));
  }

  async load(part: Part): Promise<Tallies | undefined> {
    for (const folder of [this.folder, ...this.others]) {
      const path = pathOf(folder, part);
      const bytes = await readFile(path).catch((error: unknown) => {
        if (errorCode(error) !== "ENOENT") throw fileError("read", path, error);
      });
      const tallies = bytes && decode(bytes, part, path);
      if (bytes && !tallies) this.damaged.add(path);
      if (!tallies) continue;
      if (folder !== this.folder) await this.save(part, tallies);
      return tallies;
    }
    return undefined;
  }

  async save(part: Part, tallies: Tallies): Promise<void> {
    const draft = await Draft.open(pathOf(this.folder, part));
    try {
      await draft.write(encode(part, tallies));
      await draft.commit();
    } catch (error) {
      await draft.discard();
      throw error;
    }
  }
}
