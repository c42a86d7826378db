// How many messages arrive, and how many collide.
import { ratio } from "../statistics.js";
import { type Family, NOT_NEGATIVE, SHARE } from "./metric.js";
import { attempts, receptions } from "./round-sums.js";

export const RECEPTION = {
  prr: {
    title: "Packet reception ratio",
    bounds: SHARE,
    value: (round) => ratio(receptions(round), attempts(round)),
    needs: ["receptions"],
    burst: (bursts) => -bursts.lostReceptions,
    criterion: {
      better: "higher",
      subject: "Reception ratio",
      best: "the highest reception ratio",
      topic: "reception ratio",
      atOneRate: 1,
    },
    columns: [
      { heading: "PRR", shows: "interval", atOneRate: 1 },
      { heading: "PRR", shows: "mean", atSeveralRates: 5 },
    ],
    figure: { name: "prr", isAlsoByGroup: true, comparesModels: true },
    isFarFromZero: true,
  },
  collisionProbability: {
    title: "Collision probability",
    bounds: SHARE,
    value: ({ collided, sent }) => ratio(collided, sent),
    needs: ["overlaps"],
    burst: (bursts) => bursts.collisions,
    criterion: {
      better: "lower",
      best: "the fewest collisions",
      topic: "collisions",
      atOneRate: 2,
    },
    columns: [{ heading: "Collisions", shows: "interval", atOneRate: 2 }],
    figure: { name: "collision-probability", comparesModels: true },
  },
  collisionsPerBusySlot: {
    title: "Collisions per busy slot",
    bounds: NOT_NEGATIVE,
    value: ({ sent, busySlots }, { grid }) =>
      grid.oneDomain ? ratio(sent - busySlots, busySlots) : null,
    needs: ["overlaps"],
    burst: (bursts) => bursts.collisions,
    isOfWholeFleet: true,
  },
} as const satisfies Family;
