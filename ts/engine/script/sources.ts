// What can be told of a plug-in from its text, without running it.
import { readFile, realpath } from "node:fs/promises";
import { dirname, resolve } from "node:path";

const COMMENT_LINES = /^[ \t]*(?:\/\/.*|\/\*[\s\S]*?\*\/)/gm;
const RELATIVE_PATHS = /\b(?:from|import|require)\s*\(?\s*["'](\.\.?\/[^"'\n]+)["']/g;
/** Of types, and of ES modules by a plain relative path. */
const OWN_IMPORTS =
  /\bimport\s+type\s*\{|\b(?:import|export)\s(?:[\w\s{},*$]*\bfrom\s*)?["']\.\.?\/[\w./-]+\.m?[jt]s["']/g;
const IMPORTS = /\bimport\b|\bexport\s*(?:\*|\{[^}]*\}\s*from)/;
const NODE_NAMES = /\b(?:require|module|exports|process|setTimeout|setInterval|setImmediate)\b/;

/** `text`, which is that of `path`, and the texts of the files that it imports by a relative path, at any depth. */
export async function withImports(
  path: string,
  text: string,
  seen = new Set([path]),
): Promise<string[]> {
  const texts = [text];
  const folder = dirname(await realpath(path));
  for (const [, name] of text.matchAll(RELATIVE_PATHS)) {
    for (const candidate of [name, name.replace(/js$/, "ts"), `${name}.ts`]) {
      const file = resolve(folder, candidate);
      if (seen.has(file)) continue;
      seen.add(file);
      const imported = await readFile(file, "utf8").catch(() => undefined);
      if (imported !== undefined) texts.push(...(await withImports(file, imported, seen)));
    }
  }
  return texts;
}

/** Whether the code has the name more than once, not counting lists of exports. In doubt it says yes. */
export function usesName(texts: readonly string[], name: string): boolean {
  const code = texts.join("\n").replace(COMMENT_LINES, "");
  const words = code.replace(/\bexport\s*\{[^}]*\}/g, "").split(/[^\p{ID_Continue}$]+/u);
  return words.indexOf(name) !== words.lastIndexOf(name);
}

/**
 * Whether these are ES modules that use only each other: no package, no timer and nothing of Node's. All of
 * such a plug-in can be evaluated anew on the same thread. In doubt it says no, which costs only time.
 */
export function isSelfContained(texts: readonly string[]): boolean {
  return texts.every((text) => {
    const code = text.replace(COMMENT_LINES, "").replace(OWN_IMPORTS, "");
    return !IMPORTS.test(code) && !NODE_NAMES.test(code);
  });
}
