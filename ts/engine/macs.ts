// From "cidc:m=3,delta=1" to a checked MAC. The engine's parts declare their own parameters.
import { expected, InputError, printable, show } from "../common/errors.js";
import type { ErrorTable } from "../scenario/fading.js";
import type { Scenario } from "../scenario/scenario.js";
import { readCurve } from "../scenario/sidelink/curve.js";
import { isSidelinkKind } from "../scenario/sidelink/parameters.js";
import type { Split } from "../scenario/split/region.js";
import { withJitter } from "../scenario/traffic.js";
import { addon } from "./addon.js";
import type { PartKind } from "./addon-types.js";
import { findKind, resolveParts, type Surroundings } from "./mac-parts.js";
import { checkMacText, expandSeries, joinMac, MOST_MACS, rulePath } from "./mac-text.js";
import { type Rules, ruleParameters, tabulateRule } from "./rules.js";
import type { Script } from "./script/plug-in-file.js";
import {
  checkSidelinkText,
  checkSidelinkValues,
  mixedFleet,
  SIDELINK_MACS,
} from "./sidelink-mac.js";

export interface Mac {
  /** With its defaults resolved. Given back as a `--mac`, it means the same. */
  readonly name: string;
  /** Its parameters that were given as a series. */
  readonly varied?: readonly string[];
  readonly kind: string;
  /** Empty for a MAC that uses none. */
  readonly estimator: string;
  readonly values: Readonly<Record<string, number | string>>;
  /** δ / 100 for each cycle, repeating. */
  readonly replacedShare: Float64Array;
  readonly refreshedShare: number;
  /** Of a user's rule. */
  readonly rule?: Uint32Array;
  readonly script?: Script;
  /** A sidelink MAC's link curve, from a user's file. */
  readonly curve?: ErrorTable;
  /** The parts of its other steps, where it has any. */
  readonly traffic?: string;
  readonly congestion?: string;
  readonly offsets?: string;
  /** In a mixed fleet: the share of the vehicles that use it, from 0 to 1, and what the rest use. */
  readonly share?: number;
  readonly others?: Mac;
}

/** Whether any part of it learns as the run goes on, as sidelink's sensing does. */
export function hasMemory(mac: Mac): boolean {
  return (
    isSidelinkKind(mac.kind) ||
    (mac.script ?? mac.congestion ?? mac.offsets) !== undefined ||
    (mac.others !== undefined && hasMemory(mac.others))
  );
}

export const hasScript = (mac: Mac): boolean => (mac.script ?? mac.others?.script) !== undefined;

/** The users' protocols among these MACs and their others, each once. */
export function scriptsOf(macs: readonly Mac[]): Script[] {
  const all = macs.flatMap(({ script, others }) => [script ?? [], others?.script ?? []].flat());
  return [...new Set(all)];
}

/** A user's protocol may relay over any distance, so no margin is safe for it. */
export function splitFor({ split }: Scenario, mac: Mac): Split | undefined {
  return hasScript(mac) ? undefined : split;
}

/** As isUniform in native/runner.cc. */
export function isUniform(mac: Mac): boolean {
  return (
    !hasMemory(mac) && (mac.traffic ?? mac.others ?? mac.values["clock-error-us"]) === undefined
  );
}

export const DEFAULT_OTHERS = "dcf";
const LONGEST_LABEL = 100;

export interface MacContext extends Surroundings {
  readonly rateHz: number;
  /** The MAC of those who are not in a `share`. */
  readonly others?: string | undefined;
  readonly rules?: Rules | undefined;
  /** How many vehicles can be counted, which is how far a rule is tabulated. */
  readonly tracks?: number;
  /** Where a link curve's path starts. The default is the working folder. */
  readonly folder?: string | undefined;
}

export function macContext(
  { grid, layout, radio, settings, traffic }: Scenario,
  rules?: Rules,
  others?: string,
): MacContext {
  return {
    oneDomain: grid.oneDomain,
    rateHz: settings.rateHz,
    tracks: layout.firstSample.length - 1,
    traffic: traffic.part,
    isPhysical: radio.physical !== undefined,
    rules,
    others,
  };
}

export function listedMacs(): PartKind[] {
  return [...addon().catalogue.macs.filter(({ help }) => help !== ""), ...SIDELINK_MACS];
}

/** With δ a table also holds those who have left, until its timeout. */
function highestEstimate(values: Mac["values"], { tracks = 1, rateHz }: MacContext): number {
  const generations = values.delta
    ? 3 + Math.ceil((Number(values["timeout-ms"] ?? 0) * rateHz) / 1000)
    : 1;
  return Math.min(2 ** 22, tracks * generations + 1);
}

export function parseMac(text: string, context: MacContext): Mac {
  const label = `--mac ${show(text, 60 + (rulePath(text)?.length ?? 0))}`;
  const { kind: name, pairs } = checkMacText(text);
  const rule = context.rules?.get(name);
  const script = rule && "digest" in rule ? rule : undefined;
  const kind = rule
    ? {
        name,
        help: "",
        usesEstimator: script?.usesEstimator ?? true,
        parameters: ruleParameters(rule),
      }
    : findKind(listedMacs(), name.trim().toLowerCase(), label, "MAC");
  const isSidelink = !rule && isSidelinkKind(kind.name);
  if (isSidelink) checkSidelinkText(pairs, label);
  const { chosen, values } = resolveParts(kind, !rule, pairs, context, label);
  if (isSidelink) checkSidelinkValues(values, label);
  const injected = values.delta === "trace" ? context.measured : undefined;
  // A user's file may have a parameter of its own by the name of one of ours.
  const isGiven = (key: string): boolean =>
    values[key] !== undefined && rule?.parameters?.[key] === undefined;
  const isMixed = isGiven("share");
  const traffic = isGiven("jitter-ms")
    ? withJitter(
        context.traffic,
        Number(values["jitter-ms"]),
        context.rateHz,
        `${label}, jitter-ms`,
      )
    : context.traffic;
  const refreshedShare = Number(values["refresh-hz"] ?? 0) / context.rateHz;
  if (refreshedShare > 1) {
    throw new InputError(
      `${label}: an offset can change once a cycle at most. Keep refresh-hz within ${context.rateHz}.`,
    );
  }
  const listed = new Map(Object.entries(values).map(([key, value]) => [key, String(value)]));
  const title = pairs.get("label");
  if (title !== undefined && !listed.has("label")) {
    if (title.length > LONGEST_LABEL)
      throw expected(`${label}, label`, `up to ${LONGEST_LABEL} characters`, title);
    listed.set("label", printable(title));
  }
  return {
    name: joinMac({ kind: kind.name, pairs: listed }),
    kind: script ? "script" : rule ? "rule" : kind.name,
    ...(rule &&
      !("digest" in rule) && {
        rule: tabulateRule(rule, values, highestEstimate(values, context), label),
      }),
    estimator: String(values.estimator ?? ""),
    values: { ...values, ...traffic?.values },
    replacedShare: injected ?? Float64Array.from(values.delta ? [Number(values.delta) / 100] : []),
    refreshedShare,
    ...chosen,
    ...(traffic && { traffic: traffic.kind }),
    ...(script && { script }),
    ...(isSidelink &&
      values.curve !== undefined && {
        curve: readCurve(String(values.curve), context.folder ?? ".", `--mac ${kind.name}, curve`),
      }),
    ...(isMixed && { share: Number(values.share) / 100, others: parseOthers(context) }),
  };
}

function parseOthers({ others = DEFAULT_OTHERS, ...context }: MacContext): Mac {
  if (typeof others !== "string") throw expected("others", 'a MAC such as "dcf"', others);
  try {
    if (checkMacText(others).pairs.has("share"))
      throw new InputError(
        `--mac ${show(others)}: the others are all who remain. Leave share out.`,
      );
    const mac = parseMac(others, context);
    if (isSidelinkKind(mac.kind)) throw mixedFleet(`--mac ${show(others)}`);
    return mac;
  } catch (error) {
    throw error instanceof InputError
      ? new InputError(error.message.replace(/^--mac/, "--others"))
      : error;
  }
}

export function parseMacs(given: unknown, context: MacContext): Mac[] {
  const list: unknown[] = Array.isArray(given) ? given : [given];
  if (list.length === 0 || list.length > MOST_MACS)
    throw expected("mac", `1 to ${MOST_MACS} MACs`, given);
  const macs = Array.from(list).flatMap((item) => {
    if (typeof item !== "string") throw expected("mac", 'text such as "cidc:m=2"', item);
    const { texts, varied } = expandSeries(item);
    return texts.map((text) => ({
      ...parseMac(text, context),
      ...(varied.length > 0 && { varied }),
    }));
  });
  if (macs.length > MOST_MACS)
    throw new InputError(
      `--mac: that makes ${macs.length} MACs, and the limit is ${MOST_MACS}. Ask for fewer at a time.`,
    );
  if (context.others !== undefined && !macs.some(({ others }) => others))
    throw new InputError(
      "--others has no effect alone. Give a MAC a share, as in --mac cidc:share=50.",
    );
  return macs;
}

/** The protocols that were given as functions, which no command can name, each with its text's SHA-256. */
export function functionRecord(macs: readonly Mac[]): object {
  const functions = scriptsOf(macs).filter(({ source }) => source !== undefined);
  return functions.length > 0
    ? { protocols: Object.fromEntries(functions.map(({ name, digest }) => [name, digest])) }
    : {};
}

/** As `--mac` must have them to give the same again. */
export function macRecord(macs: readonly Mac[], asked: unknown): object {
  const hasSeries = macs.some(({ varied }) => varied);
  const others = macs.find((mac) => mac.others)?.others?.name;
  return {
    mac: macs.map(({ name }) => name),
    ...(others && { others }),
    ...(hasSeries && { macSeries: [asked].flat() }),
    ...functionRecord(macs),
  };
}
