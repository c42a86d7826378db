// Lemmas 1 and 4 on simulated runs. All is rebuilt from when packets arrived and when they were sent.
import assert from "node:assert/strict";
import { domainLayout } from "../../ts/scenario/layout.js";
import { simulate } from "../support/engine.js";

const K = 24;

/** In order of arrival, each with the paper's slots in which it arrived and was sent. */
async function packets(vehicles, mac) {
  const run = await simulate(domainLayout(vehicles), { cycles: 12, seed: 4 }, mac);
  assert.equal(run.of("expire").length, 0);
  const starts = [...new Set(run.of("send").map(({ slot }) => slot))];
  const slotOf = (miniSlot) =>
    miniSlot -
    starts.reduce((held, start) => held + Math.max(0, Math.min(K - 1, miniSlot - start)), 0);
  return run
    .of("send")
    .map(({ generatedNs, slot }) => ({
      generatedNs,
      arrived: slotOf(Math.floor(generatedNs / 13000)),
      sent: slotOf(slot),
    }))
    .sort((a, b) => a.generatedNs - b.generatedNs);
}

/** Contending packets over the slots that their counters span, just after each arrival. */
function highestRatio(list) {
  const ratios = list.map(({ arrived }, i) => {
    const contending = list.slice(0, i + 1).filter(({ sent }) => sent >= arrived);
    return contending.length / Math.max(...contending.map(({ sent }) => sent - arrived));
  });
  return Math.max(...ratios);
}

describe("a simulated run", () => {
  for (const [m, vehicles] of [
    [2, 300],
    [3, 290],
  ]) {
    it(`keeps the packet-to-slot ratio within 1/M for M = ${m} (Lemma 1)`, async () => {
      assert.equal(highestRatio(await packets(vehicles, `cidc:m=${m}`)), 1 / m);
    });

    it(`collides exactly when M(τ − η) = α, for M = ${m} (Lemma 4)`, async () => {
      const list = await packets(vehicles, `cidc:m=${m}`);
      let collisions = 0;
      for (const [i, a] of list.entries()) {
        const gone = (slot) => list.reduce((count, { sent }) => count + (sent < slot), 0);
        const goneBefore = gone(a.arrived);
        for (let eta = 1; list[i + eta]?.arrived <= a.sent; eta++) {
          const b = list[i + eta];
          const tau = gone(b.arrived) - goneBefore;
          assert.equal(a.sent === b.sent, m * (tau - eta) === b.arrived - a.arrived);
          collisions += a.sent === b.sent;
        }
      }
      assert.ok(collisions > 0, "the run should have a collision");
    });
  }

  it("of 802.11p breaks Lemma 1's bound", async () => {
    assert.ok(highestRatio(await packets(300, "80211p:w=32")) > 1 / 2);
  });
});
