import assert from "node:assert/strict";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { writeFiles } from "../../ts/common/files.js";
import { toJson } from "../../ts/common/json.js";
import { refuses, scratch } from "../support/files.js";

describe("writing", () => {
  it("replaces no file unless it can write them all", async () => {
    const folder = scratch();
    writeFileSync(join(folder, "a"), "old");
    mkdirSync(join(folder, "b"));
    await refuses(
      writeFiles(
        folder,
        new Map([
          ["a", "new"],
          ["b", "new"],
        ]),
      ),
      /not a plain file/,
    );
    assert.equal(readFileSync(join(folder, "a"), "utf8"), "old");
    assert.deepEqual(readdirSync(folder), ["a", "b"]);
  });

  it("puts lists of numbers on one line, and leaves text alone", () => {
    const value = { a: [1e-7, null, -2], b: "[\n 1,\n 2]" };
    assert.match(toJson(value), /"a": \[1e-7, null, -2\]/);
    assert.deepEqual(JSON.parse(toJson(value)), value);
  });
});
