import assert from "node:assert/strict";
import { cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { analyze } from "../../ts/index.js";
import { cidc, fixture, refuses, scratch, unpacked } from "../support/files.js";

const WAVE = fixture("faults/ns3/wave");
const FILES = [0, 1, 2].map((node) => join(WAVE, `wave-${node}-0.tr`));

/** A folder with the lines of one stream, in a file for each node. */
function byNode(text) {
  const folder = scratch();
  const files = new Map();
  for (const [, before, node, after] of text.matchAll(/^(.*?)\/NodeList\/(\d+)\S+ (.*\n)/gm))
    files.set(node, (files.get(node) ?? "") + before + after);
  for (const [node, lines] of files) writeFileSync(join(folder, `run-${node}-0.tr`), lines);
  return folder;
}

describe("ns-3's files for each node", () => {
  it("give what one stream of the same WaveNetDevice run gives, however they are named", async () => {
    const wanted = await analyze(join(WAVE, "all.tr"));
    const [{ vehicles, packets, receptions }] = wanted.results;
    assert.deepEqual([vehicles, packets, receptions], [3, 9, 18]);
    for (const source of [FILES, FILES[1], WAVE]) {
      const { results, warnings } = await analyze(source);
      assert.deepEqual(results, wanted.results);
      assert.equal(warnings[0], 'Read 3 files as one run, from "wave-0-0.tr" to "wave-2-0.tr".');
    }
    assert.deepEqual(
      JSON.parse(cidc(["analyze", ...FILES, "--json"]).stdout).results,
      JSON.parse(JSON.stringify(wanted.results)),
    );
  });

  for (const [what, change] of [
    ["fine times", (text) => text],
    [
      "times that are coarser than a frame",
      (text) =>
        text.replace(
          /^(.) (\S+)/gm,
          (_, letter, time) => `${letter} ${(100 + Number(time)).toFixed(3)}`,
        ),
    ],
  ]) {
    it(`give the same for a run with losses, and ${what}`, async () => {
      const text = change(unpacked("ns3/moving.tr"));
      const folder = byNode(text);
      writeFileSync(join(folder, "all.tr"), text);
      const options = { mobility: fixture("ns3/moving.tcl") };
      const wanted = await analyze(join(folder, "all.tr"), options);
      assert.ok(wanted.results[0].metrics.prr.mean < 1);
      assert.deepEqual((await analyze(folder, options)).results, wanted.results);
    });
  }

  it("are refused when they are of two runs, or beside another trace", async () => {
    const folder = scratch();
    cpSync(WAVE, folder, { recursive: true });
    cpSync(FILES[0], join(folder, "other-0-0.tr"));
    await refuses(analyze(folder), /another prefix.*one run/);
    assert.equal((await analyze(join(folder, "wave-0-0.tr"))).results[0].vehicles, 3);
    await refuses(analyze([...FILES, join(WAVE, "all.tr")]), /all.tr" is not named PREFIX-NODE/);
    await refuses(analyze([...FILES, FILES[0]]), /second file of its device/);
  });
});
