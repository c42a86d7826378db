// The claims in the prose of the paper's Simulations section, each checked on a run's own numbers.
// Where the prose is vague, the claim's text says how we made it exact.
import { formatNumber } from "../results/format.js";
import { macLabel } from "../results/labels.js";
import { type Criterion, difference } from "./comparison.js";
import {
  BOTH_K,
  CIDC,
  DELTA_1,
  DELTA_3,
  type K,
  type PaperData,
  VEHICLE_COUNTS,
  W32,
  W64,
  W128,
  WINDOWS,
} from "./paper-data.js";

export interface Claim {
  readonly claim: string;
  readonly holds: boolean;
  readonly evidence: string;
}

type Verdict = Omit<Claim, "claim">;

/** Says that `low` is below `high`. `clear` is whether the 95% interval agrees. */
interface Order {
  readonly where: string;
  readonly low: readonly [label: string, value: number];
  readonly high: readonly [label: string, value: number];
  readonly clear: boolean;
}

const upTo = (most: number): number[] => VEHICLE_COUNTS.filter((n) => n <= most);
const MEDIUM_N = upTo(150);
const LARGE_N = VEHICLE_COUNTS.filter((n) => n > 150);
const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

function grid<T>(ks: readonly K[], counts: readonly number[], make: (k: K, n: number) => T[]): T[] {
  return ks.flatMap((k) => counts.flatMap((n) => make(k, n)));
}

/** Holds if every low value is under `factor` times its high one. */
function allBelow(orders: readonly Order[], unit = "", factor = 1): Verdict {
  const share = ({ low, high }: Order): number => (low[1] === high[1] ? 1 : low[1] / high[1]);
  const good = orders.filter((order) => share(order) < factor).length;
  const worst = orders.reduce((a, b) => (share(b) > share(a) ? b : a));
  const [low, high] = [worst.low, worst.high].map(
    ([label, value]) => `${formatNumber(value)}${unit} (${label})`,
  );
  const clear = orders.filter((order) => order.clear && share(order) < factor).length;
  return {
    holds: good === orders.length,
    evidence:
      `True in ${good} of ${orders.length} comparisons, ${clear} with a difference beyond its 95% interval. ` +
      `${good === orders.length ? "Closest" : "Worst"}, at ${worst.where}: ${low} against ${high}.`,
  };
}

class Checker {
  constructor(private readonly data: PaperData) {}

  mean(metric: Criterion, k: K, mac: string, n: number): number {
    return this.data.get(k, mac, n).metrics[metric].mean ?? Number.NaN;
  }

  order(metric: Criterion, k: K, n: number, low: string, high: string): Order {
    const [a, b] = [low, high].map((mac) => this.data.get(k, mac, n));
    return {
      where: `K = ${k}, N = ${n}`,
      low: [macLabel(low), this.mean(metric, k, low, n)],
      high: [macLabel(high), this.mean(metric, k, high, n)],
      clear: (difference(metric, b, a).low ?? 0) > 0,
    };
  }

  collisions(ks: readonly K[], pairs: readonly (readonly [string, string])[], factor = 1): Verdict {
    const orders = grid(ks, VEHICLE_COUNTS, (k, n) =>
      pairs.map(([a, b]) => this.order("collisionProbability", k, n, a, b)),
    );
    return allBelow(orders, "", factor);
  }

  delays(k: K, counts: readonly number[], pairs: readonly (readonly [string, string])[]): Verdict {
    return allBelow(
      grid([k], counts, (_, n) =>
        pairs.map(([a, b]) => this.order("contentionDelayUs", k, n, a, b)),
      ),
      " µs",
    );
  }

  /** Theorem 2's bound against simulated collision probabilities, wherever the bound exists. */
  bound(
    macs: readonly string[],
    side: "above" | "below",
    counts = VEHICLE_COUNTS,
    factor = 1,
  ): Verdict {
    const orders = grid(BOTH_K, counts, (k, n) => {
      const bound = this.data.bound(k, n);
      return (bound === null ? [] : macs).map((mac): Order => {
        const simulated = this.data.get(k, mac, n).metrics.collisionProbability;
        const ends = [
          [macLabel(mac), simulated.mean ?? Number.NaN],
          ["the bound", bound ?? Number.NaN],
        ] as const;
        const [low, high] = side === "above" ? ends : [ends[1], ends[0]];
        return {
          where: `K = ${k}, N = ${n}`,
          low,
          high,
          clear:
            side === "above"
              ? (simulated.high ?? Infinity) < high[1]
              : (simulated.low ?? 0) > low[1],
        };
      });
    });
    return allBelow(orders, "", factor);
  }

  /** Without a tolerance, Theorem 1 must lie inside the simulation's interval. */
  theorem(counts: readonly number[], tolerance?: number): Verdict {
    const gaps = grid(BOTH_K, counts, (k, n) => {
      const theory = this.data.delay(k, n)?.contentionDelayUs;
      const mean = this.mean("contentionDelayUs", k, CIDC, n);
      const { low, high } = this.data.get(k, CIDC, n).metrics.contentionDelayUs;
      return theory === undefined
        ? []
        : [
            {
              k,
              n,
              theory,
              mean,
              off: Math.abs(theory / mean - 1),
              inside: theory >= (low ?? mean) && theory <= (high ?? mean),
            },
          ];
    });
    const worst = gaps.reduce((a, b) => (b.off > a.off ? b : a));
    const inside = gaps.filter((gap) => gap.inside).length;
    return {
      holds: tolerance === undefined ? inside === gaps.length : worst.off <= tolerance,
      evidence:
        `It is within ${percent(worst.off)} of the simulation, and inside the 95% interval at ${inside} of ${gaps.length} points. ` +
        `Furthest, at K = ${worst.k}, N = ${worst.n}: ${formatNumber(worst.theory)} µs against ${formatNumber(worst.mean)} µs simulated.`,
    };
  }

  saturation(): Verdict {
    const [before, after] = [225, 250].map((n) => this.mean("contentionDelayUs", 30, CIDC, n));
    const solved = this.data.delay(30, 250) !== null;
    return {
      holds: !solved && after > 3 * before,
      evidence: `Theorem 1 has ${solved ? "a" : "no"} solution. The simulated delay goes from ${formatNumber(before)} µs at N = 225 to ${formatNumber(after)} µs.`,
    };
  }

  delayUnderError(tolerance: number): Verdict {
    const changes = grid([24], VEHICLE_COUNTS, (k, n) =>
      [DELTA_1, DELTA_3].map((mac) => ({
        n,
        mac,
        by:
          this.mean("contentionDelayUs", k, mac, n) / this.mean("contentionDelayUs", k, CIDC, n) -
          1,
      })),
    );
    const worst = changes.reduce((a, b) => (Math.abs(b.by) > Math.abs(a.by) ? b : a));
    return {
      holds: Math.abs(worst.by) <= tolerance,
      evidence: `The largest change is ${percent(worst.by)}, for ${macLabel(worst.mac)} at N = ${worst.n}.`,
    };
  }
}

export function checkClaims(data: PaperData): Claim[] {
  const check = new Checker(data);
  const cidcLower = WINDOWS.map((mac) => [CIDC, mac] as const);
  const claims: readonly (readonly [string, Verdict])[] = [
    [
      "CIDC has substantially fewer collisions (under half) than 802.11p, for every W, N and K.",
      check.collisions(BOTH_K, cidcLower, 0.5),
    ],
    [
      "At K = 24, CIDC has a lower delay than 802.11p for every W and N.",
      check.delays(24, VEHICLE_COUNTS, cidcLower),
    ],
    [
      "At K = 30, CIDC has a lower delay than 802.11p for every W, up to N = 200.",
      check.delays(30, upTo(200), cidcLower),
    ],
    [
      "At K = 30 and N = 225, CIDC's delay is above that of W = 32, and below those of W = 64 and 128.",
      check.delays(
        30,
        [225],
        [
          [W32, CIDC],
          [CIDC, W64],
          [CIDC, W128],
        ],
      ),
    ],
    [
      "At K = 30 and N = 250, CIDC's delay is the largest.",
      check.delays(
        30,
        [250],
        WINDOWS.map((mac) => [mac, CIDC]),
      ),
    ],
    [
      "Theorem 1's delay is exact (inside the 95% interval) for small and medium N (up to 150).",
      check.theorem(MEDIUM_N),
    ],
    ["Theorem 1's delay has only a small gap (10%) at large N.", check.theorem(LARGE_N, 0.1)],
    [
      "At K = 30, N = 250 is beyond saturation (no solution, and over three times the delay of N = 225).",
      check.saturation(),
    ],
    ["Theorem 2's bound on CIDC's collision probability holds.", check.bound([CIDC], "above")],
    [
      "The bound is not tight (over twice the simulation) at large N.",
      check.bound([CIDC], "above", LARGE_N, 0.5),
    ],
    [
      "The bound lies below the collision probability of 802.11p for every W and N.",
      check.bound(WINDOWS, "below"),
    ],
    [
      "Estimation errors raise the collision probability, δ = 3 more than δ = 1.",
      check.collisions(
        [24],
        [
          [CIDC, DELTA_1],
          [DELTA_1, DELTA_3],
        ],
      ),
    ],
    [
      "With δ = 3, CIDC still has fewer collisions than W = 64.",
      check.collisions([24], [[DELTA_3, W64]]),
    ],
    [
      "With δ = 1, CIDC has far fewer collisions (under a quarter) than W = 64.",
      check.collisions([24], [[DELTA_1, W64]], 0.25),
    ],
    [
      "Estimation errors change the delay insignificantly (by at most 10%).",
      check.delayUnderError(0.1),
    ],
    [
      "At the largest N, estimation errors lower the delay.",
      check.delays(
        24,
        [250],
        [
          [DELTA_1, CIDC],
          [DELTA_3, CIDC],
        ],
      ),
    ],
  ];
  return claims.map(([claim, verdict]) => ({ claim, ...verdict }));
}
