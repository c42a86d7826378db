// The JavaScript side of the engine's calls in one round. It checks all that a protocol answers.
import { airtimeUs } from "../../scenario/radio.js";
import { DecisionWriter, refuse, refuseTiming } from "./decision.js";
import type { ProtocolVehicle, Station } from "./protocol.js";
import * as draws from "./random.js";
import { refuseUnusedHooks } from "./station.js";
import { beginRound, currentView, resize } from "./view.js";
import type { GroupScript, HostScenario } from "./wire.js";
import * as wire from "./wire.js";

// V8 folds a module's own constants into its code, and not imported ones.
const { CELL } = wire;
const { mathRandom, seeded } = draws;

export interface HostedGroup extends GroupScript {
  /** It adds `record` itself. */
  protocol(vehicle: Omit<ProtocolVehicle, "record">): Station;
}

interface Entered {
  readonly station: Station;
  readonly random: () => number;
  /** What would override its `nextUs`. */
  readonly rival: GroupScript["timedBy"];
}

export class Host {
  private readonly decisions: DecisionWriter;
  private readonly stations: (Entered | undefined)[] = [];

  constructor(
    private readonly io: Float64Array,
    private readonly scenario: HostScenario,
    private readonly protocols: readonly (HostedGroup | undefined)[],
    /** By track. */
    private readonly addresses: Int32Array,
  ) {
    this.decisions = new DecisionWriter(io, scenario);
    beginRound(io, scenario, addresses);
  }

  /** What native/napi/script_host.cc reads. */
  calls(): object {
    const { io } = this;
    return {
      io,
      said: this.decisions.said,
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
      settings: Object.freeze(own.settings),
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
    if (typeof station === "object" && station !== null)
      refuseUnusedHooks(station, own?.script.path);
    if (typeof station?.onMessage !== "function")
      refuse("its station", station, "an object with a function onMessage");
    const { offsetUs } = station;
    // A station with an offset of its own keeps to turns, and `nextUs` only moves them.
    const rival =
      offsetUs !== undefined && own?.timedBy?.keeps === "offset" ? undefined : own?.timedBy;
    if (offsetUs !== undefined) {
      if (typeof offsetUs !== "number" || !(offsetUs >= 0 && offsetUs < cycleUs))
        refuse("offsetUs", offsetUs, `a number from 0 to below ${cycleUs}`);
      if (rival?.keeps === "nothing") refuseTiming("offsetUs", rival.option);
      io[CELL.nextNs] = Math.min(Math.round(1000 * offsetUs), scenario.cycleNs - 1);
    }
    this.stations[io[CELL.track]] = { station, random, rival };
  }

  private message(): void {
    const own = this.stations[this.io[CELL.track] | 0];
    if (!own) throw new Error("a vehicle has no station");
    mathRandom.source = own.random;
    this.decisions.write(own.station.onMessage(currentView()), own.rival);
  }
}
