// Checks a protocol's decision, and writes it where the engine reads it.
import { InputError, show, suggest } from "../../common/errors.js";
import type { Decision } from "./protocol.js";
import type { GroupScript, HostScenario } from "./wire.js";
import * as wire from "./wire.js";

// V8 folds a module's own constants into its code, and not imported ones.
const { ACCESS_CHOICES, CELL, MOST_COUNTER } = wire;

const MOST_BYTES = 4095;
/** A mini-slot. */
const LEAST_GAP_NS = 13_000;
const MOST_GAP_NS = 1e10;
const LEAST_DBM = -100;
const OF_A_MESSAGE = ["counter", "bytes", "contents", "powerDbm", "access", "ac"] as const;
const DECIDED: readonly string[] = [...OF_A_MESSAGE, "nextUs", "send"];
const CATEGORIES: readonly unknown[] = ACCESS_CHOICES.slice(1, -1);

export function refuse(name: string, value: unknown, wanted: string): never {
  if (value instanceof Promise) value.catch(() => undefined);
  throw new InputError(`returned ${show(value)} as ${name}. Return ${wanted}.`);
}

function refusePair(key: string, other: string, cause: string): never {
  throw new InputError(`returned ${key} with ${other}, ${cause}. Leave one of them out.`);
}

const isWhole = (value: unknown, least: number, most: number): value is number =>
  Number.isInteger(value) && (value as number) >= least && (value as number) <= most;

/** Not an array, a Map, a promise or the like, whose entries are no properties. */
const isRecord = (value: unknown): value is object =>
  typeof value === "object" &&
  value !== null &&
  (value.constructor === Object || Object.prototype.toString.call(value) === "[object Object]");

/** An index into ACCESS_CHOICES. */
function accessOf({ access, ac, counter }: Decision): number {
  if (access === undefined && ac === undefined) return 0;
  if (access !== undefined && access !== "edca" && access !== "immediate")
    refuse("access", access, '"edca" or "immediate", or leave it out');
  if (access !== "edca" && ac !== undefined)
    throw new InputError(
      'returned ac, which only EDCA has. Return access: "edca" with it, or leave it out.',
    );
  if (counter !== undefined)
    refusePair(
      "counter",
      `access: "${access}"`,
      access === "edca" ? "which draws its own back-off" : "which has no back-off",
    );
  if (ac !== undefined && !CATEGORIES.includes(ac))
    refuse("ac", ac, `one of ${CATEGORIES.map((name) => show(name)).join(", ")}`);
  return ACCESS_CHOICES.indexOf(access === "immediate" ? access : (ac ?? "be"));
}

export class DecisionWriter {
  /** The contents of the latest message. */
  readonly said: Uint8Array = new Uint8Array(MOST_BYTES);

  constructor(
    private readonly io: Float64Array,
    private readonly scenario: HostScenario,
  ) {}

  /** `rival` is what would override a `nextUs`. */
  write(answer: unknown, rival: GroupScript["timedBy"]): void {
    const given = answer === undefined ? {} : answer;
    if (!isRecord(given))
      refuse("its decision", given, "a plain object such as { counter: 1 }, and do so at once");
    for (const key in given) {
      if (!DECIDED.includes(key))
        throw new InputError(
          `returned ${show(key)}, which means nothing. ${suggest(key, DECIDED)}`,
        );
    }
    const decision: Decision = given;
    const { send = true } = decision;
    if (typeof send !== "boolean") refuse("send", send, "true or false");
    this.io[CELL.isSent] = send ? 1 : 0;
    if (send) {
      this.writeMessage(decision);
    } else {
      const key = OF_A_MESSAGE.find((name) => decision[name] !== undefined);
      if (key) refusePair(key, "send: false", "which makes no message");
    }
    this.writeNext(decision, rival);
  }

  private writeMessage(decision: Decision): void {
    const { io, scenario } = this;
    const { counter = 1, bytes, contents, powerDbm } = decision;
    if (!isWhole(counter, 1, MOST_COUNTER))
      refuse("counter", counter, `a whole number from 1 to ${MOST_COUNTER}`);
    if (bytes !== undefined && !isWhole(bytes, 1, MOST_BYTES))
      refuse("bytes", bytes, `a whole number from 1 to ${MOST_BYTES}`);
    const room =
      MOST_BYTES - (bytes ?? (io[CELL.bytes] || scenario.bytes) ?? 0) - io[CELL.contentBytes];
    if (contents !== undefined) {
      const isBytes =
        contents instanceof Uint8Array ||
        (Array.isArray(contents) &&
          !contents.includes(undefined) &&
          contents.every((byte) => isWhole(byte, 0, 255)));
      if (!isBytes || contents.length > room)
        refuse("contents", contents, `up to ${room} bytes, each from 0 to 255`);
      this.said.set(contents);
    }
    const mostDbm = scenario.powerDbm ?? 100;
    if (
      powerDbm !== undefined &&
      !(typeof powerDbm === "number" && powerDbm >= LEAST_DBM && powerDbm <= mostDbm)
    )
      refuse(
        "powerDbm",
        powerDbm,
        `a number from ${LEAST_DBM} to ${mostDbm}, or raise --power-dbm`,
      );
    io[CELL.access] = accessOf(decision);
    io[CELL.counter] = counter;
    if (bytes !== undefined) io[CELL.bytes] = bytes;
    io[CELL.contentBytes] = contents?.length ?? 0;
    io[CELL.powerDbm] = powerDbm ?? Number.NaN;
  }

  private writeNext({ nextUs, access }: Decision, rival: GroupScript["timedBy"]): void {
    const { io } = this;
    const nextNs = typeof nextUs === "number" ? Math.round(1000 * nextUs) : Number.NaN;
    io[CELL.nextNs] = nextNs;
    if (nextUs === undefined) return;
    const gapNs = nextNs - io[CELL.nowNs];
    if (!(gapNs >= LEAST_GAP_NS && gapNs <= MOST_GAP_NS + this.scenario.cycleNs))
      refuse(
        "nextUs",
        nextUs,
        `a time from 13 µs to 10 s after nowUs, which is ${io[CELL.nowNs] / 1000}`,
      );
    // With no carrier sensing, one call at another time is a collision.
    if (rival && (rival.keeps !== "most" || access === "immediate"))
      refuseTiming("nextUs", rival.option);
  }
}

export function refuseTiming(key: string, option: string): never {
  throw new InputError(
    `returned ${key}, but ${option} also decides when messages are generated. Leave one of them out.`,
  );
}
