import assert from "node:assert/strict";
import { addon } from "../../ts/engine/addon.js";
import { outputOf } from "../support/programs.js";

const BYTES = { portable: 16, avx2: 32, avx512: 64 };

describe("the vector kernels", () => {
  it("equal scalar loops at each width, without vector extensions, and with intrinsics", () => {
    // Compilers warn that the generic forms pass vectors wider than the baseline's registers.
    const lines = outputOf("kernels", ["-Wno-psabi"]).trim().split("\n");

    const generic = ["arrays 16", "generic 16", "generic 32", "generic 64"];
    const own = Object.entries(BYTES).map(([name, bytes]) => `${name} ${bytes}`);
    // The engine may have been built for fewer instruction sets than the processor has.
    const count = Math.max(lines.length - generic.length, addon().catalogue.instructionSets.length);
    assert.deepEqual(lines, [...generic, ...own.slice(0, count)]);
  });
});
