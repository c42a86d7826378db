// Opens saved results.
import { readFile, stat } from "node:fs/promises";
import { join, resolve } from "node:path";
import { InputError, printable } from "../common/errors.js";
import { fileError } from "../common/files.js";
import { checkPath } from "../common/parameter.js";
import { combine, type NamedResults } from "../results/combine.js";
import type { Results } from "../results/results.js";
import { upgraded } from "../results/upgrade.js";

const MOST_MB = 500;

/** Opens a results.json, or the one in a folder, of this or any earlier release. */
export async function loadResults(path: string): Promise<Results> {
  const found = await stat(checkPath(path, "path")).catch(() => undefined);
  const file = found?.isDirectory() ? join(path, "results.json") : path;
  const name = printable(file);
  let data: unknown;
  try {
    const facts = await stat(file);
    if (facts.size > MOST_MB * 1e6 || facts.isCharacterDevice()) {
      throw new InputError(
        `${name} is not a results file of up to ${MOST_MB} MB. Give a results.json.`,
      );
    }
    const bytes = await readFile(file);
    // PowerShell redirects `--json` into UTF-16.
    data = JSON.parse(new TextDecoder(bytes[0] === 0xff ? "utf-16le" : "utf-8").decode(bytes));
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw fileError("read", name, error);
    throw new InputError(
      `${name} is not whole JSON (${printable(error.message)}). Give a results.json.`,
    );
  }
  const { checkResults } = await import("../results/stored.js");
  return checkResults(data, name);
}

/** Paths and results, as one set with what today's figures need. */
export async function loadTogether(sources: readonly unknown[]): Promise<Results> {
  const { checkResults } = await import("../results/stored.js");
  const sets: NamedResults[] = [];
  for (const item of sources.length > 0 ? sources : [sources]) {
    const isPath = typeof item === "string";
    const set = isPath ? await loadResults(item) : checkResults(item, "The first argument");
    sets.push({ ...upgraded(set), path: isPath ? resolve(item) : undefined });
  }
  return combine(sets);
}
