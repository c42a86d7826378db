import assert from "node:assert/strict";
import { run } from "../../ts/index.js";
import { formatEstimate } from "../../ts/results/format.js";
import { overview } from "../../ts/results/overview.js";

describe("the main table", () => {
  it("has mean age with its interval", async () => {
    const { results } = await run({ vehicles: 100, cycles: 20, mac: "80211p" });
    const { header, rows } = overview(results);
    const age = rows[0][header.indexOf("Age (ms)")];
    assert.equal(age, formatEstimate(results[0].metrics.meanAgeMs, [0, Infinity]));
    assert.match(age, /±| to /);
  });

  it("has a column for expired messages only if there are any", async () => {
    const tableFor = async (vehicles) =>
      overview((await run({ vehicles, cycles: 5, rounds: 2, mac: "cidc" })).results);
    const [light, saturated] = [await tableFor(20), await tableFor(600)];
    assert.ok(!light.header.includes("Expired") && light.note.endsWith("No message expired."));
    assert.ok(saturated.header.includes("Expired") && !saturated.note.includes("expired"));
  });
});
