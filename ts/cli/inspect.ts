import type { Command } from "commander";
import {
  INSPECT_SETTINGS,
  type Inspection,
  type InspectOptions,
  inspect,
} from "../analysis/inspection.js";
import { plural, printable } from "../common/errors.js";
import { saveInspection } from "../library/save.js";
import { formatNumber, NO_VALUE } from "../results/format.js";
import { Flags } from "./flags.js";
import { addOutput } from "./output.js";
import { addReading, TRACE_HELP } from "./simulate.js";

const MOST_TYPES = 12;

/** No line for a file without types. */
function describeTypes({ types }: Inspection): string[][] {
  const all = Object.entries(types)
    .sort(([, a], [, b]) => b - a)
    .map(([name, vehicles]) => `${name.slice(0, 40)} (${vehicles})`);
  const more = all.length > MOST_TYPES ? ` and ${all.length - MOST_TYPES} more` : "";
  return all.length > 0 ? [["Types", `${all.slice(0, MOST_TYPES).join(", ")}${more}`]] : [];
}

function describe(found: Inspection): string {
  const { speedKmh: speed, roadLengthM: roadM, periodS } = found;
  const whose = found.vehicle === null ? "" : `, for vehicle ${found.vehicle}`;
  const lines = [
    ["File", found.file],
    ["Format", `${found.traceFormat}, in ${found.coordinates}`],
    [
      "Vehicles",
      `${found.vehicles}, at most ${found.maxPresent} at once, in ${plural(found.records, "record")}`,
    ],
    ...describeTypes(found),
    [
      "Time",
      `${found.beginS} to ${found.endS} s${periodS === null ? "" : `, sampled every ${periodS} s`}`,
    ],
    ["Area", `x ${found.xM.join(" to ")} m, y ${found.yM.join(" to ")} m`],
    [
      "Density",
      roadM === null
        ? `${NO_VALUE} (the tracks do not show the road's length)`
        : `${formatNumber(found.densityPerKm)} vehicles/km, on ${formatNumber(roadM / 1000)} km of road`,
    ],
    [
      "Speed",
      speed
        ? `${formatNumber(speed.mean)} km/h, and ${speed.p5} to ${speed.p95} for 90% of the time`
        : NO_VALUE,
    ],
    ["Neighbours", `${formatNumber(found.meanNeighbours, 4)} within ${found.rangeM} m${whose}`],
    [
      "δ",
      `${formatNumber(found.deltaPercent)} percent of neighbours change per cycle at ${found.rateHz} Hz${whose}`,
    ],
  ];
  return lines.map(([name, value]) => `${name.padEnd(12)}${printable(value)}`).join("\n");
}

export function addInspect(program: Command): void {
  const command = program
    .command("inspect")
    .description("say what a trace holds, and measure its δ")
    .argument("<trace>", TRACE_HELP);
  const flags = addReading(new Flags(command))
    .group("Neighbours")
    .declare(INSPECT_SETTINGS)
    .add("vehicle", "--vehicle <id>", "give neighbours and δ for this vehicle alone");
  const deliver = addOutput(flags, "write inspection.json and figures there");
  command.action((trace: string) =>
    deliver({
      compute: (task) => inspect(trace, { ...flags.values<InspectOptions>(), ...task }),
      describe,
      save: saveInspection,
    }),
  );
}
