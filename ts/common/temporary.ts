// Names for temporary files, which say whose they are, so that a later run can remove those of a process
// that was killed and leave those of one that is still at work.
import { createHash, randomBytes } from "node:crypto";
import { readlinkSync } from "node:fs";
import { lstat, readdir, rm } from "node:fs/promises";
import { hostname } from "node:os";
import { basename, dirname, join } from "node:path";
import { errorCode } from "./errors.js";

/** A writer touches its file this often. */
export const TOUCH_MS = 60_000;
/** Long enough for a job that a scheduler suspends, and for clocks that differ. */
const ABANDONED_MS = 24 * 3600_000;

/** Earlier releases named no owner. */
const NAME = /^\..+\.(?:([\da-f]{8})-(\d+)-)?[\da-f]{12}\.tmp$/s;

/** Containers on one host may share its name, and yet not see each other's processes. */
function pidNamespace(): string {
  try {
    return readlinkSync("/proc/self/ns/pid");
  } catch {
    return "";
  }
}

const HOST = createHash("sha256")
  .update(`${hostname()} ${pidNamespace()}`)
  .digest("hex")
  .slice(0, 8);

/** A hidden name beside `path`. */
export function temporaryPath(path: string): string {
  const unique = `${HOST}-${process.pid}-${randomBytes(6).toString("hex")}`;
  return join(dirname(path), `.${basename(path).slice(0, 50)}.${unique}.tmp`);
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) !== "ESRCH";
  }
}

/** Of this host, those whose process has ended. Of others, those that nobody has touched for a day. */
export async function removeAbandoned(folder: string): Promise<void> {
  for (const name of await readdir(folder).catch(() => [])) {
    const [isTemporary, host, pid] = NAME.exec(name) ?? [];
    if (!isTemporary) continue;
    const path = join(folder, name);
    try {
      const isAbandoned =
        host === HOST
          ? !isRunning(Number(pid))
          : Date.now() - (await lstat(path)).mtimeMs > ABANDONED_MS;
      if (isAbandoned) await rm(path, { force: true, recursive: true });
    } catch {
      // Another run has removed it, or it is another user's. Neither is a reason to stop.
    }
  }
}
