import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { compareMacs } from "../../ts/analysis/comparison.js";
import { whoWins } from "../../ts/analysis/winners.js";
import { replay, run } from "../../ts/index.js";
import { commandOf, shellQuote } from "../../ts/results/command.js";
import { CLI, HIGHWAY, scratch } from "../support/files.js";

describe("the comparison in words", () => {
  it("says better, worse, or no clear difference", async () => {
    const { results } = await run({
      vehicles: 200,
      cycles: 20,
      mac: ["80211p:w=16", "80211p:w=128", "80211p:w=16"],
    });
    const [wide, same] = compareMacs(results);
    assert.match(
      wide.sentences.join("\n"),
      /Reception ratio: worse, lower by 0\.0\d+ ± .*Delay: better, lower by \d+ ± /s,
    );
    assert.ok(same.sentences.every((sentence) => /no clear difference|none seen/.test(sentence)));
  });

  it("covers mean age where all MACs send at one rate", async () => {
    const { results } = await run({ vehicles: 200, cycles: 50, mac: ["cidc", "80211p:w=2"] });
    assert.match(
      compareMacs(results)[0].sentences.join("\n"),
      /^Mean age: better, lower by .* ms/m,
    );
    assert.deepEqual(whoWins(results)[0], { label: "CIDC, exact" });
    assert.match(whoWins(results)[1], /the lowest age/);
  });

  it("draws no conclusion from one round", async () => {
    assert.match(
      compareMacs((await run({ vehicles: 50, rounds: 1 })).results)[0].sentences[0],
      /cannot tell/,
    );
  });
});

describe("the command in a report", () => {
  it("gives the same results again, whatever the file is called", async () => {
    const folder = scratch();
    const path = join(folder, `it's $(a) "trace".gz`);
    copyFileSync(HIGHWAY, path);
    for (const results of [
      await replay(path, {
        rounds: 2,
        beginS: 103,
        endS: 105,
        zone: [-5, 900],
        seed: 9,
        rangeM: 300,
      }),
      await run({
        vehicles: [5, 9],
        roadLengthM: 900,
        speedKmh: 50,
        cycles: 3,
        mac: "cidc:delta=2",
      }),
      await run({ vehicles: 5, txUs: 300 }),
    ]) {
      const command = commandOf(results.scenario)
        .replace("cidc", `${shellQuote(process.execPath)} ${shellQuote(CLI)}`)
        .replace("--out again", "--json");
      assert.deepEqual(
        JSON.parse(execSync(command, { cwd: folder, encoding: "utf8" })).results,
        results.results,
      );
    }
  });
});
