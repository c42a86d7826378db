// Asks a back-off rule for its counter at every intensity, and checks the answers.
import { InputError, printable, show } from "../../common/errors.js";
import type { RuleFunction } from "./exports.js";
import { CELL, MOST_COUNTER } from "./wire.js";

/** A rule is asked again up to this intensity, to see that it answers the same. */
const MOST_REPEATED = 64;

const isWhole = (value: unknown): value is number => Number.isInteger(value);

/**
 * For each intensity from 0 to `most`: the lowest counter, and the number of counters to choose from.
 * An error's words follow "the rule", and `io` has the intensity.
 */
export function tabulate(
  rule: RuleFunction,
  parameters: Readonly<Record<string, number>>,
  most: number,
  io: Float64Array,
): Uint32Array {
  const frozen = Object.freeze({ ...parameters });
  const ask = (intensity: number): [number, number] => {
    io[CELL.estimate] = intensity;
    let answer: unknown;
    try {
      answer = rule(intensity, frozen);
    } catch (error) {
      const reason = printable(error instanceof Error ? error.message : show(error));
      throw new InputError(`threw: ${reason}. Mend the rule.`);
    }
    const [low, high]: unknown[] =
      Array.isArray(answer) && answer.length === 2 ? answer : [answer, answer];
    if (isWhole(low) && isWhole(high) && low >= 1 && low <= high && high <= MOST_COUNTER)
      return [low, high - low + 1];
    if (answer instanceof Promise) answer.catch(() => undefined);
    if (typeof Object(answer).onMessage === "function")
      throw new InputError(
        "returned an object with onMessage, so it is a protocol. Export it as protocol, or give it in the library's option protocols.",
      );
    throw new InputError(
      `returned ${show(answer)}. Return a whole number from 1 to ${MOST_COUNTER}, or [lowest, highest].`,
    );
  };
  const table = new Uint32Array(2 * (most + 1));
  for (let intensity = 1; intensity <= most; intensity++) table.set(ask(intensity), 2 * intensity);
  for (let intensity = 1; intensity <= Math.min(most, MOST_REPEATED); intensity++) {
    if (ask(intensity).some((value, i) => value !== table[2 * intensity + i]))
      throw new InputError(
        "gave two different answers. For a random counter, return [lowest, highest].",
      );
  }
  io[CELL.estimate] = 0;
  return table;
}
