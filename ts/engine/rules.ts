// Back-off rules that users write in JavaScript or TypeScript. A rule is tabulated before the run, so
// the engine never calls it.

import { runInNewContext } from "node:vm";
import { expected, InputError, printable } from "../common/errors.js";
import { endBy } from "../common/leftovers.js";
import type { Parameter } from "../common/parameter.js";
import { rulePath } from "./mac-text.js";
import { refuseExits } from "./script/exit.js";
import { checkRule, type RuleModule } from "./script/exports.js";
import { loadFile } from "./script/load.js";
import type { RuleFile, Script } from "./script/plug-in-file.js";
import { loadFunction } from "./script/protocol-function.js";
import { Fault, superviseSync } from "./script/supervise.js";
import { tabulate } from "./script/tabulate.js";
import { stillRunning } from "./script/watchdog.js";
import { CELL } from "./script/wire.js";

export type { RuleFunction, RuleModule } from "./script/exports.js";

export type PlugIn = RuleModule | RuleFile | Script;
export type Rules = ReadonlyMap<string, PlugIn>;

/** For the whole table. */
const MOST_SECONDS = 10;

/** The library's options of these names. */
export interface NamedPlugIns {
  readonly rules?: unknown;
  readonly protocols?: unknown;
}

function entriesOf(option: keyof NamedPlugIns, named: unknown = {}): [string, unknown][] {
  if (typeof named !== "object" || named === null)
    throw expected(option, "functions by name", named);
  const odd = Object.keys(named).find((name) => !/^[\w-]+$/.test(name));
  if (odd !== undefined) throw expected(option, "names of letters, digits and dashes", odd);
  return Object.entries(named);
}

/** The plug-ins that the caller names, and those in the files that the MACs name. */
export async function loadRules(macs: unknown, named: NamedPlugIns = {}): Promise<Rules> {
  const rules = new Map<string, PlugIn>();
  for (const [name, given] of entriesOf("rules", named.rules)) {
    const isProtocol =
      typeof given === "object" && given !== null && "protocol" in given && !("default" in given);
    rules.set(
      name,
      isProtocol ? await loadFunction(given, name, `rules.${name}`) : checkRule(given, name),
    );
  }
  for (const [name, given] of entriesOf("protocols", named.protocols)) {
    if (rules.has(name))
      throw new InputError(`protocols.${name}: rules has that name too. Rename one of them.`);
    rules.set(name, await loadFunction(given, name, `protocols.${name}`));
  }
  for (const mac of [macs].flat()) {
    const path = typeof mac === "string" ? rulePath(mac) : undefined;
    if (path !== undefined && !rules.has(path)) rules.set(path, await loadFile(path));
  }
  return rules;
}

export function ruleParameters({ parameters = {} }: PlugIn): Parameter[] {
  return Object.entries(parameters).map(([name, fallback]) => ({
    name,
    help: "",
    fallback,
    min: -1e15,
    max: 1e15,
  }));
}

/** A function of the calling program cannot move to another thread. */
function tabulateHere(
  rule: RuleModule,
  parameters: Readonly<Record<string, number>>,
  most: number,
): Uint32Array {
  const io = new Float64Array(CELL.count);
  let exit: Fault | undefined;
  let outcome: Uint32Array | { error: unknown };
  const allowExits = refuseExits((what) => {
    exit ??= new Fault(what, io.slice());
    throw exit;
  });
  try {
    const fill = (): Uint32Array => tabulate(rule.default, parameters, most, io);
    // Only for the time limit, which ends a rule that never returns. It is no sandbox.
    const limits = { timeout: 1000 * MOST_SECONDS, breakOnSigint: true };
    outcome = runInNewContext("fill()", { fill }, limits);
  } catch (error) {
    outcome = { error };
  }
  allowExits();
  if (exit) throw exit;
  if (outcome instanceof Uint32Array) return outcome;
  const { error } = outcome;
  const { code } = Object(error);
  // Breaking off the rule used up the signal, which was meant for the whole program.
  if (code === "ERR_SCRIPT_EXECUTION_INTERRUPTED") endBy("SIGINT");
  if (code === "ERR_SCRIPT_EXECUTION_TIMEOUT") throw new Fault(stillRunning(MOST_SECONDS), io);
  throw error instanceof InputError ? new Fault(error.message, io) : error;
}

/** The file is loaded anew for each table, so that one table cannot depend on another. */
function tabulateFile(
  { file, tables }: RuleFile,
  parameters: Readonly<Record<string, number>>,
  most: number,
): Uint32Array {
  const key = JSON.stringify(parameters);
  const known = tables.get(key);
  if (known && known.length >= 2 * (most + 1)) return known.slice(0, 2 * (most + 1));
  const table = superviseSync(
    { kind: "tabulate", file, parameters, most },
    { loadS: Infinity, callS: MOST_SECONDS },
  );
  tables.set(key, table);
  return table;
}

/** For each intensity from 0 to `most`: the lowest counter, and the number of counters to choose from. */
export function tabulateRule(
  rule: RuleModule | RuleFile,
  values: Readonly<Record<string, unknown>>,
  most: number,
  label: string,
): Uint32Array {
  const parameters = Object.fromEntries(
    Object.keys(rule.parameters ?? {}).map((key) => [key, Number(values[key])]),
  );
  try {
    return "file" in rule
      ? tabulateFile(rule, parameters, most)
      : tabulateHere(rule, parameters, most);
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    const intensity = error.io[CELL.estimate];
    const where = intensity > 0 ? `at intensity ${intensity} ` : "";
    throw new InputError(`${label}: ${where}the rule ${printable(error.message)}`);
  }
}
