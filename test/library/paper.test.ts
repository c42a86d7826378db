import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { checkClaims } from "../../ts/analysis/claims.js";
import { CIDC, DELTA_1, DELTA_3, PaperData, W32, W64 } from "../../ts/analysis/paper-data.js";
import { paper, saveResults } from "../../ts/index.js";
import { cidc, scratch } from "../support/files.js";

describe("paper", () => {
  let results;
  before(async () => {
    results = await paper();
  });

  /** The verdict on one claim, after `change` has had its way with each mean. */
  function verdict(pattern, change) {
    const changed = structuredClone(results.results);
    const data = new PaperData(changed);
    change((k, mac, n) => data.get(k, mac, n).metrics, data);
    const found = checkClaims(data).filter(({ claim }) => pattern.test(claim));
    assert.equal(found.length, 1);
    return found[0].holds;
  }
  const collisions = (k, mac, n, mean) => (at) =>
    Object.assign(at(k, mac, n).collisionProbability, { mean });
  const delay = (k, mac, n, mean) => (at) =>
    Object.assign(at(k, mac, n).contentionDelayUs, { mean });

  for (const [pattern, contradiction] of [
    [/substantially fewer/, collisions(30, CIDC, 100, 0.02)],
    [/At K = 24, CIDC has a lower delay/, delay(24, W32, 25, 50)],
    [/up to N = 200/, delay(30, CIDC, 200, 1500)],
    [/N = 225, CIDC/, delay(30, CIDC, 225, 1000)],
    [/N = 225, CIDC/, delay(30, W64, 225, 1500)],
    [/is the largest/, delay(30, W64, 250, 90000)],
    [/beyond saturation/, delay(30, CIDC, 250, 2000)],
    [/Theorem 2's bound/, collisions(24, CIDC, 100, 0.01)],
    [/not tight/, collisions(24, CIDC, 250, 0.05)],
    [/bound lies below/, collisions(24, W32, 250, 0.07)],
    [/raise the collision/, collisions(24, DELTA_3, 150, 0)],
    [/With δ = 3/, collisions(24, DELTA_3, 250, 0.2)],
    [/With δ = 1/, collisions(24, DELTA_1, 250, 0.05)],
    [/insignificantly/, delay(24, DELTA_1, 50, 300)],
  ]) {
    it(`upholds the claim ${pattern}, and fails it on contrary numbers`, () => {
      assert.deepEqual(
        [verdict(pattern, () => {}), verdict(pattern, contradiction)],
        [true, false],
      );
    });
  }

  it("decides the close claims by the numbers, either way", () => {
    const scaled = (factor) => (at, data) => {
      for (const { vehicles, point } of results.results) {
        const k = point["tx-us"] === 254 ? 24 : 30;
        const estimate = at(k, CIDC, vehicles).contentionDelayUs;
        const shift = factor * data.delay(k, vehicles)?.contentionDelayUs - estimate.mean;
        for (const part of ["mean", "low", "high"]) estimate[part] += shift;
      }
    };
    for (const pattern of [/is exact/, /small gap/]) {
      assert.deepEqual([verdict(pattern, scaled(1)), verdict(pattern, scaled(1.3))], [true, false]);
    }
    assert.deepEqual(
      [900, 600].map((us) => verdict(/lower the delay/, delay(24, CIDC, 250, us))),
      [true, false],
    );
  });

  it("draws nine figures, with the same bytes from the command and from the library", async () => {
    const [first, second] = [scratch(), scratch()];
    assert.equal(
      cidc(["paper", "--rounds", "2", "--cycles", "10", "--threads", "1", "--out", first]).status,
      0,
    );
    await saveResults(await paper({ rounds: 2, cycles: 10 }), second);
    const names = readdirSync(join(first, "figures"));
    assert.equal(names.length, 9 * 5);
    for (const name of names) {
      assert.ok(
        readFileSync(join(first, "figures", name)).equals(
          readFileSync(join(second, "figures", name)),
        ),
        name,
      );
    }
  });
});
