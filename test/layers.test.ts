import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { ROOT } from "./support/files.js";

const ORDER =
  "common mobility scenario engine theory results events analysis figures library campaign cli index.ts".split(
    " ",
  );
const rank = (path: string): number => ORDER.indexOf(path.split(sep)[0]);

/** For each file of ts/, the files that it imports. Imports of types and late imports count too. */
function importsByFile(): Map<string, string[]> {
  const files = readdirSync(join(ROOT, "ts"), { recursive: true, encoding: "utf8" });
  return new Map(
    files
      .filter((file) => file.endsWith(".ts"))
      .map((file) => [
        file,
        [...readFileSync(join(ROOT, "ts", file), "utf8").matchAll(/"(\.\.?\/[^"]*)\.js"/g)].map(
          ([, target]) => join(dirname(file), `${target}.ts`),
        ),
      ]),
  );
}

/** Each circle that a depth-first search meets, as the files along it. */
function circles(imports: ReadonlyMap<string, readonly string[]>): string[] {
  const found: string[] = [];
  const done = new Set<string>();
  const visit = (file: string, path: readonly string[]): void => {
    if (path.includes(file)) found.push([...path.slice(path.indexOf(file)), file].join(" → "));
    else if (!done.has(file)) {
      for (const target of imports.get(file) ?? []) visit(target, [...path, file]);
      done.add(file);
    }
  };
  for (const file of imports.keys()) visit(file, []);
  return found;
}

describe("imports in ts/", () => {
  it("run one way between folders", () => {
    const imports = [...importsByFile()];
    const backwards = imports.flatMap(([file, targets]) =>
      targets.filter((target) => rank(target) > rank(file)).map((target) => `${file}: ${target}`),
    );
    assert.deepEqual(backwards, []);
    assert.ok(imports.every(([file]) => rank(file) >= 0));
  });

  it("form no circle between files", () => assert.deepEqual(circles(importsByFile()), []));
});
