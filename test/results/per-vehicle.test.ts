import assert from "node:assert/strict";
import { join } from "node:path";
import { analyze, replay, run } from "../../ts/index.js";
import { vehiclesCsv } from "../../ts/results/vehicle-table.js";
import { fcd, fixture, HIGHWAY, near, scratch, stream } from "../support/files.js";

const total = (rows, name) => rows.reduce((sum, row) => sum + row[name], 0);

describe("the rows of single vehicles", () => {
  for (const [name, simulate] of [
    ["a trace", (more) => replay(HIGHWAY, { zone: [300, 1500], warmUpS: 0.2, ...more })],
    [
      "a trace with a gap",
      (more) => replay(fixture("oddities/teleport-gap.fcd.xml"), { ...more, cycles: undefined }),
    ],
    ["one domain", (more) => run({ vehicles: 150, ...more })],
  ]) {
    it(`add up to the totals, on ${name}`, async () => {
      const { results, closeUps } = await simulate({
        mac: "80211p:w=8",
        cycles: 20,
        rounds: 3,
        perVehicle: true,
      });
      const rows = [...closeUps[0].vehicles()];
      const [{ packets, receptionAttempts: attempts, receptions }] = results;
      assert.deepEqual(
        [
          "packets",
          "receptionAttempts",
          "receiverAttempts",
          "receptions",
          "receiverReceptions",
        ].map((name) => total(rows, name)),
        [packets, attempts, attempts, receptions, receptions],
      );
      assert.equal(new Set(rows.map(({ vehicle }) => vehicle)).size, rows.length);
    });
  }

  it("agree with analyze --vehicle", async () => {
    const events = join(scratch(), "events.arrow");
    const { closeUps } = await replay(HIGHWAY, {
      mac: "dcf",
      cycles: 25,
      rounds: 1,
      events,
      perVehicle: true,
    });
    const worst = [...closeUps[0].vehicles()].sort((a, b) => a.prr - b.prr).slice(0, 3);
    near(closeUps[0].spread.prr[0], worst[0].prr, 1e-4);
    for (const row of worst) {
      const [{ metrics, packets, receptions, blindSpots }] = (
        await analyze(events, { vehicle: row.vehicle })
      ).results;
      assert.deepEqual([row.packets, row.receptions], [packets, receptions]);
      for (const name of ["prr", "contentionDelayUs", "channelBusyRatio"])
        near(row[name], metrics[name].mean, 1e-9, name);
      for (const { atLeastS, mean } of blindSpots.slice(0, 5))
        assert.equal(mean > 0, row.longestSilenceS > atLeastS);
    }
  });

  it("are not kept unless asked for, and change no result", async () => {
    const [plain, close] = await Promise.all(
      [false, true].map((perVehicle) => replay(HIGHWAY, { cycles: 10, rounds: 2, perVehicle })),
    );
    assert.deepEqual([plain.closeUps, plain.results], [undefined, close.results]);
  });

  it("have one header in the CSV, however many pieces it comes in", async () => {
    const road = { vehicles: 10_001, roadLengthM: 1e6, cycles: 1, rounds: 1, mac: "dcf" };
    const pieces = [...vehiclesCsv(await run({ ...road, perVehicle: true }))];
    const lines = pieces.join("").trimEnd().split("\n");
    assert.deepEqual([pieces.length, lines.length], [2, 10_002]);
    assert.equal(lines.filter((line) => line.startsWith("mac,vehicle,")).length, 1);
  });

  it("keep an id as text in the CSV", async () => {
    const cars = { "=1+1": [0], "a,b": [50] };
    const results = await replay(stream(fcd({ 0: cars, 1: cars })), {
      mac: "dcf",
      perVehicle: true,
    });
    assert.match(
      [...vehiclesCsv(results)].join(""),
      /^mac,vehicle,packets,.*\ndcf:w=16,'=1\+1,100,.*\ndcf:w=16,"a,b",100,/,
    );
  });
});
