// The engine computes when a counter will reach zero. Here it is stepped, as the paper does.
import assert from "node:assert/strict";
import fc from "fast-check";
import { EVENT_KINDS } from "../../ts/engine/names.js";
import { roadLayout } from "../../ts/scenario/layout.js";
import { between, runs } from "../support/arbitraries.js";
import { simulate } from "../support/engine.js";

const ACCESS = {
  "cidc:m=3": { gapUs: 58, busyPeriodCounts: true },
  "dcf:w=16": { gapUs: 58, busyPeriodCounts: false },
  "edca:ac=bk": { gapUs: 149, busyPeriodCounts: true },
};

/** Equations (1c) and (1d). `starts` are those of the transmissions in the vehicle's view. */
function stepped({ slot, counter }, starts, hold, busyPeriodCounts) {
  let isCounting = false;
  for (let t = slot + 1, left = counter; ; t++) {
    if (starts.some((start) => start < t && t < start + hold)) continue;
    const resumes = isCounting && !busyPeriodCounts && starts.includes(t - hold);
    isCounting = true;
    if (!resumes && --left === 0) return t;
  }
}

describe("slotted channel access", () => {
  it("sends in the mini-slot in which a stepped counter reaches zero", async () => {
    let deferred = 0;
    const macs = fc.constantFrom(...Object.keys(ACCESS));
    const check = async (mac, vehicles, txUs, seed) => {
      const settings = { rateHz: 100, cycles: 3, txUs, seed };
      const layout = roadLayout(vehicles, 1500, undefined);
      const run = await simulate(layout, settings, mac, { kinds: EVENT_KINDS });
      const hold = Math.ceil((txUs + ACCESS[mac].gapUs) / 13);
      for (const send of run.of("send").filter(({ timeNs }) => timeNs < 30e6)) {
        const own = (event) => event.vehicle === send.vehicle;
        const arrival = run.of("backoff").find((e) => own(e) && e.generatedNs === send.generatedNs);
        const starts = run.events.flatMap((event) =>
          (event.receiver === send.vehicle && event.sensed ? [event.slot - hold] : []).concat(
            event.kind === "send" && own(event) ? [event.slot] : [],
          ),
        );
        assert.equal(send.slot, stepped(arrival, starts, hold, ACCESS[mac].busyPeriodCounts));
        deferred += send.slot > arrival.slot + arrival.counter;
      }
    };
    await fc.assert(
      fc.asyncProperty(macs, between(5, 40), between(40, 400), between(0, 1e6), check),
      runs(15, 3),
    );
    assert.ok(deferred > 200, String(deferred));
  });
});
