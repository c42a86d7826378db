import assert from "node:assert/strict";
import pl from "nodejs-polars";
import { run } from "../../ts/index.js";
import { resultRows, toArrow } from "../../ts/results/table.js";

describe("results.csv", () => {
  it("has the columns of later metrics last, even where only a later row has groups", async () => {
    const { results } = await run({ vehicles: 4, cycles: 3, mac: ["dcf", "cidc:share=0.5"] });
    const columns = Object.keys(resultRows(results)[0]);
    const isLater = (name: string): boolean => /prr90RangeM|updateDelayMs_p/.test(name);
    // The range has four columns and the percentiles three, for the fleet and for both groups.
    assert.deepEqual(columns.slice(-33, -12), columns.filter(isLater));
    assert.equal(columns.at(-34), "others_trackingErrorM_high");
    assert.ok(columns.slice(-12).every((name) => name.includes("reselectionRateHz")));
  });
});

describe("results.arrow", () => {
  it("opens in Polars, with counts as integers and whole ratios as doubles", async () => {
    const { results } = await run({ vehicles: 2, cycles: 3, rounds: 1, mac: "cidc" });
    const point = { "tx-us": 254, cycles: 3 };
    const [row] = resultRows([{ ...results[0], point, receptionAttempts: 2 ** 40 }]);
    const frame = pl.readIPC(Buffer.from(toArrow([row])));
    const integers = frame.columns.filter((name) => frame.schema[name].equals(pl.Int64));
    assert.deepEqual(Object.entries(frame.select(...integers).toRecords()[0]), [
      ["vehicles", 2],
      ["cycles", 3],
      ["rounds", 1],
      ["packets", 6],
      ["receptionAttempts", 2 ** 40],
      ["receptions", 6],
    ]);
    assert.equal(row.prr, 1);
    for (const name of ["prr", "prr_ci95", "meanNeighbours", "tx-us"])
      assert.ok(frame.schema[name].equals(pl.Float64), name);
  });

  it("keeps the fraction of a count that a caller has averaged", () => {
    const frame = pl.readIPC(Buffer.from(toArrow([{ packets: 1.5 }, { packets: 2 }])));
    assert.deepEqual(frame.toRecords(), [{ packets: 1.5 }, { packets: 2 }]);
  });
});
