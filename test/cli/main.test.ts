import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CLI, cidc, fixture, HIGHWAY, scratch } from "../support/files.js";

describe("the command", () => {
  it("replays a trace, prints the comparison, and says where the figures are", () => {
    const out = join(scratch(), "my results");
    const { status, stdout, stderr } = cidc(["replay", HIGHWAY, "--rounds", "2", "--out", out]);
    assert.equal(status, 0);
    assert.match(stderr, /^warning: Age or silence is mostly due to fixed offsets .*\n$/);
    assert.match(stdout, /CIDC, table +0\.9.*\nCIDC, exact +0\.9.*\n802\.11p, W = 64 +0\.9/);
    assert.ok(stdout.includes(join(out, "figures")));
    const figures = readdirSync(join(out, "figures"));
    for (const name of ["prr-by-distance.pdf", "prr-by-distance.svg", "delay.png", "delay.vl.json"])
      assert.ok(figures.includes(name), name);
    const { results } = JSON.parse(readFileSync(join(out, "results.json"), "utf8"));
    assert.ok(
      readFileSync(join(out, "results.csv"), "utf8").includes(`,${results[0].metrics.prr.mean},`),
    );
  });

  it("prints the same JSON whatever the thread count", () => {
    const json = (threads) => ({
      ...JSON.parse(cidc(["run", "--vehicles", "25:75:25", "--json", "--threads", threads]).stdout),
      timing: 0,
    });
    assert.deepEqual(json("3"), json("1"));
  });

  it("takes a time window as clock times", () => {
    const { beginS, endS } = JSON.parse(
      cidc(["inspect", HIGHWAY, "--begin", "00:01:45", "--end", "110.5", "--json"]).stdout,
    );
    assert.deepEqual([beginS, endS], [105, 110.5]);
  });

  it("warns of a repeated flag that takes one value, and keeps the last", () => {
    const { stdout, stderr } = cidc(
      "run --vehicles 5 --road-length 500 --range 100 --range=300 --mac cidc --mac dcf --json --json".split(
        " ",
      ),
    );
    assert.equal(JSON.parse(stdout).scenario.rangeM, 300);
    assert.equal(
      stderr,
      'warning: --range takes one value, and was given 2 times. Only the last, "300", counts.\n',
    );
    assert.match(
      cidc(["plot", "nowhere", "--out", scratch(), "--out", scratch()]).stderr,
      /^warning: --out/,
    );
  });

  const file = join(scratch(), "file");
  writeFileSync(file, "hello\n");
  for (const [args, message] of [
    [["run"], /--vehicles is missing/],
    [
      ["run", "--vehicles", "5", "--round", "2"],
      /unknown option '--round'\n\(Did you mean --rounds/,
    ],
    [["run", "--vehicles", "2.5"], /--vehicles: expected a whole number/],
    [
      ["run", "--vehicles", "5", "--tx-us", "-1"],
      /--tx-us: expected a number from 1 to 20000 µs, received -1/,
    ],
    [["run", "--vehicles", "5", "--out", join(file, "x")], /Cannot write/],
    [["replay", "nowhere.xml"], /Cannot read nowhere.xml: there is no such file/],
    [["replay", scratch()], /it is a folder/],
    [["replay", file], /--fcd-output/],
    [["replay", fixture("oddities/wrong.netstate.xml")], /netstate dump/],
    [["sweep", "--out", scratch()], /campaign file is missing/],
    [["rum"], /Did you mean run/],
  ]) {
    it(`exits with 2 and one message that matches ${message}`, () => {
      const { status, stdout, stderr } = cidc(args);
      assert.deepEqual([status, stdout, stderr.match(/^error: /gm).length], [2, "", 1]);
      assert.match(stderr, message);
      assert.doesNotMatch(stderr, /\n\s+at /);
    });
  }

  it("ends an endless run on Ctrl-C", async () => {
    const child = spawn(process.execPath, [
      CLI,
      "run",
      "--vehicles",
      "5000",
      "--cycles",
      "10000000",
    ]);
    setTimeout(() => child.kill("SIGINT"), 600);
    assert.deepEqual(await once(child, "exit"), [null, "SIGINT"]);
  });
});
