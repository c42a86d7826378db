// What a protocol may decide beyond its counter, what it is told, and what it is refused.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { EVENT_KINDS } from "../../ts/engine/names.js";
import { refuseUnusedHooks } from "../../ts/engine/script/station.js";
import { run } from "../../ts/index.js";
import { roadLayout } from "../../ts/scenario/layout.js";
import { simulate, standing } from "../support/engine.js";
import { alike, refuses, scratch } from "../support/files.js";

function written(text) {
  const path = join(scratch(), "mine.mjs");
  writeFileSync(path, text);
  return path;
}

/** Each station answers its calls with these decisions in turn, and then sends nothing. */
const scripted = (...byVehicle) =>
  written(`const all = ${JSON.stringify(byVehicle)};
    export const protocol = () => {
      let calls = 0;
      return { onMessage: ({ xM }) => all[Math.round(xM / 100)][calls++] ?? { send: false } };
    };`);

const at = (...us) => us.map((time) => time / 13);
const timesUs = (events) => events.map(({ timeNs }) => timeNs / 1000);
const RECEIVERS = ["ideal", "ns3"];

describe("a protocol that wakes without sending", () => {
  it("makes no message, and leaves a waiting one as it is", async () => {
    const waits = { counter: 100, contents: [1] };
    const options = { offsets: at(130, 5000), kinds: EVENT_KINDS };
    const play = (...own) => simulate(standing(0, 100), { cycles: 3 }, scripted(own, []), options);
    const woken = await play(
      { ...waits, nextUs: 500 },
      { send: false, nextUs: 700 },
      { send: false, nextUs: 100_130 },
      {},
    );
    const undisturbed = await play(waits, {});
    assert.deepEqual(timesUs(woken.of("send")), [1430, 100_139]);
    assert.deepEqual(woken.events, undisturbed.events);
    assert.deepEqual(woken.tallies, undisturbed.tallies);
  });

  it("gets each frame in the next call only", async () => {
    const mac = written(`export const protocol = () => {
      const counts = [];
      return { onMessage({ xM, nowUs, received, garbled }) {
        if (xM > 0) return nowUs < 1e5 ? {} : { send: false };
        counts.push(received.length, garbled.length);
        if (counts.length < 8) return { send: false, nextUs: nowUs + 2000 };
        return { counter: 1 + Number(counts.join("")) };
      } };
    };`);
    const layout = standing(0, 100, 200, 300);
    const { of } = await simulate(layout, { cycles: 1 }, mac, { offsets: at(0, 500, 2500, 2500) });
    // Nothing, one frame, one collision, nothing.
    assert.equal(of("backoff").at(-1).counter, 1 + Number("00100100"));
  });

  it("is not charged by congestion control, and skips no size", async () => {
    const mac = scripted([{ send: false }, {}, { send: false }, {}, { send: false }, {}]);
    const sizes = await simulate(standing(0), { cycles: 6, bytes: "100,400" }, mac);
    assert.equal(new Set(sizes.of("send").map(({ airtimeNs }) => airtimeNs)).size, 2);
    // The gate stays shut for longer than a cycle after each of these frames.
    const settings = { cycles: 2, bytes: 4000, mbps: 3 };
    const gated = async (own) =>
      timesUs(
        (
          await simulate(standing(0), settings, `${scripted(own)}:dcc=adaptive`, { offsets: [0] })
        ).of("generate"),
      );
    assert.deepEqual(await gated([{}, {}]), [0]);
    assert.deepEqual(await gated([{ send: false }, {}]), [100_000]);
  });
});

describe("a protocol that chooses EDCA", () => {
  for (const receiver of RECEIVERS) {
    it(`has the events and sums of --mac edca with the ${receiver} receiver`, async () => {
      for (const [ac, radio] of [
        [undefined, {}],
        ["vo", { radio: "highway" }],
        ["bk", { jitterMs: 2 }],
      ]) {
        const mac = written(
          `export const protocol = () => ({ onMessage: () => (${JSON.stringify({ access: "edca", ac })}) });`,
        );
        const settings = { receiver, rateHz: 100, cycles: 8, seed: 5, ...radio };
        const play = (one) => simulate(roadLayout(45, 1500, undefined), settings, one);
        const [ours, builtIn] = [await play(mac), await play(`edca:ac=${ac ?? "be"}`)];
        const sorted = ({ events }) => events.map((event) => JSON.stringify(event)).sort();
        assert.deepEqual(sorted(ours), sorted(builtIn));
        alike(ours.tallies.rounds, builtIn.tallies.rounds, 1e-11);
        assert.ok(ours.of("backoff").filter(({ counter }) => counter > 1).length > 50);
      }
    });
  }
});

describe("a protocol that chooses immediate access", () => {
  const immediate = { access: "immediate" };
  const always = written(
    `export const protocol = () => ({ onMessage: () => (${JSON.stringify(immediate)}) });`,
  );
  const losses = async (settings, slotUs, spacingM) => {
    const places = Array.from({ length: 14 }, (_, i) => spacingM * ((5 * i) % 14));
    const { of } = await simulate(standing(...places), { cycles: 2, ...settings }, always, {
      offsets: places.map((_, i) => (i * slotUs) / 13),
      kinds: ["receive", "drop"],
    });
    assert.equal(of("receive").length + of("drop").length, 2 * 14 * 13);
    return of("drop").length;
  };

  for (const receiver of RECEIVERS) {
    for (const radio of ["disk", "highway"]) {
      it(`keeps slots apart to the nanosecond on the ${radio} with the ${receiver} receiver`, async () => {
        const settings = { receiver, radio, bytes: 400 };
        assert.equal(await losses(settings, 590, 8), 0);
        // On a grid of mini-slots, frames of 600 µs would overlap in these slots.
        assert.equal(await losses({ ...settings, bytes: 412 }, 606, 8), 0);
        assert.equal(await losses(settings, 584, 0), 0);
        assert.ok((await losses(settings, 583.999, 0)) >= 2 * 2 * 13);
      });
    }

    it(`sends into another's frame, and waits only for its own, with the ${receiver} receiver`, async () => {
      const mac = scripted([{ ...immediate, nextUs: 200 }, immediate], [immediate], []);
      const { of } = await simulate(
        standing(0, 100, 200),
        { cycles: 1, bytes: 400, receiver },
        mac,
        {
          offsets: at(100, 300, 9000),
          kinds: ["send", "receive", "drop"],
        },
      );
      // 500 m take 1.668 µs, and the engine allows a nanosecond more.
      const overUs = receiver === "ns3" ? 685.67 : 684.001;
      assert.deepEqual(timesUs(of("send")), [100.001, 300.001, overUs]);
      assert.deepEqual([of("receive").length, of("drop").length], [0, 6]);
    });
  }

  it("puts off those who sense it until the boundary after its gap", async () => {
    const mac = scripted([immediate], [{ counter: 3 }], [{ access: "edca", ac: "vi" }]);
    const { of } = await simulate(standing(0, 100, 200), { cycles: 1, bytes: 400 }, mac, {
      offsets: at(140, 120, 135),
    });
    // The frame is on from 140 to 724 µs. An AIFS of 71 µs ends at 795, so the boundary is 806. A DIFS
    // ends at 782, and the second vehicle has one count left at the boundary 793.
    assert.deepEqual(timesUs(of("send")), [140.001, 806, 806]);
  });

  it("must leave room in the cycle for the longest AIFS", async () => {
    const play = (bytes) =>
      simulate(standing(0), { cycles: 2, rateHz: 1000 }, scripted([{ ...immediate, bytes }]));
    assert.equal((await play(580)).of("send")[0].airtimeNs, 824_000);
    await refuses(play(590), /832 µs and its gap do not fit in a cycle/);
  });

  it("starts no transmission in the longer gap of its last", async () => {
    const mac = scripted([{ access: "edca", ac: "bk", nextUs: 700 }, {}]);
    const { of } = await simulate(standing(0), { cycles: 1, bytes: 400 }, mac, { offsets: [0] });
    assert.deepEqual(timesUs(of("send")), [13, 13 + 13 * Math.ceil((584 + 149) / 13)]);
  });
});

describe("the settings that a protocol reads", () => {
  const telling = written(`export const protocol = ({ settings }) => {
    throw new Error(Object.isFrozen(settings) && JSON.stringify(settings));
  };`);
  const told = async (options) => {
    const { message } = await run({ vehicles: 2, rounds: 1, ...options }).catch((error) => error);
    return JSON.parse(/\{.*\}/.exec(message)[0]);
  };

  it("are the run's, and nothing that a vehicle could not know", async () => {
    const road = { roadLengthM: 900, speedKmh: 50, radio: "highway", rangeM: 200, receiver: "ns3" };
    const traffic = { rateHz: 5, bytes: "300,190,190", certificateBytes: 90, mbps: 12 };
    assert.deepEqual(
      await told({ ...road, ...traffic, cycles: 7, mac: `${telling}:jitter-ms=3` }),
      {
        ...{ durationUs: 1.4e6, rateHz: 5, traffic: "periodic", jitterMs: 3 },
        ...{ bytes: 190, mostBytes: 390, mbps: 12 },
        ...{ rangeM: 200, ringM: 900, radio: "highway", receiver: "ns3", eifsUs: 178 },
      },
    );
    assert.deepEqual(await told({ traffic: "cam", mac: telling }), {
      ...{ durationUs: 16e6, rateHz: 10, traffic: "cam", jitterMs: 0 },
      ...{ bytes: null, mostBytes: null, mbps: 6 },
      ...{ rangeM: null, ringM: null, radio: "disk", receiver: "ideal", eifsUs: null },
    });
  });
});

describe("what the engine would ignore", () => {
  const running = (station, suffix = "", options = {}) => {
    const mac = written(`export const protocol = () => (${station});`) + suffix;
    return run({ vehicles: 2, cycles: 12, rounds: 1, mac, ...options });
  };
  const deciding = (decision) => `{ onMessage: ({ nowUs }) => (${decision}) }`;
  const timed = deciding("{ nextUs: nowUs + 1e5 }");

  for (const [decision, message] of [
    ['new Map([["counter", 2]])', /Map\(1\).* as its decision\. Return a plain object/],
    ["{ send: false, counter: 2 }", /counter with send: false/],
    ["{ send: false, contents: [] }", /contents with send: false/],
    ["{ send: 0 }", /0 as send\. Return true or false/],
    ['{ access: "immediate", counter: 1 }', /counter with access: "immediate"/],
    ['{ access: "edca", counter: 1 }', /counter with access: "edca"/],
    ['{ access: "csma" }', /"csma" as access/],
    ['{ ac: "vo" }', /ac, which only EDCA has/],
    ['{ access: "edca", ac: "immediate" }', /"immediate" as ac/],
  ])
    it(`is an error in the decision ${decision}`, () =>
      refuses(running(deciding(decision)), message));

  for (const [option, suffix, options] of [
    ["--traffic cam", "", { traffic: "cam" }],
    ["--traffic aperiodic", "", { traffic: "aperiodic" }],
    ["offsets=two-hop", ":offsets=two-hop"],
  ])
    it(`is an error in nextUs with ${option}`, () =>
      refuses(
        running(timed, suffix, options),
        new RegExp(`mine\\.mjs", vehicle "." at .* returned nextUs, but ${option} also decides`),
      ));

  for (const option of ["dcc=reactive", "refresh-hz=1"])
    it(`is an error in nextUs with ${option} only if the access is immediate`, async () => {
      await refuses(
        running(deciding('{ access: "immediate", nextUs: nowUs + 1e5 }'), `:${option}`),
        /returned nextUs, but (dcc=reactive|refresh-hz) also decides/,
      );
      const mac = written(`export const protocol = () => ({ offsetUs: 5,
        onMessage: ({ nowUs }) => ({ nextUs: nowUs + 100_020 }) });`);
      const { of } = await simulate(standing(0), { cycles: 3 }, `${mac}:${option}`);
      assert.deepEqual(timesUs(of("generate")), [5, 100_025, 200_045]);
    });

  it("is an error in an offsetUs that a part overrides", () =>
    refuses(
      running("{ offsetUs: 5, onMessage() {} }", ":offsets=two-hop"),
      /returned offsetUs, but/,
    ));

  it("does not include moving the checks for CAMs, if the station has an offset", async () => {
    const mac = written(`export const protocol = () => ({ offsetUs: 5,
      onMessage: ({ nowUs }) => ({ nextUs: nowUs + 100_020 }) });`);
    const { of } = await simulate(standing(0), { cycles: 35, traffic: "cam" }, mac);
    const offsetsUs = timesUs(of("generate")).map((us) => us % 1e5);
    assert.deepEqual(offsetsUs.slice(0, 3), [5, 25, 45]);
  });

  it("is an error in a hook that is never called", () =>
    refuses(
      running("{ onMessage() {}, onReceive() {} }"),
      /mine\.mjs", vehicle "." at 0 s: .* "onReceive", which nothing would use\. The only hook/,
    ));

  it("does not include state that only a function outside the station reads", async () => {
    const mac = written(`const decide = (own) => ({ counter: own.offset });
      export const protocol = () => { const own = { offset: 3, onMessage: () => decide(own) }; return own; };`);
    const { of } = await simulate(standing(0), { cycles: 1 }, mac);
    assert.equal(of("backoff")[0].counter, 3);
  });

  // As text, since the check reads the code.
  const checking = (station) => () => refuseUnusedHooks(new Function(`return ${station}`)());

  it("includes misspelt hooks, and those of a class", () => {
    for (const [station, message] of [
      ["new (class extends (class { onSlot() {} }) { onMessage() {} })()", /"onSlot"/],
      ["new (class { constructor() { this.onSlot = () => {}; } onMessage() {} })()", /"onSlot"/],
      ["{ onmessage() {} }", /Did you mean onMessage/],
      ["{ offsetMs: 3, onMessage() {} }", /Did you mean offsetUs/],
      ["{ offset: 3, onMessage() {} }", /Did you mean offsetUs/],
    ])
      assert.throws(checking(station), message);
  });

  it("does not include a station's own state and helpers", () => {
    for (const station of [
      "{ table: [], online: true, onAir: false, pick() {}, onMessage() {} }",
      "{ offset: 3, onMessage() { return { counter: this.offset }; } }",
      "{ offset: 3, offsetUs: 3, onMessage() {} }",
      "new (class { onReceive() {} onMessage(v) { for (const r of v.received) this.onReceive(r); } })()",
      "new (class { onReceive() {} #hear() { this.onReceive(); } onMessage() { this.#hear(); } })()",
      '{ onIdle() {}, onMessage() { return this["on" + "Idle"](); } }',
      "{ onIdle() {}, onMessage(view) { return dispatch(this, view); } }",
    ])
      assert.doesNotThrow(checking(station), station);
  });
});
