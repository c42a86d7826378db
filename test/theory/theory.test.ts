import assert from "node:assert/strict";
import {
  approximateIntensity,
  collisionUpperBound,
  packetToSlotRatio,
  saturationVehicles,
  solveDelay,
  solveSteadyState,
  theory,
  transitionMatrix,
} from "../../ts/index.js";
import { near, refuses } from "../support/files.js";

const sum = (values) => values.reduce((a, b) => a + b, 0);

describe("the paper's analysis", () => {
  it("has the check values of Theorems 1 and 2", () => {
    for (const [vehicles, delayUs, bound] of [
      [100, 167, 0.0091],
      [200, 389, 0.0442],
      [250, 779, 0.0795],
    ]) {
      near(solveDelay({ vehicles }).contentionDelayUs, delayUs, 0.5);
      near(collisionUpperBound({ vehicles }), bound, 0.00005);
    }
  });

  it("answers 'beyond saturation' from N_sat on", async () => {
    near(saturationVehicles({ txUs: 332 }), 1 / (10 * 31 * 13e-6), 1e-9);
    const { results } = await theory({ vehicles: [240, 249, 250], txUs: 332 });
    assert.deepEqual(
      results.map((row) => row.saturated),
      [false, true, true],
    );
    assert.deepEqual([results[2].contentionDelayUs, results[2].collisionUpperBound], [null, null]);
  });

  it("solves Theorem 1's 802.11p variant", () => {
    const {
      contentionIntensity: c,
      overallDelayUs,
      emptyProbability,
    } = solveDelay({ vehicles: 150 }, 64);
    near(overallDelayUs, (c + 1 - (1 - emptyProbability) / 2) * 24 * 13 + (32 - c) * 13, 1e-9);
    near(150 * 10 * overallDelayUs * 1e-6, c, 1e-9);
  });

  it("has Lemma 3's approximations on either side, each close at its own end", () => {
    const compare = (vehicles) => {
      const { smallN, largeN } = approximateIntensity({ vehicles });
      return [smallN, largeN].map((c) => c / solveDelay({ vehicles }).contentionIntensity);
    };
    const [few, many] = [compare(5), compare(290)];
    assert.ok(few[0] > 1 && few[0] < 1.01 && few[1] < 0.6, `${few}`);
    assert.ok(many[1] < 1 && many[1] > 0.99 && many[0] > 1.5, `${many}`);
  });

  it("has a packet-to-slot ratio of 1/M at N_sat", () => {
    const vehicles = Math.round(saturationVehicles({ m: 3 }, 1.1, 0.05));
    near(packetToSlotRatio({ vehicles }, 1.1, 0.05), 1 / 3, 0.005);
  });

  for (const vehicles of [1, 2, 3, 60, 280]) {
    it(`has a matrix that keeps all probability, and its steady state, for N = ${vehicles}`, () => {
      const matrix = transitionMatrix({ vehicles });
      const chances = solveSteadyState({ vehicles }).intensityDistribution;
      near(sum(chances), 1, 1e-12);
      for (const [i, row] of matrix.entries()) {
        near(sum(matrix.map((other) => other[i])), 1, 1e-12, `column ${i}`);
        near(sum(row.map((chance, j) => chance * chances[j])), chances[i], 1e-14, `state ${i}`);
      }
    });
  }

  it("has a P_col that satisfies the paper's triple sum, term by term", () => {
    const [N, K, M, slot] = [200, 24, 2, 13e-5];
    const {
      collisionProbability,
      packetToSlotRatio: v,
      intensityDistribution,
    } = solveSteadyState({ vehicles: N });
    const choose = (n, k) => (k === 0 ? 1 : (choose(n, k - 1) * (n - k + 1)) / k);
    const mass = (n, p, k) => (k > n ? 0 : choose(n, k) * p ** k * (1 - p) ** (n - k));
    const arrives = (1 - v) * (1 - mass(N, slot, 0)) + v * (1 - mass(N, slot * K, 0));
    let total = 0;
    for (let c = 1; c < 130; c++) {
      for (let beta = 1; beta <= c; beta++) {
        for (let tau = beta; tau <= c; tau++) {
          total +=
            2 *
            intensityDistribution[c + 1] *
            arrives *
            mass(M * beta, v, tau) *
            mass(N, M * beta * (1 - v + v * K) * slot, tau - beta);
        }
      }
    }
    near(collisionProbability, total, 1e-9);
  });

  it("refuses what it does not cover", async () => {
    await refuses(theory({ vehicles: 10, mac: "cidc:delta=1" }), /covers only/);
    await refuses(() => solveDelay({ vehicles: -1 }), /vehicles: expected/);
  });
});
