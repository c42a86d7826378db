// How large one burst of losses is. A metric's declaration turns that into a change of its own value.
//
// With fixed offsets, two vehicles that meet in one cycle meet in all. Losses then come in bursts that
// last a whole round. Where those are rare, a few rounds may hold none, and nothing in their spread
// shows it. The size of a burst therefore comes from the settings, and not from the rounds.
import { splitMac } from "../engine/mac-text.js";
import { MINI_SLOT_US } from "../engine/names.js";
import { isSidelinkKind } from "../scenario/sidelink/parameters.js";
import { messagesPerGrant } from "../scenario/sidelink/timing.js";
import type { Estimate } from "./statistics.js";

/** How a result was run, as far as that decides how long losses last. */
export interface Conditions {
  /** The part of a round that counts, and the time before it of which pairs keep the history. */
  readonly countedS: number;
  readonly historyS: number;
  readonly cycleS: number;
  readonly txUs: number;
  readonly traffic?: string | undefined;
  readonly jitterMs?: number | null | undefined;
}

/** What the sizes of bursts depend on, of a result. */
interface Observed {
  readonly mac: string;
  readonly rounds: number;
  readonly packets: number;
  readonly meanNeighbours: number | null;
  readonly metrics: Readonly<
    Record<
      | "prr"
      | "collisionProbability"
      | "expiredRatio"
      | "channelBusyRatio"
      | "contentionIntensity"
      | "sentRateHz",
      Estimate
    >
  >;
  readonly prrByDistance: readonly Estimate[];
  readonly blindSpots: readonly ({ readonly atLeastS: number } & Estimate)[];
}

/** How two vehicles go on once they have met. */
export interface Persistence {
  /** The chance that their frames start together again in the next cycle, and that they overlap. */
  readonly together: number;
  readonly overlap: number;
  /** After about this long, one of them has another offset. */
  readonly cycles: number;
}

const LASTING: Persistence = { together: 1, overlap: 1, cycles: Infinity };

/** The same, but from the start: such a pair has had no message. */
const STUCK: Persistence = { ...LASTING };

/** J2945/1 moves each message by up to this much. */
const J2945_JITTER_MS = 5;
/** Vehicles that move their offsets away from collisions end most within about this long. */
const CYCLES_TO_EVADE = 3;

/** A user's file may do anything, so it is taken to repeat itself. So is a mixed fleet. */
export function persistenceOf(
  { mac }: Observed,
  { txUs, cycleS, ...given }: Conditions,
): Persistence {
  const { kind, pairs } = splitMac(mac);
  if (pairs.has("share") || kind.includes(".")) return LASTING;
  if (pairs.has("offsets")) return { ...LASTING, cycles: CYCLES_TO_EVADE };
  const number = (key: string): number => Number(pairs.get(key)) || 0;
  if (isSidelinkKind(kind)) {
    const periodMs = number("period-ms") || 1000 * cycleS;
    return { ...LASTING, cycles: messagesPerGrant(periodMs, number("keep")) };
  }
  const isJ2945 = pairs.get("dcc") === "j2945" && given.traffic !== "cam";
  const jitterMs = pairs.has("jitter-ms") ? number("jitter-ms") : (given.jitterMs ?? 0);
  // The span within which a vehicle's frame starts, from one cycle to the next.
  const spanUs = Math.max(
    kind === "80211p" ? MINI_SLOT_US * number("w") : 0,
    2000 * Math.max(jitterMs, isJ2945 ? J2945_JITTER_MS : 0),
    given.traffic === "aperiodic" ? 1e6 * cycleS : 0,
  );
  return {
    together: Math.min(1, MINI_SLOT_US / spanUs),
    overlap: 1 - Math.max(0, 1 - txUs / spanUs) ** 2,
    cycles: 1 / (number("delta") / 100 + number("refresh-hz") * cycleS),
  };
}

/** Above this many, the rounds' own spread tells how large bursts are. */
const ENOUGH_SEEN = 3;

/** From 1 where the rounds saw few bursts, towards 0 where they saw many. */
function unseenWeight(excess: number | null, ci95: number | null): number {
  // Rounds that agree, but for rounding, saw none. For a Poisson count, the square is the count.
  const seen = excess && ci95 && ci95 > 1e-9 * excess ? ((2 * excess) / ci95) ** 2 : 0;
  return Math.min(1, ENOUGH_SEEN / seen);
}

/** The sizes for one result. */
export class Bursts {
  private readonly cycles: number;
  /** The share of the senders that two vehicles are. */
  readonly pair: number;
  /** The chance that a loss repeats. One collision domain has no hidden terminals. */
  private readonly repeats: number;
  /** Between two messages of a vehicle. */
  readonly intervalS: number;
  /** Otherwise it is one collision domain. */
  readonly isRoad: boolean;

  constructor(
    private readonly result: Observed,
    readonly conditions: Conditions,
    private readonly persistence: Persistence,
  ) {
    const { packets, rounds, meanNeighbours, prrByDistance, metrics } = result;
    const { countedS, cycleS } = conditions;
    const rateHz = (metrics.sentRateHz.mean ?? 0) / (1 - (metrics.expiredRatio.mean ?? 0));
    this.intervalS = 1 / (rateHz || 1 / cycleS);
    this.cycles = Math.max(1, countedS / this.intervalS);
    this.pair = meanNeighbours ? Math.min(1, (2 * rounds * this.cycles) / packets) : 0;
    this.isRoad = prrByDistance.length > 0;
    this.repeats = this.persistence[this.isRoad ? "overlap" : "together"];
  }

  /** Of a share of messages or receptions, of which the rounds lost this much. */
  loss(lost: number | null, ci95: number | null, repeats: number = this.repeats): number {
    const messages = Math.max(1, repeats * Math.min(this.cycles, this.persistence.cycles));
    // Where offsets move, the many losses that end at once say nothing of the few that last.
    const weight = this.isOfStuckPairs ? this.silenceWeight : unseenWeight(lost, ci95);
    return weight * this.pair * (messages / this.cycles);
  }

  /** Of the share of pairs that are silent for this long. */
  silence(atLeastS: number): number {
    const beyondS = Math.max(this.silenceS - atLeastS, this.intervalS);
    return this.silenceWeight * this.pair * Math.min(1, beyondS / this.conditions.countedS);
  }

  /** Of the share of receptions that are lost. */
  get lostReceptions(): number {
    const { mean, ci95 } = this.result.metrics.prr;
    return this.loss(1 - (mean ?? 1), ci95);
  }

  /** Of the share of packets that collide. */
  get collisions(): number {
    const { mean, ci95 } = this.result.metrics.collisionProbability;
    return this.loss(mean, ci95, this.persistence.together);
  }

  /** Of a share that expires. That befalls one message of one vehicle, and does not repeat. */
  expiry({ mean, ci95 }: Estimate): number {
    return this.loss(mean, ci95, 0) / 2;
  }

  /** The mean number of a sender's neighbours, and at least one. */
  get neighbours(): number {
    return Math.max(1, this.result.meanNeighbours ?? 1);
  }

  get isSidelink(): boolean {
    return isSidelinkKind(splitMac(this.result.mac).kind);
  }

  /** Whether the pair has collided since the round began, and so has never had a message. */
  get isFromTheStart(): boolean {
    return this.persistence === STUCK;
  }

  /** Here a burst is a pair of which one finds the other contending. Nobody moves away from that. */
  contention(ci95: number | null): number {
    const { mean } = this.result.metrics.contentionIntensity;
    const messages = Math.max(1, this.persistence.overlap * this.cycles);
    return (unseenWeight(mean && mean - 1, ci95) * this.pair * (messages / this.cycles)) / 2;
  }

  private get isOfStuckPairs(): boolean {
    return this.result.mac.includes("offsets=") && this.persistence.cycles === Infinity;
  }

  /** The longest silence that a pair is likely to have. */
  get silenceS(): number {
    const { countedS, historyS } = this.conditions;
    const losses =
      this.repeats < 1 ? 1 + Math.log(this.cycles) / -Math.log(this.repeats) : Infinity;
    return Math.min(
      countedS + historyS,
      this.intervalS * Math.min(losses, this.persistence.cycles),
    );
  }

  /**
   * Many short gaps say nothing of the long ones, so it goes by the silences of about a second. Where
   * vehicles move their offsets, those are common at the start, and it goes by longer ones.
   */
  get silenceWeight(): number {
    const { blindSpots } = this.result;
    const longS = this.isOfStuckPairs ? Math.max(1, this.silenceS / 2) : 1;
    const spot = blindSpots.findLast(({ atLeastS, mean }) => atLeastS <= longS && mean !== null);
    const weight = unseenWeight(spot?.mean ?? null, spot?.ci95 ?? null);
    // In one domain, overload causes such silences too. On a road they are the bursts themselves.
    return this.isRoad ? weight ** 2 : weight;
  }
}

/**
 * Where vehicles move their offsets, a round now and then has a pair that collides and never moves apart.
 * This is above the measured shares of such rounds: 0.0015, 0.036 and 0.086 at busy ratios of 0.21, 0.32 and 0.52.
 */
const stuckPerRound = (busyRatio: number): number => (busyRatio / 0.445) ** 8;

/** Gives the largest size, of the kinds of burst that a result can have. */
export function burstSizer(
  result: Observed,
  conditions: Conditions,
): (size: (bursts: Bursts) => number) => number {
  const usual = new Bursts(result, conditions, persistenceOf(result, conditions));
  if (!result.mac.includes("offsets=")) return (size) => size(usual);
  const stuck = new Bursts(result, conditions, STUCK);
  // Where all the rounds are expected to hold far less than one, it counts for that much.
  const weight = Math.min(
    1,
    result.rounds * stuckPerRound(result.metrics.channelBusyRatio.mean ?? 1),
  );
  return (size) => {
    const [own, rare] = [size(usual), weight * size(stuck)];
    return Math.abs(rare) > Math.abs(own) ? rare : own;
  };
}
