// cidc run and cidc replay.
import type { Command } from "commander";
import { InputError } from "../common/errors.js";
import { checkValue, type Parameter } from "../common/parameter.js";
import { parseSpan } from "../common/span.js";
import { DEFAULT_OTHERS } from "../engine/macs.js";
import { EVENT_KINDS } from "../engine/names.js";
import {
  REPLAY_MACS,
  REPLAY_SETTINGS,
  type ReplayOptions,
  RUN_MACS,
  type RunOptions,
} from "../library/plan.js";
import { replay } from "../library/replay.js";
import { run } from "../library/run.js";
import { saveResults } from "../library/save.js";
import { SIMULATOR_SETTINGS } from "../library/simulator.js";
import { parseColumnNames } from "../mobility/columns.js";
import { READ_SETTINGS } from "../mobility/read.js";
import { checkTypes } from "../mobility/vehicle-types.js";
import {
  DISK_SETTINGS,
  HIGHWAY_ERRORS,
  PHYSICAL_SETTINGS,
  parseErrorTable,
} from "../scenario/radio-settings.js";
import { RECEIVER_SETTINGS } from "../scenario/receiver.js";
import {
  parseSeries,
  ROAD_SETTINGS,
  RUN_VEHICLES,
  SETTINGS,
  VEHICLES,
} from "../scenario/settings.js";
import { checkSizes, TRAFFIC_SETTINGS } from "../scenario/traffic.js";
import { parseZone } from "../scenario/zone.js";
import { collect, Flags } from "./flags.js";
import { macHelp } from "./mac-help.js";
import { addOutput, describeResults } from "./output.js";

export const TRACE_HELP =
  "SUMO XML, CSV or Parquet, ns-2, ns-3, Veins, NetSim, BonnMotion, Vissim, NGSIM, highD, inD or pNEUMA; gzipped or not; - for standard input";
export const OUT_HELP = "write results, tables and figures there";

export function addVehicles(flags: Flags, vehicles: Parameter = VEHICLES): Flags {
  return flags.add("vehicles", "--vehicles <n>", vehicles.help, (text) =>
    parseSeries(text, "--vehicles").map((count) => checkValue(vehicles, count, "--vehicles")),
  );
}

export function requireFlag(command: Command, name: string, example: string): void {
  if (command.opts()[name] === undefined)
    throw new InputError(`--${name} is missing. Give it, as in --${name} ${example}.`);
}

export function addReading(flags: Flags): Flags {
  return flags
    .group("Trace")
    .declare(READ_SETTINGS)
    .add(
      "columns",
      "--columns <map>",
      "which columns of a table to use, as in time=t,id=car,x=east,y=north",
      (text) => parseColumnNames(text, "--columns"),
    )
    .add(
      "types",
      "--types <names>",
      "read only vehicles of these types, as in car,truck; may repeat",
      (text, before: string[] | undefined) => checkTypes([...(before ?? []), text], "--types"),
    )
    .add("activity", "--activity <file>", "the activity file of an ns-2 movement file")
    .add("location", "--location <site>", "one site of NGSIM's combined file, such as us-101");
}

export function addZone(flags: Flags, verb = "count"): Flags {
  return flags.add(
    "zone",
    "--zone <bounds>",
    `${verb} only senders there, in metres: X0:X1, y=Y0:Y1, or a box x=X0:X1,y=Y0:Y1`,
    (text) => parseZone(text, "--zone"),
  );
}

function addSimulation(flags: Flags, macs: readonly string[]): void {
  flags
    .group("Simulation")
    .add("mac", "--mac <mac>", `a MAC to compare; may repeat (default: ${macs.join(" ")})`, collect)
    .add(
      "others",
      "--others <mac>",
      `the MAC of those who are not in a MAC's share (default: ${DEFAULT_OTHERS})`,
    );
  const commas = (text: string): string[] => text.split(",");
  const { bytes, ...traffic } = TRAFFIC_SETTINGS;
  addZone(flags.declare(SIMULATOR_SETTINGS).declare(SETTINGS))
    .declare(DISK_SETTINGS)
    .declare(RECEIVER_SETTINGS)
    .group("Traffic")
    .declare(traffic)
    .add("bytes", "--bytes <sizes>", bytes.help, (text) => checkSizes(text, "--bytes"))
    .group("With a physical radio")
    .declare(PHYSICAL_SETTINGS)
    .add(
      "errorTable",
      "--error-table <points>",
      `frame error rate by Eb/N0 in dB (default: ${HIGHWAY_ERRORS.map((point) => point.join(":"))})`,
      (text) => parseErrorTable(text, "--error-table"),
    )
    .group("Events")
    .add("events", "--events <file>", "record events to a file: .arrow, .csv, .tr or .pcap")
    .add(
      "eventKinds",
      "--event-kinds <list>",
      `only these kinds, of ${EVENT_KINDS.join(", ")}`,
      commas,
    )
    .add(
      "eventVehicles",
      "--event-vehicles <ids>",
      "only events with one of these as sender or receiver",
      commas,
    )
    .add("eventTime", "--event-time <from:to>", "only events in this time, in seconds", (text) =>
      parseSpan(text, "--event-time"),
    );
  flags.command.addHelpText("after", macHelp);
}

const isSaved = (command: Command): boolean => command.opts().out !== undefined;

export function addRun(program: Command): void {
  const command = program
    .command("run")
    .description("compare MACs in one collision domain, or on an even road");
  const flags = addVehicles(new Flags(command).group("Vehicles"), RUN_VEHICLES).declare(
    ROAD_SETTINGS,
  );
  addSimulation(flags, RUN_MACS);
  const deliver = addOutput(flags, OUT_HELP);
  command.action(() => {
    requireFlag(command, "vehicles", "250");
    return deliver({
      compute: (task) =>
        run({ ...flags.values<RunOptions>(), perVehicle: isSaved(command), ...task }),
      describe: describeResults,
      save: saveResults,
    });
  });
}

export function addReplay(program: Command): void {
  const command = program
    .command("replay")
    .description("compare MACs on a mobility trace, or on several")
    .argument("<trace...>", TRACE_HELP);
  const flags = addReading(new Flags(command));
  addSimulation(flags.declare(REPLAY_SETTINGS), REPLAY_MACS);
  const deliver = addOutput(flags, OUT_HELP);
  command.action((traces: string[]) =>
    deliver({
      compute: (task) =>
        replay(traces, { ...flags.values<ReplayOptions>(), perVehicle: isSaved(command), ...task }),
      describe: describeResults,
      save: saveResults,
    }),
  );
}
