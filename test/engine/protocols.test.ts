import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { replay, run, sweep } from "../../ts/index.js";
import { simulate, standing } from "../support/engine.js";
import { cidc, fixture, HIGHWAY, ROOT, refuses, scratch } from "../support/files.js";

function written(text, name = "mine.mjs", folder = scratch()) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

const answering = (body) =>
  `export const protocol = (vehicle) => ({ onMessage(view) { ${body} } });`;

describe("a protocol of the user's", () => {
  it("sets the time, size and counter of its messages, and its peers read their contents", async () => {
    const mac = written(
      answering(`const [heard] = view.received;
        return { contents: [40 + view.xM / 100], bytes: 99, counter: heard?.contents[0] ?? 1, nextUs: view.nowUs + 50000 };`),
    );
    const { of } = await simulate(standing(0, 100), { cycles: 1 }, mac, { offsets: [100, 1000] });
    assert.deepEqual(
      of("backoff").map(({ vehicle, timeNs, counter }) => [vehicle, timeNs / 1000, counter]),
      [
        [0, 1300, 1],
        [1, 13_000, 40],
        [0, 51_300, 41],
        [1, 63_000, 40],
      ],
    );
    // 100 bytes at 6 Mb/s
    assert.ok(of("send").every(({ airtimeNs }) => airtimeNs === 184_000));
  });

  it("reaches less far with less power", async () => {
    const quiet = written(answering("return { powerDbm: vehicle.powerDbm - 20 };"));
    const mac = [quiet, written(answering(""))];
    const options = { vehicles: 20, roadLengthM: 1000, radio: "highway", rangeM: 200 };
    const { results } = await run({ ...options, mac, cycles: 10, rounds: 1 });
    const [weak, full] = results.map(({ metrics }) => metrics.prr.mean);
    assert.ok(weak < 0.6 && full > 0.9, `${weak} and ${full}`);
  });

  it("gives the same on any number of threads, even with Math.random and state in the module", async () => {
    const sloppy = written(
      `let calls = 0; ${answering("return { counter: 1 + (calls++ % 3) + Math.floor(9 * Math.random()) };")}`,
    );
    const mac = [sloppy, fixture("protocols/restless.mjs")];
    const on = async (threads, seed) =>
      (await replay(HIGHWAY, { mac, cycles: 10, rounds: 3, threads, seed })).results;
    const one = await on(1, 1);
    assert.deepEqual(await on(2, 1), one);
    assert.notDeepEqual(await on(2, 2), one);
  });

  it("in examples/two-hop.ts agrees with the built-in within the intervals", () => {
    const road = "run --vehicles 120 --road-length 1200 --cycles 40 --rounds 16 --json".split(" ");
    const macs = ["--mac", "./examples/two-hop.ts", "--mac", "cidc:offsets=two-hop"];
    const { stdout, stderr } = cidc([...road, ...macs], { cwd: ROOT });
    assert.ok(stdout, stderr);
    const [ours, builtIn] = JSON.parse(stdout).results.map(({ metrics }) => metrics);
    for (const name of ["prr", "moveRateHz", "channelBusyRatio"]) {
      const [a, b] = [ours[name], builtIn[name]];
      assert.ok(Math.abs(a.mean - b.mean) <= a.ci95 + b.ci95, `${name}: ${a.mean}, ${b.mean}`);
    }
  });

  it("runs in a campaign, which notices a change in a file that it imports", async () => {
    const folder = scratch();
    written(
      `import { wait } from "./wait.mjs"; ${answering("return { counter: wait };")}`,
      "p.mjs",
      folder,
    );
    const file = written("vehicles: 10\ncycles: 5\nrounds: 2\nmac: ./p.mjs\n", "c.yaml", folder);
    const delayWith = async (wait) => {
      written(`export const wait = ${wait};`, "wait.mjs", folder);
      const { results } = await sweep(file, join(folder, "out"));
      return results[0].metrics.contentionDelayUs.mean;
    };
    const short = await delayWith(1);
    assert.ok((await delayWith(21)) > short + 200);
  });

  for (const [what, body, message] of [
    ["throws", 'throw new Error("oh no");', /oh no/],
    ["loops", "for (;;);", /5 s/],
    ["returns a bad counter", "return { counter: 0.5 };", /0\.5 as counter/],
    ["misspells a key", "return { conter: 1 };", /Did you mean counter/],
    ["goes back in time", "return { nextUs: 0 };", /0 as nextUs/],
    ["says too much", "return { contents: new Uint8Array(5000) };", /as contents/],
    ["answers later", "return Promise.resolve({});", /at once/],
    ["ends the process", "process.exit(0);", /protocol/],
  ])
    it(`is named with the vehicle and the time if it ${what}`, async () => {
      const mac = written(answering(`if (vehicle.number === 3 && view.nowUs > 2e5) { ${body} }`));
      const failing = run({ vehicles: 5, mac, rounds: 1 });
      await refuses(failing, /mine\.mjs", vehicle "3" at 0\.2\d* s: /);
      await refuses(failing, message);
    });
});
