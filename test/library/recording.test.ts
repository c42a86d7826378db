import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { tableFromIPC } from "@uwdata/flechette";
import pl from "nodejs-polars";
import Papa from "papaparse";
import { analyze, EVENT_KINDS, LOSS_CAUSES, replay, run } from "../../ts/index.js";
import { CLI, fcd, HIGHWAY, refuses, scratch, stream } from "../support/files.js";

describe("events", () => {
  it("change no result", async () => {
    const options = { vehicles: 60, cycles: 10, rounds: 2 };
    assert.deepEqual(
      (await run({ ...options, onEvents() {} })).results,
      (await run(options)).results,
    );
  });

  it("can be selected by kind, vehicle and time", async () => {
    const seen = [];
    const onEvents = ({ kind, vehicle, timeNs, ids, mac }) =>
      kind.forEach(
        (code, i) =>
          void seen.push([mac, EVENT_KINDS[code], ids[vehicle[i]], Math.floor(timeNs[i] / 1e8)]),
      );
    await replay(HIGHWAY, {
      mac: "80211p",
      rounds: 1,
      onEvents,
      eventKinds: ["generate"],
      eventVehicles: ["east.21"],
      eventTime: [101, 101.2],
    });
    assert.deepEqual(seen, [
      ["80211p:w=64", "generate", "east.21", 10],
      ["80211p:w=64", "generate", "east.21", 11],
    ]);
  });

  it("make the engine wait for a slow listener", async () => {
    const controller = new AbortController();
    let done = 0;
    const onEvents = () => setTimeout(500).then(() => controller.abort());
    const onProgress = ({ fraction }) => {
      done = fraction;
    };
    await assert.rejects(
      run({
        vehicles: 100,
        cycles: 1000,
        rounds: 1,
        onEvents,
        onProgress,
        signal: controller.signal,
      }),
      { name: "AbortError" },
    );
    assert.ok(done < 0.02, `${done} of the run was done`);
  });

  it("open in another Arrow library, with names and nulls", async () => {
    const events = join(scratch(), "e.arrow");
    await run({ vehicles: 2, cycles: 1, rounds: 1, mac: "cidc", events });
    const rows = tableFromIPC(readFileSync(events)).toArray();
    const { mac, vehicle, receiver, counter, estimate } = rows.find(
      ({ kind }) => kind === "backoff",
    );
    assert.deepEqual(
      [mac, typeof vehicle, receiver, counter, estimate],
      ["cidc:estimator=exact,m=2", "string", null, 2, 1],
    );
    assert.equal(rows.filter(({ kind }) => kind === "receive").length, 2);
  });

  it("open in Polars with the values that a listener gets", async () => {
    const events = join(scratch(), "e.arrow");
    const heard = [];
    const onEvents = ({ mac, kind, receiver, reason, counter, ids }) => {
      for (const [i, code] of kind.entries())
        heard.push({
          mac,
          kind: EVENT_KINDS[code],
          receiver: ids[receiver[i]] ?? null,
          reason: LOSS_CAUSES[reason[i]] ?? null,
          counter: counter[i] < 0 ? null : counter[i],
        });
    };
    const road = { vehicles: 20, roadLengthM: 1500, txUs: 3000 };
    await run({ ...road, cycles: 2, rounds: 2, events, onEvents });
    assert.ok(heard.some(({ reason }) => reason === "hiddenTerminal"));
    const names = ["mac", "kind", "receiver", "reason"].map((name) => pl.col(name).cast(pl.Utf8));
    const frame = pl.readIPC(readFileSync(events)).select(...names, "counter");
    assert.deepEqual(frame.toRecords(), heard);
  });

  it("carry the radio's frequency in pcap, with the flag of its band", async () => {
    const events = join(scratch(), "e.pcap");
    const channel = async (radio) => {
      await run({ vehicles: 2, roadLengthM: 100, cycles: 1, rounds: 1, events, ...radio });
      const bytes = readFileSync(events);
      return [bytes.readUInt16LE(50), bytes.readUInt16LE(52)];
    };
    assert.deepEqual(await channel({}), [5890, 0x4140]);
    assert.deepEqual(await channel({ radio: "highway", frequencyGhz: 2.412 }), [2412, 0x40c0]);
    assert.deepEqual(await channel({ radio: "highway", frequencyGhz: 0.76 }), [760, 0x4040]);
    await refuses(channel({ radio: "highway", frequencyGhz: 70 }), /up to 65.535 GHz.*\.arrow/);
  });

  it("give sidelink's resources in a batch, in Arrow, in CSV and in a text trace", async () => {
    const folder = scratch();
    const mac = ["dcf", "nr-v2x:spacing-khz=30,bandwidth-mhz=20,repeat=on"];
    const options = { vehicles: 4, roadLengthM: 200, radio: "highway", mac, cycles: 2, rounds: 1 };
    const names = ["subchannel", "subchannels", "copy"];
    const sent = [];
    const onEvents = (batch) => {
      for (const [i, code] of batch.kind.entries())
        if (EVENT_KINDS[code] === "send")
          sent.push(names.map((name) => (batch[name][i] < 0 ? null : batch[name][i])));
    };
    await run({ ...options, onEvents });
    assert.deepEqual(sent[0], [null, null, null]);
    assert.deepEqual(
      new Set(sent.slice(8).map(([, width, copy]) => `${width} ${copy}`)),
      new Set(["2 0", "2 1"]),
    );
    const written = async (name) => {
      await run({ ...options, events: join(folder, name) });
      return readFileSync(join(folder, name));
    };
    const table = tableFromIPC(await written("e.arrow"));
    const csv = Papa.parse(String(await written("e.csv")), { header: true, dynamicTyping: true });
    for (const rows of [table.toArray(), csv.data])
      assert.deepEqual(
        rows.filter(({ kind }) => kind === "send").map((row) => names.map((name) => row[name])),
        sent,
      );
    assert.deepEqual(
      JSON.parse(table.schema.metadata.get("cidc-sim")).runs.map(({ sidelink }) => sidelink),
      [undefined, { slotNs: 5e5, subchannels: 5, repeatSlots: 31, bytes: 190 }],
    );
    const text = String(await written("e.tr"));
    const lines = text.matchAll(/^t .* subchannel=(\d+) subchannels=(\d+) copy=(\d)$/gm);
    assert.deepEqual(
      [...lines].map((match) => match.slice(1).map(Number)),
      sent.slice(8),
    );
    assert.match(text, /^# run 1 round 0 mac nr-v2x\S* slot 0.0005 subchannels 5$/m);
    assert.match(text, /^g \S+ \/NodeList\/0\/Mac\/Select id="0" generated=/m);
  });

  it("of sidelink are refused as pcap before the trace is read", () =>
    refuses(
      replay("absent.xml", { mac: ["dcf", "LTE-V2X:mcs=5"], events: join(scratch(), "e.pcap") }),
      /802\.11 frames.*LTE-V2X.*\.arrow, \.csv or \.tr/,
    ));

  it("keep odd ids as text in CSV and in text traces", async () => {
    const scene = { "=cmd,&quot;é": [500], b: [600] };
    const folder = scratch();
    for (const name of ["e.csv", "e.tr"])
      await replay(stream(fcd({ 0: scene, 1: scene })), { rounds: 1, events: join(folder, name) });
    assert.ok(readFileSync(join(folder, "e.csv"), "utf8").includes(`,"'=cmd,""é",`));
    assert.match(
      readFileSync(join(folder, "e.tr"), "utf8"),
      /^r 0\.\d{9} \/NodeList\/0\/Phy\/RxOk id="=cmd,\\"é" generated=\S+ from=1 distance=100$/m,
    );
    assert.equal(
      (await analyze(join(folder, "e.csv"), { vehicle: '=cmd,"é' })).results[0].packets,
      10,
    );
  });

  it("leave an earlier file as it was when no more can be written", () => {
    const folder = scratch();
    const events = join(folder, "e.arrow");
    writeFileSync(events, "earlier");
    const command = [process.execPath, CLI, "run", "--vehicles", "100", "--events", events];
    const { status, stderr } = spawnSync(
      "sh",
      ["-c", 'ulimit -f 200; exec "$@"', "sh", ...command],
      { encoding: "utf8" },
    );
    assert.match(stderr, /^error: Cannot write .*e\.arrow: the disk or your quota is full/);
    assert.deepEqual(
      [status, readdirSync(folder), readFileSync(events, "utf8")],
      [1, ["e.arrow"], "earlier"],
    );
  });

  it("never replace the trace that they come from", async () => {
    const path = join(scratch(), "trace.csv");
    writeFileSync(path, "time,id,x,y\n0,a,500,0\n1,a,510,0\n");
    await refuses(replay(path, { events: path }), /would replace the trace/);
  });

  for (const [options, message] of [
    [{ events: "e.txt" }, /extension picks the format/],
    [{ eventKinds: ["send"] }, /Add --events/],
    [{ onEvents() {}, eventKinds: ["recieve"] }, /Did you mean receive/],
    [{ onEvents() {}, eventTime: [100, 101] }, /misses the run/],
  ]) {
    it(`are refused with ${message}`, () => refuses(run({ vehicles: 2, ...options }), message));
  }
});
