// Checks what a plug-in exports.
import { expected, InputError, show } from "../../common/errors.js";
import { checkValue } from "../../common/parameter.js";

/**
 * From the estimated contention intensity, which is at least 1, to a counter, or to the lowest and
 * highest of equally likely counters. A counter of 1 sends at the first free mini-slot.
 */
export type RuleFunction = (
  intensity: number,
  parameters: Readonly<Record<string, number>>,
) => number | readonly [number, number];

/** What a rule's file exports. */
export interface RuleModule {
  readonly default: RuleFunction;
  /** Numbers that can be set as in "my-rule.mjs:name=3", with their defaults. */
  readonly parameters?: Readonly<Record<string, number>> | undefined;
}

const RESERVED: readonly string[] = [
  "estimator",
  "start",
  "timeout-ms",
  "horizon-us",
  "delta",
  "refresh-hz",
];

export function checkParameters(parameters: unknown, name: string): Record<string, number> {
  const entries = Object.entries<number>(Object(parameters));
  for (const [key, value] of entries) {
    if (!/^[a-z][a-z\d-]*$/.test(key) || RESERVED.includes(key)) {
      throw expected(
        `A parameter of the rule ${show(name, 500)}`,
        `a name in lower case, other than ${RESERVED.join(", ")}`,
        key,
      );
    }
    checkValue(
      { name: key, help: "", min: -1e15, max: 1e15 },
      value,
      `The default of ${key} in the rule ${show(name, 500)}`,
    );
  }
  return Object.fromEntries(entries);
}

export function checkRule(
  given: unknown,
  name: string,
): RuleModule & { parameters: Record<string, number> } {
  const { default: rule, parameters = {} } =
    typeof given === "function" ? { default: given } : Object(given);
  if (typeof rule !== "function" && typeof Object(given).onMessage === "function")
    throw new InputError(
      `--mac ${show(name, 500)}: it exports onMessage, but no protocol. Write: export const protocol = (vehicle) => ({ onMessage })`,
    );
  if (typeof rule !== "function")
    throw expected(
      `The rule ${show(name, 500)}`,
      "a function, as in: export default (intensity) => 2 * intensity",
      rule,
    );
  return { default: rule, parameters: checkParameters(parameters, name) };
}
