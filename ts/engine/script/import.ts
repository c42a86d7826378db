// Imports a user's file, in JavaScript or TypeScript, on a plug-in's thread.
import module from "node:module";
import { pathToFileURL } from "node:url";
import { runInThisContext } from "node:vm";
import { built } from "../../common/built.js";
import { InputError, show } from "../../common/errors.js";
import type { PlugInFile, Script } from "./plug-in-file.js";
import type { Protocol } from "./protocol.js";
import { CELL } from "./wire.js";

/** What a stack calls the text of a protocol that was given as a function. */
export const FUNCTION_FILE = "cidc-protocol-function";

let hasHooks = false;
let instances = 0;

/** Node has `registerHooks` from 22.15 on, and later warns of `register`, which needs another thread. */
async function addHooks(): Promise<void> {
  const hooks = built("engine/script/hooks");
  const registerHooks: ((hooks: unknown) => void) | undefined = Reflect.get(
    module,
    "registerHooks",
  );
  if (registerHooks) registerHooks(await import(hooks.href));
  else module.register(hooks);
  hasHooks = true;
}

/**
 * Evaluates the file anew. The query "instance" does the same to all that a self-contained file imports.
 * From here on, `io` shows that the user's code is running.
 */
export async function importFile(
  { path, isSelfContained, hasImports }: PlugInFile,
  io: Float64Array,
): Promise<Record<string, unknown>> {
  if (!hasHooks && (/\.m?ts$/i.test(path) || (isSelfContained && hasImports))) await addHooks();
  const url = pathToFileURL(path);
  url.search = `${isSelfContained ? "instance" : "cidc"}=${instances++}`;
  io[CELL.calls]++;
  io[CELL.isInside] = 1;
  const loaded: Record<string, unknown> = await import(url.href);
  const { protocol } = loaded;
  if (protocol !== undefined && typeof protocol !== "function")
    throw new InputError(
      `exports ${show(protocol)} as protocol. Export a function that makes one vehicle's station.`,
    );
  return loaded;
}

/** Evaluates a protocol anew, from its file or from the text of its function. */
export async function importProtocol(script: Script, io: Float64Array): Promise<Protocol> {
  return script.source === undefined
    ? ((await importFile(script, io)).protocol as Protocol)
    : runInThisContext(`"use strict"; ${script.source}`, { filename: FUNCTION_FILE });
}
