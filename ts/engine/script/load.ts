// Finds out whether a file is a protocol or a rule, and what it declares.
import { createHash } from "node:crypto";
import { statSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { resolve } from "node:path";
import { InputError, printable, show } from "../../common/errors.js";
import { fileError } from "../../common/files.js";
import type { Declarations, RuleFile, Script } from "./plug-in-file.js";
import { isSelfContained, usesName, withImports } from "./sources.js";
import { Fault, supervise } from "./supervise.js";
import type { TimeLimits } from "./watchdog.js";

export const PROTOCOL_LIMITS: TimeLimits = { loadS: 5, callS: 5 };
const NO_LIMITS: TimeLimits = { loadS: Infinity, callS: Infinity };

export async function loadFile(name: string): Promise<Script | RuleFile> {
  const label = `--mac ${show(name, 500)}`;
  if (!statSync(name, { throwIfNoEntry: false })?.isFile())
    throw new InputError(`${label}: there is no such file. Check the path.`);
  const path = resolve(name);
  const text = await readFile(path, "utf8").catch((error: unknown) => {
    throw fileError("read", name, error);
  });
  const texts = await withImports(path, text);
  const file = {
    name,
    path,
    isSelfContained: isSelfContained(texts),
    hasImports: texts.length > 1,
  };
  // A protocol is loaded for each round, but a rule may take its time.
  const limits = /\bprotocol\b/.test(text) ? PROTOCOL_LIMITS : NO_LIMITS;
  const found = await supervise({ kind: "describe", file }, limits).done.catch((error: unknown) => {
    throw error instanceof Fault
      ? new InputError(`${label} did not load: it ${printable(error.message)}`)
      : error;
  });
  if ("refusal" in found) throw new InputError(found.refusal);
  const { parameters, protocol } = found;
  if (!protocol) return { file, parameters, tables: new Map() };
  const digest = createHash("sha256").update(JSON.stringify(texts)).digest("hex");
  const declared: Declarations = protocol;
  // What the file itself uses is one of its helpers.
  const ignored = declared.ignored?.filter(
    (one) => one.kind === "value" || !usesName(texts, one.name),
  );
  const hook = ignored?.find(({ kind }) => kind === "hook");
  if (hook) throw new InputError(`${label}: it ${hook.why}`);
  return { ...file, ...declared, ignored, digest, parameters };
}
