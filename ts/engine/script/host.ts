// The JavaScript side of the engine's calls in one round. It checks all that a protocol answers.
import { InputError, show, suggest } from "../../common/errors.js";
import { airtimeUs } from "../../scenario/radio.js";
import type { Decision, ProtocolVehicle, Station } from "./protocol.js";
import * as draws from "./random.js";
import { beginRound, currentView, resize } from "./view.js";
import type { GroupScript, HostScenario } from "./wire.js";
import * as wire from "./wire.js";

// V8 folds a module's own constants into its code, and not imported ones.
const { CELL, MOST_COUNTER } = wire;
const { mathRandom, seeded } = draws;

const MOST_BYTES = 4095;
/** A mini-slot. */
const LEAST_GAP_NS = 13_000;
const MOST_GAP_NS = 1e10;
const LEAST_DBM = -100;
const DECIDED: readonly string[] = ["counter", "bytes", "contents", "powerDbm", "nextUs"];

function refuse(name: string, value: unknown, wanted: string): never {
  if (value instanceof Promise) value.catch(() => undefined);
  throw new InputError(`returned ${show(value)} as ${name}. Return ${wanted}.`);
}

const isWhole = (value: unknown, least: number, most: number): value is number =>
  Number.isInteger(value) && (value as number) >= least && (value as number) <= most;

export interface HostedGroup extends GroupScript {
  /** It adds `record` itself. */
  protocol(vehicle: Omit<ProtocolVehicle, "record">): Station;
}

export class Host {
  private readonly said = new Uint8Array(MOST_BYTES);
  private readonly stations: ({ station: Station; random: () => number } | undefined)[] = [];

  constructor(
    private readonly io: Float64Array,
    private readonly scenario: HostScenario,
    private readonly protocols: readonly (HostedGroup | undefined)[],
    /** By track. */
    private readonly addresses: Int32Array,
  ) {
    beginRound(io, scenario, addresses);
  }

  /** What native/napi/script_host.cc reads. */
  calls(): object {
    const { io, said } = this;
    return {
      io,
      said,
      enter: (): void => this.enter(),
      message: (): void => this.message(),
      leave: (): void => {
        this.stations[io[CELL.track]] = undefined;
      },
      resize,
    };
  }

  private enter(): void {
    const { io, scenario } = this;
    const own = this.protocols[io[CELL.group]];
    const random = seeded(io[CELL.seed]);
    const cycleUs = scenario.cycleNs / 1000;
    mathRandom.source = random;
    const station = own?.protocol({
      number: this.addresses[io[CELL.track]],
      parameters: { ...own.parameters },
      cycleUs,
      offsetUs: io[CELL.nextNs] / 1000,
      powerDbm: scenario.powerDbm,
      random,
      // As Framing::airtimeNs in native/core/scenario.h.
      airtimeUs: (added) =>
        scenario.bytes === null
          ? scenario.txUs + 8 * Math.ceil(added / scenario.mbps)
          : airtimeUs(scenario.bytes + added, scenario.mbps),
    });
    if (typeof station?.onMessage !== "function")
      refuse("its station", station, "an object with a function onMessage");
    const { offsetUs } = station;
    if (offsetUs !== undefined) {
      if (typeof offsetUs !== "number" || !(offsetUs >= 0 && offsetUs < cycleUs))
        refuse("offsetUs", offsetUs, `a number from 0 to below ${cycleUs}`);
      io[CELL.nextNs] = Math.min(Math.round(1000 * offsetUs), scenario.cycleNs - 1);
    }
    this.stations[io[CELL.track]] = { station, random };
  }

  private message(): void {
    const own = this.stations[this.io[CELL.track] | 0];
    if (!own) throw new Error("a vehicle has no station");
    mathRandom.source = own.random;
    const answer = own.station.onMessage(currentView());
    const decision = answer === undefined ? {} : answer;
    if (
      typeof decision !== "object" ||
      decision === null ||
      decision instanceof Promise ||
      Array.isArray(decision)
    )
      refuse("its decision", decision, "an object such as { counter: 1 }, and do so at once");
    for (const key in decision) {
      if (!DECIDED.includes(key))
        throw new InputError(
          `returned ${show(key)}, which means nothing. ${suggest(key, DECIDED)}`,
        );
    }
    this.obey(decision);
  }

  private obey({ counter = 1, bytes, contents, powerDbm, nextUs }: Decision): void {
    const { io, scenario } = this;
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
    const nextNs = typeof nextUs === "number" ? Math.round(1000 * nextUs) : Number.NaN;
    const gapNs = nextNs - io[CELL.nowNs];
    if (nextUs !== undefined && !(gapNs >= LEAST_GAP_NS && gapNs <= MOST_GAP_NS + scenario.cycleNs))
      refuse(
        "nextUs",
        nextUs,
        `a time from 13 µs to 10 s after nowUs, which is ${io[CELL.nowNs] / 1000}`,
      );
    io[CELL.counter] = counter;
    if (bytes !== undefined) io[CELL.bytes] = bytes;
    io[CELL.contentBytes] = contents?.length ?? 0;
    io[CELL.powerDbm] = powerDbm ?? Number.NaN;
    io[CELL.nextNs] = nextNs;
  }
}
