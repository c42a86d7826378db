// The syntax of a MAC: "cidc:m=3,label=Ours", "80211p:w=16:64:16" or "./rule.mjs:spread=8".
import { expected, InputError, show } from "../common/errors.js";
import { parseSeries } from "../scenario/settings.js";
import { isSidelinkKind, type SidelinkKind } from "../scenario/sidelink/parameters.js";

export const MOST_MACS = 64;

export interface MacText {
  /** A MAC's name, or a rule's path. */
  readonly kind: string;
  readonly pairs: ReadonlyMap<string, string>;
}

/** The path at the start of a MAC's text, if it names a rule's file. */
export function rulePath(text: string): string | undefined {
  const path = /^.*?\.[cm]?[jt]s(?=:|$)/is.exec(text)?.[0];
  return path && /[:,]\s*label\s*=/i.test(path) ? undefined : path;
}

/** A label runs on over commas, up to one that is followed at once by `name=`. */
function pieces(text: string): string[] {
  const all: string[] = [];
  for (const piece of text.trim() === "" ? [] : text.split(",")) {
    if (/^\s*label\s*=/i.test(all.at(-1) ?? "") && !/^[\w-]+=/.test(piece))
      all[all.length - 1] += `,${piece}`;
    else all.push(piece);
  }
  return all;
}

/** Takes any text, so that stored results always open. A piece without a value gets an empty one. */
export function splitMac(text: string): MacText {
  const kind = rulePath(text) ?? text.split(":")[0];
  const pairs = pieces(text.slice(kind.length + 1)).map((piece): [string, string] => {
    const [key, ...value] = piece.split("=");
    return [key.trim().toLowerCase(), value.join("=").trim()];
  });
  return { kind, pairs: new Map(pairs) };
}

/** Undefined for any other MAC. */
export function sidelinkKindOf(text: string): SidelinkKind | undefined {
  const kind = splitMac(text).kind.trim().toLowerCase();
  return isSidelinkKind(kind) ? kind : undefined;
}

/** As splitMac, for what a user typed. */
export function checkMacText(text: string): MacText {
  const label = `--mac ${show(text)}`;
  const split = splitMac(text);
  const seen = new Set<string>();
  for (const piece of pieces(text.slice(split.kind.length + 1))) {
    const [key, value] = piece.split("=").map((part) => part.trim());
    if (value === undefined || (value === "" && key.toLowerCase() === "label"))
      throw expected(label, "name=value after the colon", piece);
    if (seen.has(key.toLowerCase()))
      throw new InputError(`${label}: ${show(key)} is given twice. Keep one.`);
    seen.add(key.toLowerCase());
  }
  return split;
}

export function joinMac({ kind, pairs }: MacText): string {
  return pairs.size > 0 ? `${kind}:${[...pairs].map((pair) => pair.join("=")).join(",")}` : kind;
}

export function withoutParameters(text: string, keys: readonly string[]): string {
  const { kind, pairs } = splitMac(text);
  return joinMac({ kind, pairs: new Map([...pairs].filter(([key]) => !keys.includes(key))) });
}

/** One MAC for each combination of the parameters that are series, and the names of those. */
export function expandSeries(text: string): { texts: string[]; varied: string[] } {
  const { kind, pairs } = checkMacText(text);
  const free = sidelinkKindOf(text) ? ["label", "curve"] : ["label"];
  const varied = [...pairs].filter(([key, value]) => !free.includes(key) && value.includes(":"));
  let all = [pairs];
  for (const [key, series] of varied) {
    const label = `--mac ${show(text)}, ${key}`;
    const values = parseSeries(series, label);
    if (all.length * values.length > MOST_MACS)
      throw new InputError(`${label}: that makes more than ${MOST_MACS} MACs. Take a longer step.`);
    all = all.flatMap((one) => values.map((value) => new Map(one).set(key, String(value))));
  }
  return {
    texts: varied.length > 0 ? all.map((one) => joinMac({ kind, pairs: one })) : [text],
    varied: varied.map(([key]) => key),
  };
}
