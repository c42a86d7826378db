import { constants } from "node:fs";
import { access, type FileHandle, mkdir, open, rename, rm, stat, utimes } from "node:fs/promises";
import { dirname, join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { errorCode, InputError } from "./errors.js";
import { addLeftover, dropLeftover } from "./leftovers.js";
import { removeAbandoned, TOUCH_MS, temporaryPath } from "./temporary.js";

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file or folder. Check the path",
  EISDIR: "it is a folder. Name a file",
  ENOTDIR: "a part of the path is a file, not a folder. Check the path",
  EEXIST: "a file of that name is in the way. Choose another name",
  EACCES: "permission is denied. Check its owner and mode",
  EPERM: "permission is denied. Check its owner and mode",
  EROFS: "the file system is read-only. Choose another place",
  ENAMETOOLONG: "the name is too long. Shorten it",
  ELOOP: "its symbolic links form a loop. Check the path",
};
const FULL: readonly string[] = ["ENOSPC", "EDQUOT", "EFBIG"];

/** The system's error in plain words, where it is one that users meet. */
export function fileError(verb: "read" | "write", path: string, error: unknown): unknown {
  const code = errorCode(error) ?? "";
  if (FULL.includes(code)) {
    const message = `Cannot write ${path}: the disk or your quota is full. Free some space or write elsewhere. Earlier output is unchanged.`;
    return Object.assign(new Error(message), { code });
  }
  return CAUSES[code] ? new InputError(`Cannot ${verb} ${path}: ${CAUSES[code]}.`) : error;
}

/**
 * Makes the folder, so that a bad one is found before the work and not after it. Removes what killed runs
 * have left in it.
 */
export async function prepareFolder(path: string): Promise<void> {
  await makeWritable(path);
  await removeAbandoned(path);
}

async function makeWritable(path: string): Promise<void> {
  try {
    await makeFolder(path);
    await access(path, constants.W_OK);
  } catch (error) {
    throw fileError("write", path, error);
  }
}

// Node's recursive mkdir never returns where the parent exists but refuses with ENOENT, as /proc does.
async function makeFolder(path: string): Promise<void> {
  if ((await stat(path).catch(() => undefined))?.isDirectory()) return;
  if (dirname(path) !== path) await makeFolder(dirname(path));
  await mkdir(path).catch(async (error: unknown) => {
    if (errorCode(error) !== "EEXIST" || !(await stat(path)).isDirectory()) throw error;
  });
}

/** Windows refuses to touch a file that any program has open. A virus scanner soon lets go. */
const isHeld = (error: unknown): boolean =>
  process.platform === "win32" && ["EPERM", "EACCES", "EBUSY"].includes(errorCode(error) ?? "");
const LONGEST_HOLD_MS = 3000;

/** Renames, over a file if there is one. */
export async function replace(from: string, to: string): Promise<void> {
  for (let waitedMs = 0; ; waitedMs += await setTimeout(50, 50)) {
    try {
      return await rename(from, to);
    } catch (error) {
      if (!isHeld(error)) throw error;
      if (waitedMs >= LONGEST_HOLD_MS)
        throw new InputError(
          `Cannot write ${to}: another program has it open, or it is read-only. Close it there, or write elsewhere.`,
        );
    }
  }
}

/** Shows other processes that the file's owner is alive. */
function keepTouching(path: string, everyMs: number): NodeJS.Timeout {
  return setInterval(() => utimes(path, new Date(), new Date()).catch(() => undefined), everyMs);
}

/** A file that takes its name only when it is whole. */
export class Draft {
  private readonly touching: NodeJS.Timeout;

  private constructor(
    private readonly path: string,
    private readonly temporary: string,
    private readonly handle: FileHandle,
  ) {
    this.touching = keepTouching(temporary, TOUCH_MS).unref();
  }

  static async open(path: string): Promise<Draft> {
    await makeWritable(dirname(path));
    const existing = await stat(path).catch(() => undefined);
    if (existing && !existing.isFile()) {
      throw new InputError(`Cannot write ${path}: it is not a plain file. Choose another name.`);
    }
    const temporary = temporaryPath(path);
    addLeftover(temporary);
    try {
      return new Draft(path, temporary, await open(temporary, "wx"));
    } catch (error) {
      dropLeftover(temporary);
      throw fileError("write", path, error);
    }
  }

  async write(data: string | Uint8Array): Promise<void> {
    await this.explained(this.handle.writeFile(data));
  }

  async close(): Promise<void> {
    await this.explained(this.handle.close());
  }

  async commit(): Promise<void> {
    await this.close();
    await this.explained(replace(this.temporary, this.path));
    clearInterval(this.touching);
    dropLeftover(this.temporary);
  }

  async discard(): Promise<void> {
    clearInterval(this.touching);
    await this.handle.close().catch(() => undefined);
    await rm(this.temporary, { force: true });
    dropLeftover(this.temporary);
  }

  private async explained(work: Promise<void>): Promise<void> {
    await work.catch((error: unknown) => {
      throw fileError("write", this.path, error);
    });
  }
}

/** Contents by path within a folder. */
export type Files = Map<string, string | Uint8Array | Generator<string>>;

const STALE_LOCK_MS = 10_000;

async function takeLock(lock: string): Promise<void> {
  let seen = { touchedMs: Number.NaN, atMs: 0 };
  for (let heldMs = 0; ; await setTimeout(20)) {
    try {
      return await (await open(lock, "wx")).close();
    } catch (error) {
      // On Windows a lock that is being removed cannot be opened at all.
      heldMs = isHeld(error) ? heldMs + 20 : 0;
      if (heldMs > LONGEST_HOLD_MS || (heldMs === 0 && errorCode(error) !== "EEXIST"))
        throw fileError("write", dirname(lock), error);
    }
    const touchedMs = (await stat(lock).catch(() => undefined))?.mtimeMs ?? Date.now();
    if (touchedMs !== seen.touchedMs) seen = { touchedMs, atMs: Date.now() };
    // Another machine's clock may be ahead, so the time that we have watched it counts too.
    if (Date.now() - Math.min(touchedMs, seen.atMs) > STALE_LOCK_MS)
      await rm(lock, { force: true });
  }
}

/** Lets one process at a time work in a folder. The holder keeps touching its lock, so an old one is a dead process's. */
export async function inTurn<T>(folder: string, work: () => Promise<T>): Promise<T> {
  const lock = join(folder, ".writing");
  await takeLock(lock);
  addLeftover(lock);
  const touching = keepTouching(lock, STALE_LOCK_MS / 10);
  try {
    return await work();
  } finally {
    clearInterval(touching);
    dropLeftover(lock);
    await rm(lock, { force: true });
  }
}

/**
 * Writes all the files before it replaces any, so a failure leaves earlier output as it was.
 * `then` runs while no other process writes there.
 */
export async function writeFiles(
  folder: string,
  files: Files,
  then?: () => Promise<void>,
): Promise<string[]> {
  const folders = [...files.keys()].map((name) => dirname(join(folder, name)));
  for (const one of new Set([folder, ...folders])) await prepareFolder(one);
  const written: Draft[] = [];
  try {
    for (const [name, data] of files) {
      const draft = await Draft.open(join(folder, name));
      written.push(draft);
      for (const piece of typeof data === "string" || data instanceof Uint8Array ? [data] : data)
        await draft.write(piece);
      await draft.close();
    }
    await inTurn(folder, async () => {
      for (const draft of written) await draft.commit();
      await then?.();
    });
  } catch (error) {
    for (const draft of written) await draft.discard();
    throw error;
  }
  return [...files.keys()].map((name) => join(folder, name));
}
