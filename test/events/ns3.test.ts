import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { analyze, plot, run, saveResults } from "../../ts/index.js";
import { alike, fixture, near, refuses, scratch, unpacked } from "../support/files.js";

const sample = (name) => fixture(`faults/ns3/${name}`);
const textOf = (name) => readFileSync(sample(name), "utf8");
const MOVING = { mobility: fixture("ns3/moving.tcl"), binM: 100 };

function written(text, name = "all.tr") {
  const path = join(scratch(), name);
  writeFileSync(path, text);
  return path;
}

/** The counts, airtime and metrics' means, side by side. */
async function read(path, options) {
  const { results, scenario, warnings } = await analyze(path, options);
  const [result] = results;
  const means = Object.entries(result.metrics).map(([name, { mean }]) => [name, mean]);
  return {
    ...Object.fromEntries(means),
    result,
    counts: [result.vehicles, result.packets, result.receptions],
    txUs: scenario.txUs,
    warnings: warnings.filter((warning) => !warning.startsWith("Without --mobility")).join("\n"),
  };
}

// The same run as another version would print it, or as if it began later.
const withoutModes = (text) =>
  text.replace(/Ofdm\w+ /g, "").replace(/ $/gm, " ns3::WifiMacTrailer ()");
/** The QoS header is 2 bytes longer, so the payload gives way to keep the airtime. */
const withoutAddresses = (text) =>
  text
    .replace(/\(DATA [^)]*\)/g, "(QOSDATA )")
    .replace(/size=(\d+)/g, (_, size) => `size=${size - 2}`);
const later = (text, seconds, digits = 6) =>
  text.replace(
    /^(.) (\S+)/gm,
    (_, letter, time) => `${letter} ${Number((Number(time) + seconds).toPrecision(digits))}`,
  );

/** From "t 0.001 2; r 0.00136 0": letter, time and node. The frames last 360 µs and have no addresses. */
function anonymous(script) {
  const [send, reception] = withoutAddresses(textOf("rsu.tr")).split("\n");
  const lines = script.split("; ").map((step) => {
    const [letter, time, node] = step.split(" ");
    return (letter === "t" ? send : reception)
      .replace(/ \S+/, ` ${time}`)
      .replace(/NodeList\/\d+/, `NodeList/${node}`);
  });
  return written(`${lines.join("\n")}\n`);
}

function standing(...xs) {
  const lines = xs.map((x, node) => `$node_(${node}) set X_ ${x}\n$node_(${node}) set Y_ 0\n`);
  return written(lines.join(""), "nodes.tcl");
}

describe("ns-3's traces", () => {
  it("gives an ns-3 run its own PRR, collisions and busy ratio, and draws it beside ours", async () => {
    const own = JSON.parse(readFileSync(fixture("ns3/moving.json"), "utf8"));
    const found = await analyze(fixture("ns3/moving.tr.gz"), {
      mobility: fixture("ns3/moving.tcl"),
      binM: 100,
      endS: 1,
    });
    const [{ packets, receptionAttempts, metrics, prrByDistance }] = found.results;
    assert.deepEqual(
      [packets, receptionAttempts, metrics.contentionDelayUs.mean],
      [own.transmissions, own.pairs, null],
    );
    assert.ok(own.prr < 0.9);
    near(metrics.prr.mean, own.prr, 1e-9);
    near(metrics.collisionProbability.mean, own.overlap_fraction, 1e-9);
    near(metrics.channelBusyRatio.mean, own.cbr, 0.005 * own.cbr);
    for (const [i, bin] of prrByDistance.entries()) near(bin.mean, own.prr_bins[i], 1e-6);

    const out = scratch();
    await plot([found, await run({ vehicles: 16, roadLengthM: 1440, mac: "cidc" })], out, {
      x: "distance",
    });
    assert.match(
      readFileSync(join(out, "figures/prr-by-distance.csv"), "utf8"),
      /ns-3.*CIDC, table/s,
    );
  });

  describe("of each version", () => {
    const addressedQos = () =>
      textOf("3.43-addresses.tr")
        .replaceAll("(DATA", "(QOSDATA")
        .replace(/SeqNumber=\d+/g, "$&, tid=0, ack=NoAck")
        .replaceAll("size=200", "size=198");
    for (const [version, text, txUs] of [
      ["3.25", () => withoutModes(textOf("rsu.tr")), 360],
      ["3.25 with QoS", () => withoutModes(textOf("qos-3.37.tr")), 364],
      ["3.29", () => textOf("3.29-no-space.tr"), 360],
      ["3.29 with QoS", () => withoutAddresses(textOf("3.29-no-space.tr")), 360],
      ["3.37", () => textOf("rsu.tr"), 360],
      ["3.37 with QoS", () => textOf("qos-3.37.tr"), 364],
      ["3.37 with UDP and a cable", () => textOf("udp-and-wired.tr"), 400],
      ["3.43", () => textOf("3.43-addresses.tr"), 360],
      ["3.48 with QoS", addressedQos, 360],
    ]) {
      it(`are read as ${version} prints them`, async () => {
        const found = await read(written(text()));
        assert.deepEqual(
          [found.counts, found.prr, found.collisionProbability, found.txUs, found.warnings],
          [[3, 9, 18], 1, 0, txUs, ""],
        );
        near(found.channelBusyRatio, (9 * txUs) / 300_000, 1e-12);
      });
    }
  });

  describe("and their nodes", () => {
    it("count only those with Wi-Fi, under ns-3's numbers", async () => {
      const path = sample("wired-nodes-first.tr");
      const { counts, prr } = await read(path);
      assert.deepEqual([counts, prr], [[3, 9, 18], 1]);
      assert.deepEqual((await read(path, { vehicle: "5" })).counts, [3, 3, 6]);
      const placed = await read(path, { mobility: standing(0, 0, 0, 0, 40, 130) });
      assert.deepEqual(
        placed.result.prrByDistance.slice(0, 4).map(({ mean }) => mean),
        [1, 1, 1, null],
      );
      assert.match(placed.warnings, /^Left out 3 nodes of the --mobility file/);
    });

    it("say which lines a node without a position needs, and those mend it", async () => {
      await refuses(
        analyze(sample("rsu.tr"), { mobility: sample("rsu.tcl") }),
        /no position for node 2\..*\$node_\(2\) set X_ .*\$node_\(2\) set Y_ /,
      );
      const mended = `${textOf("rsu.tcl")}$node_(2) set X_ 100\n$node_(2) set Y_ 0\n`;
      const { counts, prr } = await read(sample("rsu.tr"), { mobility: written(mended) });
      assert.deepEqual([counts, prr], [[3, 9, 18], 1]);
    });

    it("leave the channel's metrics null if one has two radios", async () => {
      const found = await read(written(textOf("rsu.tr").replace("DeviceList/0", "DeviceList/1")));
      assert.deepEqual([found.prr, found.channelBusyRatio], [1, null]);
      assert.match(found.warnings, /^Node 0 has several radios/);
    });
  });

  describe("that start late", () => {
    it("do not count the idle start", async () => {
      const found = await read(sample("starts-at-9s.tr"));
      assert.deepEqual([found.counts, found.blindRatio, found.warnings], [[3, 15, 30], null, ""]);
      near(found.channelBusyRatio, 0.0108, 1e-12);
      assert.equal(found.result.overTime[0].fromS, 9);
      assert.deepEqual((await read(sample("starts-at-9s.tr"), { beginS: 9.3 })).counts, [3, 6, 12]);
    });

    it("place the nodes by ns-3's clock", async () => {
      const leaving = `${readFileSync(standing(0, 50, 100))}$ns_ at 0 "$node_(2) setdest 5000 0 100"\n`;
      const found = await read(sample("starts-at-9s.tr"), { mobility: written(leaving) });
      assert.deepEqual(found.counts, [3, 15, 10]);
      assert.match(found.warnings, /^20 receptions beyond --range/);
    });

    it("give null for what six digits cannot tell, and can still be saved", async () => {
      const path = sample("starts-at-1200s.tr");
      const found = await read(path);
      assert.deepEqual([found.counts, found.prr, found.txUs], [[4, 12, 36], 1, 360]);
      for (const name of [
        "collisionProbability",
        "collisionsPerBusySlot",
        "channelBusyRatio",
        "lossNoise",
      ])
        assert.equal(found[name], null, name);
      assert.deepEqual(found.result.byRound.collisionProbability, [null]);
      assert.ok(found.result.overTime.every(({ channelBusyRatio }) => channelBusyRatio === null));
      assert.match(found.warnings, /rounded its times to 10 ms.*precision\(12\)/);
      const out = scratch();
      await saveResults(await analyze(path, { mobility: standing(0, 50, 100, 150) }), out);
      assert.match(readFileSync(join(out, "report.html"), "utf8"), /rounded its times/);
    });

    for (const [startS, digits, nulls] of [
      [5, 6, []],
      [50, 6, ["lossHiddenTerminal"]],
      [500, 6, ["lossHiddenTerminal", "channelBusyRatio"]],
      [25_200, 6, ["lossHiddenTerminal", "channelBusyRatio", "updateDelayMs"]],
      [25_200, 12, []],
    ]) {
      it(`keep the values that ${digits} digits tell at ${startS} s`, async () => {
        const text = unpacked("ns3/moving.tr");
        const options = { mobility: standing(...Array.from({ length: 16 }, (_, i) => 90 * i)) };
        const late = await read(written(later(text, startS, digits)), options);
        const whole = await read(written(text), options);
        assert.ok(whole.lossHiddenTerminal > 0.1);
        assert.deepEqual([late.counts, late.prr], [whole.counts, whole.prr]);
        for (const name of ["lossHiddenTerminal", "channelBusyRatio", "updateDelayMs"])
          alike(late[name], nulls.includes(name) ? null : whole[name], 0.01, name);
      });
    }

    it("tell everything before an --end at which times are still fine", async () => {
      const path = written(later(textOf("starts-at-9s.tr"), 0.8));
      const [whole, early] = [await read(path), await read(path, { endS: 10 })];
      assert.match(whole.warnings, /Or give --end 10/);
      assert.deepEqual(
        [whole.collisionProbability, early.collisionProbability, early.warnings],
        [null, 0, ""],
      );
    });
  });

  describe("and their airtime", () => {
    // As ns-3.37 took for a payload of 200 bytes.
    for (const [mode, txUs] of [
      ["OfdmRate54Mbps", 56],
      ["ErpOfdmRate12Mbps", 186],
      ["DsssRate1Mbps", 2080],
      ["DsssRate5_5Mbps", 536],
      ["HtMcs0", null],
    ]) {
      it(`give ${txUs} for ${mode} where the times cannot`, async () => {
        const text = textOf("starts-at-1200s.tr").replace(/Ofdm\w+/g, mode);
        const found = await read(written(text));
        assert.deepEqual([found.txUs, found.counts], [txUs, [4, 12, 36]]);
      });
    }

    it("give no busy ratio from whole milliseconds, even for long frames", async () => {
      const text = later(textOf("starts-at-1200s.tr"), -1000).replace(/Ofdm\w+/g, "DsssRate1Mbps");
      const found = await read(written(text));
      assert.deepEqual([found.txUs, found.channelBusyRatio], [2080, null]);
    });

    it("count the headers of IP and UDP", async () => {
      assert.equal((await read(written(later(textOf("udp-and-wired.tr"), 1200)))).txUs, 400);
    });

    it("go by the times where a header's size is not printed, or the mode's name misleads", async () => {
      const text = textOf("rsu.tr");
      for (const changed of [
        text.replaceAll("Payload (size=200)", "ns3::OwnHeader (a=1) Payload (size=120)"),
        text.replaceAll("BW10MHz", ""),
      ])
        assert.equal((await read(written(changed))).txUs, 360);
    });

    it("leave the channel's metrics null if frames differ in it", async () => {
      const found = await read(sample("three-sizes.tr"));
      assert.deepEqual(
        [found.counts, found.prr, found.txUs, found.collisionProbability, found.channelBusyRatio],
        [[3, 9, 18], 1, null, null, null],
      );
      assert.match(found.warnings, /^The frames differ in airtime/);
    });
  });

  describe("without addresses", () => {
    it("give the same results as with them, among hidden terminals", async () => {
      const text = unpacked("ns3/moving.tr");
      const { result } = await read(written(text), MOVING);
      for (const bare of [withoutAddresses(text), withoutModes(withoutAddresses(text))]) {
        const found = await read(written(bare), MOVING);
        assert.deepEqual([found.result, found.warnings], [result, ""]);
      }
    });

    it("give a reception to much the nearer of two frames at once", async () => {
      const path = anonymous("t 0.001 0; t 0.001 2; r 0.00136 1");
      const found = await read(path, { mobility: standing(0, 40, 400), vehicle: "0" });
      assert.deepEqual([found.counts, found.prr, found.warnings], [[3, 1, 1], 0.5, ""]);
    });

    it("keep only the overall PRR where the sender is a guess", async () => {
      const path = anonymous("t 0.001 0; t 0.001 2; r 0.00136 1");
      const mobility = standing(0, 190, 400);
      const found = await read(path, { mobility });
      assert.equal(found.prr, 0.25);
      assert.ok(found.result.prrByDistance.every(({ mean }) => mean === null));
      assert.match(found.warnings, /a guess for 1 reception in 1\. PRR by distance/);
      assert.equal((await read(path, { mobility, vehicle: "0" })).prr, null);
    });

    it("give no PRR where the sender may have been beyond the range", async () => {
      const path = anonymous("t 1200 2; r 1200 1; t 1200.02 0; t 1200.02 2; r 1200.02 1");
      const options = { mobility: standing(0, 40, 400), rangeM: 100 };
      const found = await read(path, options);
      assert.equal(found.prr, null);
      assert.match(found.warnings, /whether it was in range\. PRR, /);
      assert.equal(
        (await saveResults(await analyze(path, options), scratch())).filter((name) =>
          name.endsWith("report.html"),
        ).length,
        1,
      );
    });

    it("warn of unicast if there are acknowledgements", async () => {
      const text = textOf("qos-3.37.tr");
      const ack = text
        .split("\n")[0]
        .replace(/ \S+/, " 0.27")
        .replace(/\(QOS.*/, "(CTL_ACK Duration/ID=0us, RA=00:00:00:00:00:01)");
      assert.match((await read(written(`${text}${ack}\n`))).warnings, /unicast among them counts/);
    });
  });

  it("leave out unicast, also to an access point that will broadcast it", async () => {
    const text = textOf("rsu.tr")
      .replace(/DA=\S+(?= SA=\S+01,)/g, "DA=00:00:00:00:00:02,")
      .replace(/ToDS=0(?=.* SA=\S+02,)/g, "ToDS=1");
    const { counts, warnings } = await read(written(text));
    assert.deepEqual(counts, [3, 3, 6]);
    assert.match(warnings, /^Left out 18 lines/);
  });

  it("warn of receptions from a node that was not traced", async () => {
    const found = await read(written(textOf("rsu.tr").replace(/.*NodeList\/0\/.*\n/g, "")));
    assert.deepEqual([found.counts, found.prr], [[2, 6, 6], 1]);
    assert.match(found.warnings, /^Left out 6 receptions with no send/);
  });

  for (const [fault, change, message] of [
    [
      "lines without their node",
      (text) => text.replace(/\/NodeList\S+ /g, ""),
      /PREFIX-NODE-DEVICE.tr.*all nodes.*WaveNetDevice/,
    ],
    ["a single node", (text) => text.replace(/^r.*\n/gm, ""), /none of its broadcast frames is/],
    ["unicast alone", (text) => text.replaceAll("DA=ff", "DA=00"), /no broadcast data among/],
    ["two runs", (text) => text + text, /line 28.*not the next line/],
    ["half a line", (text) => text.slice(0, -20), /line 27.*cut off/],
    [
      "a cable",
      () => textOf("udp-and-wired.tr").replace(/.*Wifi.*\n/g, ""),
      /no sent Wi-Fi frames/,
    ],
  ]) {
    it(`are refused for ${fault}`, () =>
      refuses(analyze(written(change(textOf("rsu.tr")))), message));
  }
});
