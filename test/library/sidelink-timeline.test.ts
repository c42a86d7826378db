import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import Papa from "papaparse";
import { timeline } from "../../ts/index.js";
import { refuses, scratch } from "../support/files.js";
import { sidelinkTrace } from "../support/sidelink-trace.js";

const PLACES_M = { a: 0, b: 40, c: 80, d: 230, e: 900 };
const MESSAGES = [
  {
    id: "a",
    atMs: 0.5,
    selects: true,
    copies: [
      [2, 0, 2],
      [9, 2, 2],
    ],
    heard: { b: 1, c: 0 },
  },
  {
    id: "b",
    atMs: 1,
    copies: [
      [2, 1, 2],
      [14, 0, 2],
    ],
    heard: { c: 0 },
    lost: ["a"],
  },
  { id: "c", atMs: 1, copies: [[12, 0, 1]], lost: ["a", "b"] },
  { id: "d", atMs: 1, copies: [[12, 0, 2]] },
  { id: "e", atMs: 1, expiresMs: 7 },
  { id: "e", atMs: 7, copies: [[12, 2, 1]] },
];

async function drawn(events, options) {
  const folder = scratch();
  await timeline(events, folder, { beginS: 0, formats: ["csv", "svg"], ...options });
  const read = (extension) => readFileSync(join(folder, `figures/timeline-1.${extension}`), "utf8");
  const rows = Papa.parse(read("csv").trim(), { header: true, dynamicTyping: true }).data;
  const columns = (...names) => rows.map((row) => names.map((name) => row[name]));
  return { columns, svg: read("svg") };
}

describe("the timeline of a sidelink MAC", () => {
  it("has each copy with its resource, its overlap and its message's losses", async () => {
    const { columns } = await drawn(sidelinkTrace(PLACES_M, MESSAGES));
    assert.deepEqual(
      columns("id", "sentMs", "subchannel", "subchannels", "copy", "overlap", "receivers", "lost"),
      [
        ["a", 2, 0, 2, 0, "collision", 2, 0],
        ["b", 2, 1, 2, 0, "collision", 2, 1],
        ["a", 9, 2, 2, 1, "none", 2, 0],
        ["c", 12, 0, 1, 0, "hidden", 2, 2],
        ["d", 12, 0, 2, 0, "hidden", 0, 0],
        ["e", 12, 2, 1, 0, "none", 0, 0],
        ["b", 14, 0, 2, 1, "none", 2, 1],
        ["e", null, null, null, null, null, null, null],
      ],
    );
    assert.deepEqual(columns("hasSelected").slice(0, 2).flat(), [true, false]);
    assert.equal(columns("expiredMs")[7][0], 7);
  });

  it("draws frames that share a subchannel side by side, and the others across their slot", async () => {
    const { svg } = await drawn(sidelinkTrace(PLACES_M, MESSAGES), { endS: 0.013 });
    const boxes = [
      ...svg.matchAll(/d="M([\d.]+),([\d.]+)h([\d.]+)v([\d.]+)h[^>]*stroke-width="0.4"/g),
    ].map((match) => match.slice(1).map(Number));
    // The third is a's repeat, which has the upper two subchannels of its slot to itself.
    const [left, top, whole, twoRows] = boxes[2];
    const slot = (left + whole / 2) / 9.5;
    const units = (value, unit) => Number((value / unit).toFixed(2));
    assert.deepEqual(
      boxes.map(([x, y, width, height]) => [
        Math.floor(x / slot) + units((x % slot) - (slot - whole) / 2, whole),
        units(width, whole),
        4 - units(y + height - top, twoRows / 2),
        units(height, twoRows / 2),
      ]),
      [
        [2, 0.5, 0, 2],
        [2.5, 0.5, 1, 2],
        [9, 1, 2, 2],
        [12, 0.5, 0, 1],
        [12.5, 0.5, 0, 2],
        [12, 1, 2, 1],
      ],
    );
  });

  it("widens the window to whole slots, and judges by frames and receptions outside it", async () => {
    const window = { beginS: 0.0024, endS: 0.0026, vehicle: "b" };
    const { columns } = await drawn(sidelinkTrace(PLACES_M, MESSAGES), window);
    assert.deepEqual(columns("id", "sentMs", "overlap", "receivers", "lost"), [
      ["b", 0, "collision", 2, 1],
    ]);
  });

  it("gives no losses where a selection of events may lack some", async () => {
    for (const selection of [{ kinds: ["send", "receive"] }, { untilMs: 13 }]) {
      const { columns } = await drawn(sidelinkTrace(PLACES_M, MESSAGES, selection));
      assert.deepEqual(columns("id", "receivers", "lost")[1], ["b", null, null]);
    }
    await refuses(drawn(sidelinkTrace(PLACES_M, MESSAGES, { kinds: ["drop"] })), /events send\./);
  });

  /** In each of 90 slots, `sharing` vehicles send on one resource. */
  function crowd(sharing, slots = 90) {
    const ids = Array.from({ length: slots * sharing }, (_, i) => `v${i}`);
    return sidelinkTrace(
      Object.fromEntries(ids.map((id) => [id, 0])),
      ids.map((id, i) => ({ id, atMs: 0, copies: [[Math.floor(i / sharing), 0, 2]] })),
    );
  }

  it("by default shows as many slots as leave room for every name", async () => {
    const slots = [];
    for (const [sharing, size] of [
      [1, "double"],
      [4, "double"],
      [4, "single"],
    ]) {
      const { columns, svg } = await drawn(crowd(sharing), { size });
      const ids = columns("id").flat();
      assert.deepEqual(
        [...svg.matchAll(/>(v\d+)</g)].map(([, id]) => id),
        ids,
      );
      slots.push(ids.length / sharing);
    }
    assert.ok(slots[0] > 3 * slots[1] && slots[1] > slots[2], String(slots));
  });

  it("leaves out names that do not fit, and refuses a slot that is too full", async () => {
    const { columns, svg } = await drawn(crowd(12, 10), { endS: 0.01 });
    assert.equal(columns("id").length, 120);
    assert.doesNotMatch(svg, />v\d+</);
    await refuses(drawn(crowd(61, 1)), /61 vehicles send in one slot.*--zone/);
  });
});
