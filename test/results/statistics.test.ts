import assert from "node:assert/strict";
import { run } from "../../ts/index.js";
import { formatEstimate } from "../../ts/results/format.js";
import { macLabel } from "../../ts/results/labels.js";
import {
  estimate,
  marginWithBurst,
  NO_ESTIMATE,
  pairedDifference,
  studentT975,
} from "../../ts/results/statistics.js";
import { toCsv } from "../../ts/results/table.js";
import { near } from "../support/files.js";

describe("statistics", () => {
  it("has the tabulated points of Student's t", () => {
    for (const [degrees, point] of [
      [1, 12.706],
      [2, 4.303],
      [5, 2.571],
      [9, 2.262],
      [30, 2.042],
      [99, 1.984],
      [99999, 1.96],
    ]) {
      near(studentT975(degrees), point, 0.0005);
    }
  });

  it("leaves out rounds without a value", () => {
    const { mean, ci95 } = estimate([1, null, 2, 3]);
    assert.equal(mean, 2);
    near(ci95, 4.303 / Math.sqrt(3), 0.001);
  });

  it("pairs rounds before it takes the interval", () => {
    const sample = (...rounds) => ({ ...estimate(rounds), rounds });
    const { mean, ci95 } = pairedDifference(sample(11, 101, null), sample(10, 100, 5));
    assert.deepEqual([mean, ci95], [1, 0]);
    const { low, high } = pairedDifference(sample(12, 23, 34), sample(10, 20, 30));
    near(low, 3 - 4.303 / Math.sqrt(3), 0.001);
    near(high, 3 + 4.303 / Math.sqrt(3), 0.001);
  });

  it("carries the long side of an interval into a difference", () => {
    const none = { mean: 0, ci95: 0, low: 0, high: 5, rounds: [0, 0] };
    const some = { mean: 2, ci95: 0, low: 2, high: 2, rounds: [2, 2] };
    assert.deepEqual(pairedDifference(some, none), { mean: 2, ci95: 0, low: -3, high: 2 });
  });

  it("is a little above Poisson's exact upper limit for a count", () => {
    for (const [count, limit] of [
      [0, 3.689],
      [1, 5.572],
      [5, 11.668],
      [20, 30.888],
    ]) {
      const high = count + marginWithBurst(1.96 * Math.sqrt(count), 1);
      assert.ok(high >= limit && high < limit + 0.25, `${high} for ${count}`);
    }
  });

  it("is longer on the side of a skew, and stops at the lowest of many rounds", () => {
    const { mean, ci95, low, high } = estimate([5, 5, 5, 5, 5, 5, 5, 5, 5, 105]);
    assert.equal(low, 5);
    assert.ok(high > mean + 2 * ci95);
  });

  it("has the percentiles of a uniform back-off", async () => {
    // Alone on the channel, the delay is uniform from 58 µs to 58 + 13 W µs.
    const { results } = await run({ vehicles: 1, mac: "80211p:w=1000", cycles: 20000 });
    const { p50, p95, p99 } = results[0].metrics.contentionDelayUs;
    for (const [value, share] of [
      [p50, 0.5],
      [p95, 0.95],
      [p99, 0.99],
    ])
      near(value, 58 + 13000 * share, 60);
  });
});

describe("text for people", () => {
  it("rounds a mean to its interval", () => {
    assert.equal(formatEstimate({ mean: 0.883456, low: 0.87734, high: 0.8893 }), "0.8835 ± 0.0061");
    assert.equal(formatEstimate(NO_ESTIMATE), "n/a");
  });

  it("gives the ends of an interval that is not symmetric", () => {
    assert.equal(formatEstimate({ mean: 62.3, low: 60.8, high: 104.2 }), "62 (61 to 104)");
    assert.equal(formatEstimate({ mean: 0.5, low: 0, high: 1 }, [0, 1]), "0.50 ± 0.50");
    assert.equal(formatEstimate({ mean: 0, low: 0, high: 0.0078 }, [0, 1]), "0 (0 to 0.0078)");
  });

  it("names a MAC by what sets it apart", () => {
    assert.equal(
      macLabel("cidc:estimator=table,m=2,start=cold,timeout-ms=1000,delta=3"),
      "CIDC, table, cold start, δ = 3",
    );
  });

  it("keeps a formula in a CSV cell as text, and a negative number as a number", () => {
    assert.equal(
      toCsv([
        { id: "=1+1", x: -2, y: null },
        { id: 'a,"b', x: 1, y: 2 },
      ]),
      'id,x,y\n\'=1+1,-2,\n"a,""b",1,2\n',
    );
  });
});
