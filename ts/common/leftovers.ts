// Drafts, locks and build folders, which must not outlive a command that a signal ends.
import { rmSync } from "node:fs";
import { constants } from "node:os";

const paths = new Set<string>();
let signalsToCatch: NodeJS.Signals[] = [];

/**
 * For programs: a library leaves signals to its host. They are caught only from the first leftover on,
 * because a caught signal waits for running JavaScript, and the main thread blocks while a rule is tabulated.
 */
export function removeLeftoversOnSignal(): void {
  signalsToCatch = ["SIGINT", "SIGHUP", process.platform === "win32" ? "SIGBREAK" : "SIGTERM"];
}

/** As if the signal had not been caught. Windows cannot send one, so there it is the shell's code for that. */
export function endBy(signal: NodeJS.Signals): void {
  if (process.platform !== "win32") process.kill(process.pid, signal);
  else if (!process.emit(signal, signal)) process.exit(128 + constants.signals[signal]);
}

export function addLeftover(path: string): void {
  paths.add(path);
  // The handlers stay, since taking one away loses a signal that is waiting for it.
  for (const signal of signalsToCatch.splice(0)) {
    process.once(signal, () => {
      for (const leftover of paths)
        rmSync(leftover, { force: true, recursive: true, maxRetries: 3 });
      endBy(signal);
    });
  }
}

export function dropLeftover(path: string): void {
  paths.delete(path);
}
