import assert from "node:assert/strict";
import { replay, run } from "../../ts/index.js";
import { simulate, standing } from "../support/engine.js";
import { fixture, HIGHWAY, near, refuses } from "../support/files.js";

const TWO_HOP = "cidc:offsets=two-hop";
const SHARED = "cidc:offsets=two-hop-shared";
const ROAD = { vehicles: 200, roadLengthM: 1700, cycles: 100, rounds: 2 };
const means = ({ results }, name = "prr") => results.map(({ metrics }) => metrics[name].mean);

describe("two-hop offsets", () => {
  it("gain by their reports, and lose without them", async () => {
    const found = await run({ ...ROAD, mac: [TWO_HOP, "dcf", `${TWO_HOP},report-bytes=0`] });
    const [reporting, plain, mute] = means(found);
    assert.ok(reporting > plain + 0.1 && mute < plain, `${reporting}, ${plain}, ${mute}`);
    const [moves, ...none] = means(found, "moveRateHz");
    assert.ok(moves > 0);
    assert.deepEqual(none, [0, 0]);
    const { overTime } = found.results[0];
    assert.ok(overTime[0].prr < 0.9 && overTime.at(-1).prr > 0.995);
  });

  it("pay for the report in airtime, and generate at the starts of slots", async () => {
    const { of } = await simulate(standing(0, 100), { cycles: 3 }, TWO_HOP);
    assert.deepEqual(new Set(of("send").map(({ airtimeNs }) => airtimeNs)), new Set([262_000]));
    assert.ok(of("generate").every(({ timeNs }) => (timeNs % 1e8) % (25 * 13_000) === 0));
  });

  it("settle again among newcomers", async () => {
    const [twoHop, plain] = means(await run({ ...ROAD, mac: [`${TWO_HOP},delta=0.5`, "dcf"] }));
    assert.ok(twoHop > plain + 0.05, `${twoHop} against ${plain}`);
  });
});

// Vehicles 0 and 2 cannot hear each other. Only 1, between them, can know that their frames meet.
describe("what a vehicle cannot know", () => {
  const play = async (mac, seed, hiddenOffset) => {
    const { of } = await simulate(standing(0, 400, 800), { cycles: 80, seed }, mac, {
      kinds: ["generate", "backoff", "send", "receive"],
      offsets: [1000, 4000, hiddenOffset],
    });
    const own = (kind) => of(kind).filter(({ vehicle }) => vehicle === 0);
    return {
      isMiddleOther: of("send").every(({ vehicle, group }) => group === Number(vehicle === 1)),
      choices: own("backoff").map(({ timeNs, counter, estimate }) => [timeNs, counter, estimate]),
      sizes: own("send").map(({ airtimeNs }) => airtimeNs),
      received: own("receive").length,
    };
  };

  for (const mac of [
    `${TWO_HOP},share=67`,
    `${SHARED},share=67`,
    `${fixture("protocols/restless.mjs")}:wild=0,share=67`,
  ])
    it(`does not change the choices of ${mac.split("/").at(-1)}`, async () => {
      let seed = 1;
      while (!(await play(`${TWO_HOP},share=67`, seed, 1000)).isMiddleOther) assert.ok(++seed < 60);
      const [meeting, apart] = [await play(mac, seed, 1000), await play(mac, seed, 6000)];
      assert.ok(meeting.isMiddleOther && meeting.received < apart.received);
      assert.equal(meeting.choices.length, 80);
      assert.deepEqual([meeting.choices, meeting.sizes], [apart.choices, apart.sizes]);
    });

  for (const mac of [TWO_HOP, SHARED])
    it(`does once a neighbour reports it, with ${mac}`, async () => {
      const changed = [];
      for (let seed = 1; seed <= 6; seed++) {
        const [meeting, apart] = [await play(mac, seed, 1000), await play(mac, seed, 6000)];
        changed.push(String(meeting.choices) !== String(apart.choices));
      }
      assert.ok(changed.includes(true));
    });
});

describe("a mixed fleet", () => {
  it("is the plain MAC at a share of 100%, and the others' at 0%", async () => {
    const { results } = await replay(HIGHWAY, {
      mac: [`${TWO_HOP},share=100`, TWO_HOP, `${TWO_HOP},share=0`, "80211p"],
      others: "80211p",
      rounds: 2,
    });
    assert.deepEqual(results[0].byRound, results[1].byRound);
    assert.deepEqual(results[2].byRound, results[3].byRound);
  });

  it("has groups that add up to the whole, each with its own MAC", async () => {
    const { results } = await run({ ...ROAD, mac: `${TWO_HOP},share=30`, others: "80211p" });
    const [{ groups, packets, receptions }] = results;
    const [users, others] = groups;
    assert.equal(users.packets + others.packets, packets);
    assert.equal(users.receptions + others.receptions, receptions);
    near(users.packets / packets, 0.3, 0.01);
    assert.ok(users.metrics.moveRateHz.mean > 0 && others.metrics.moveRateHz.mean === 0);
    assert.ok(others.metrics.contentionDelayUs.mean > 2 * users.metrics.contentionDelayUs.mean);
  });

  it("refuses a share that is none", () =>
    refuses(run({ vehicles: 5, mac: "cidc:share=101" }), /share.*100/));
});
