// The share of receptions that each cause loses. Together they make up one minus the reception ratio.
import type { LossCause } from "../../engine/names.js";
import { ratio, sum } from "../statistics.js";
import { type Family, type Metric, SHARE } from "./metric.js";
import { attempts, lostTo } from "./round-sums.js";

function loss(cause: LossCause, words: string, own: Pick<Metric, "needs" | "burst"> = {}): Metric {
  return {
    title: `Share lost: ${words}`,
    bounds: SHARE,
    value: (round) => ratio(sum(lostTo(round, cause)), attempts(round)),
    needs: ["overlaps", "senders"],
    ...own,
  };
}

export const LOSSES = {
  lossExpired: loss("expired", "expired", {
    needs: ["generation"],
    burst: (bursts, own) => bursts.expiry(own),
  }),
  lossTooWeak: loss("tooWeak", "too weak"),
  lossReceiverSending: loss("receiverSending", "receiver sending", {
    // Of a sender's neighbours, only the one that it collides with is sending.
    burst: (bursts) => bursts.collisions / bursts.neighbours,
  }),
  lossDirectCollision: loss("directCollision", "direct collision", {
    burst: (bursts) => bursts.collisions,
  }),
  lossHiddenTerminal: loss("hiddenTerminal", "hidden terminal", {
    burst: (bursts, { mean, ci95 }) => (bursts.isRoad ? bursts.loss(mean, ci95) : 0),
  }),
  lossNoise: loss("noise", "noise"),
} as const satisfies Family;
