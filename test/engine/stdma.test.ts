// examples/stdma.mjs. The scripted tests have the rules' own example: 400 bytes at 6 Mb/s, and 10 Hz.
import assert from "node:assert/strict";
import { join } from "node:path";
import { parameters, protocol } from "../../examples/stdma.mjs";
import { run } from "../../ts/index.js";
import { domainLayout } from "../../ts/scenario/layout.js";
import { airtimeUs } from "../../ts/scenario/radio.js";
import { simulate } from "../support/engine.js";
import { ROOT, refuses } from "../support/files.js";

const STDMA = join(ROOT, "examples/stdma.mjs");
const [SLOT_US, TX_US, N, NI, H] = [590, 584, 1694, 169, 16];
const LAST = 1 - 1e-9;

const startUs = (slot) => Math.floor(slot / N) * 1e6 + (slot % N) * SLOT_US;
const slotOf = (us) => Math.floor(us / 1e6) * N + (us % 1e6) / SLOT_US;
const range = (first, last) => Array.from({ length: last - first + 1 }, (_, i) => first + i);

/** Another vehicle's packet. By default it holds its slot for long, and announces the same in the next frame. */
function packet(slot, sender, { xM = 0, offset = N, left = 6, isEntry = 0 } = {}) {
  const contents = Buffer.alloc(12);
  contents.writeInt32BE(100 * xM, 0);
  contents.writeUInt16BE(offset, 8);
  contents.set([left, isEntry], 10);
  return { slot, sender, contents };
}
const energy = (slot) => ({ slot });

/**
 * A station at x = 0 that is first called in slot 0, and whose nominal slots are 100 + 169·i. It hears
 * `air`. Each call draws the numbers in `draws` for it, and then `usual`.
 */
function play(calls, { air = [], draws = {}, usual = 0, ringM = null } = {}) {
  let queue = [100.5 / NI];
  const station = protocol({
    parameters,
    settings: { traffic: "periodic", rateHz: 10, bytes: 388, mostBytes: 388, ringM },
    airtimeUs: (added) => airtimeUs(388 + added, 6),
    random: () => queue.shift() ?? usual,
  });
  const steps = [];
  for (let [call, last, nowUs] = [0, 0, 0]; call < calls; call++) {
    const slot = slotOf(nowUs);
    const heard = air
      .filter((one) => one.slot >= last && one.slot < slot)
      .sort((a, b) => a.slot - b.slot)
      .map((one) => ({ ...one, startUs: startUs(one.slot), endUs: startUs(one.slot) + TX_US }));
    const decoded = heard.filter(({ contents }) => contents);
    const received = {
      length: decoded.length,
      sender: (i) => decoded[i].sender,
      startUs: (i) => decoded[i].startUs,
      endUs: (i) => decoded[i].endUs,
      contentBytes: (i) => decoded[i].contents.length,
      byte: (i, position) => decoded[i].contents[position],
    };
    queue = [...(draws[call] ?? [])];
    const garbled = heard.filter(({ contents }) => !contents);
    const { nextUs, contents, ...rest } = station.onMessage({
      nowUs,
      xM: 0,
      yM: -2.5,
      received,
      garbled,
    });
    const header = contents && Buffer.from(contents);
    steps.push({
      slot,
      ...rest,
      ...(header && { offset: header.readUInt16BE(8), left: header[10], isEntry: header[11] }),
      ...(header && {
        place: [header.readInt32BE(0), header.readInt32BE(4)],
        bytes: header.length,
      }),
    });
    [last, nowUs] = [slot, nextUs];
  }
  return steps;
}

/** All that the first draw of this call can make `read` give, in the order of the draws. */
function choices(call, read, options = {}) {
  const found = range(0, 299).map((i) => {
    const draws = { ...options.draws, [call]: [(i + 0.5) / 300] };
    return read(play(call + 2, { ...options, draws }));
  });
  return [...new Set(found)];
}

// With draws of 0, the entry packet is call 2, in slot 1864. Call 3 is in the first reserved slot.
const ENTRY = N + NI + 1;
const NOMINAL = N + 100 + NI;
const firstSlots = (options) => choices(2, (steps) => steps[3].slot, options);
/** That is when a newcomer hears these slots. */
const aFrameEarlier = (slots) => slots.map((slot) => slot - N);
const WINDOW = range(NOMINAL - H, NOMINAL + H);

describe("STDMA", () => {
  describe("on entry", () => {
    it("listens for a frame and NI slots, and then announces its first reservation", () => {
      const sent = { access: "immediate", place: [0, -250], bytes: 12 };
      assert.deepEqual(play(5), [
        { slot: 0, send: false },
        { slot: 1694 + 169, send: false },
        { slot: 1864, ...sent, offset: 1947 - 1864, left: 0, isEntry: 1 },
        { slot: 1947, ...sent, offset: 169, left: 2, isEntry: 0 },
        { slot: 1947 + 169, ...sent, offset: 169, left: 2, isEntry: 0 },
      ]);
    });

    it("sends the entry packet in any free slot among the next 150", () => {
      const air = [packet(ENTRY + 3 - N, 7), energy(ENTRY + 9 - N)];
      assert.deepEqual(
        choices(1, (steps) => steps[2].slot - ENTRY, { air }),
        range(0, 149).filter((i) => i !== 3 && i !== 9),
      );
    });

    it("reserves any slot within 16 of the nominal one, for 3 to 7 frames", () => {
      assert.deepEqual(firstSlots(), WINDOW);
      const left = range(0, 4).map((i) => play(4, { draws: { 2: [0, i / 5] } })[3].left);
      assert.deepEqual(left, [2, 3, 4, 5, 6]);
      assert.equal(play(4, { draws: { 2: [0, LAST] } })[3].left, 6);
    });

    it("avoids the slots that others announce, for as long as the rules mark them", () => {
      const air = [
        packet(NOMINAL - 1 - N, 1, { left: 1 }),
        packet(NOMINAL - 500, 2, { offset: 502 }),
        packet(NOMINAL - 400, 3, { offset: 403, left: 0, isEntry: 1 }),
        // The next two were sent over a frame ago, and only a new slot is marked for two.
        packet(20, 4, { offset: NOMINAL + 4 - 20, left: 0 }),
        packet(30, 5, { offset: NOMINAL + 5 - N - 30 }),
        // A last packet frees its slot.
        packet(40, 6, { offset: NOMINAL + 6 - N - 40, left: 0 }),
        packet(NOMINAL + 6 - N, 6, { offset: N + 50, left: 0 }),
      ];
      const taken = [-1, 2, 3, 4].map((i) => NOMINAL + i);
      assert.deepEqual(
        firstSlots({ air }),
        WINDOW.filter((slot) => !taken.includes(slot)),
      );
    });
  });

  describe("on re-reservation", () => {
    // The first reserved slot is used in calls 3, 13 and 23.
    const first = NOMINAL - H;

    it("counts the frames down, and at zero points to the new slot in the next frame", () => {
      const steps = play(34, { draws: { 23: [LAST, LAST] } });
      assert.deepEqual(
        [3, 13, 23, 33].map((call) => [steps[call].slot, steps[call].left, steps[call].offset]),
        [
          [first, 2, NI],
          [first + N, 1, NI],
          [first + 2 * N, 0, N + 2 * H],
          [NOMINAL + H + 3 * N, 6, NI - 2 * H],
        ],
      );
      assert.equal(steps[24].slot, first + 2 * N + NI);
    });

    it("picks around the same nominal slot, where energy counts for one frame", () => {
      const air = [energy(NOMINAL + 1), energy(NOMINAL + 2 + N), packet(NOMINAL + 3, 1)];
      assert.deepEqual(
        choices(23, (steps) => steps[23].slot + steps[23].offset - 3 * N, { air }),
        WINDOW.filter((slot) => slot !== NOMINAL + 2 && slot !== NOMINAL + 3),
      );
    });
  });

  describe("on reuse", () => {
    /** Vehicle i owns slot i of the window, and is 10·(i + 1) m away. */
    const owned = (slots) => slots.map((slot, i) => packet(slot, i, { xM: 10 * (i + 1) }));

    it("adds the slots of the farthest owners until it has 4 candidates", () => {
      const air = owned(aFrameEarlier(WINDOW));
      const picks = (some) => firstSlots({ air: some }).map((slot) => slot - WINDOW[0]);
      assert.deepEqual(picks(air), [32, 31, 30, 29]);
      assert.deepEqual(picks(air.slice(3)), [0, 1, 2, 32]);
      assert.deepEqual(picks(air.slice(4)), [0, 1, 2, 3]);
    });

    it("never takes a slot that it sensed busy", () => {
      const air = [
        ...owned(aFrameEarlier(WINDOW)).slice(0, 2),
        ...aFrameEarlier(WINDOW).slice(2).map(energy),
      ];
      assert.deepEqual(firstSlots({ air }), [WINDOW[1], WINDOW[0]]);
    });

    it("shares no second slot with one owner", () => {
      const second = WINDOW.map((slot) => slot + NI);
      const air = [...owned(aFrameEarlier(WINDOW)), ...owned(aFrameEarlier(second))];
      assert.deepEqual(
        choices(3, (steps) => steps[4].slot - second[0], { air }),
        [31, 30, 29, 28],
      );
    });

    it("measures distances around a ring", () => {
      const picks = firstSlots({ air: owned(aFrameEarlier(WINDOW)), ringM: 345 });
      assert.deepEqual(
        picks,
        [16, 17, 15, 18].map((i) => WINDOW[i]),
      );
    });
  });

  for (const receiver of ["ideal", "ns3"]) {
    it(`has no collisions in a lightly loaded domain once it has settled, with the ${receiver} receiver`, async () => {
      for (let seed = 1; seed <= 4; seed++) {
        const settings = { bytes: 388, cycles: 400, warmUpS: 30, receiver, seed };
        const { tallies } = await simulate(domainLayout(20), settings, STDMA, { kinds: [] });
        const [{ sent, collided, lostByBin }] = tallies.rounds;
        assert.ok(Math.abs(sent - 2000) <= 20, String(sent));
        assert.deepEqual([collided, Math.max(...lostByBin)], [0, 0], `seed ${seed}`);
      }
    });
  }

  it("says that it needs periodic traffic", () =>
    refuses(
      run({ vehicles: 2, rounds: 1, traffic: "cam", mac: STDMA }),
      /Leave --traffic cam out/,
    ));
});
