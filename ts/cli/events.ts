// cidc analyze and cidc timeline.
import type { Command } from "commander";
import { type AnalyzeOptions, analyze, NS3_SETTINGS, WINDOW_SETTINGS } from "../library/analyze.js";
import { saveResults } from "../library/save.js";
import { TIMELINE_SETTINGS, type TimelineOptions, timeline } from "../library/timeline.js";
import { addFigureFlags } from "./figure-flags.js";
import { collect, Flags } from "./flags.js";
import { addOutput, describeResults, listFigures, withProgress } from "./output.js";
import { addZone, OUT_HELP, requireFlag } from "./simulate.js";

function addFilters(flags: Flags, verb: string): Flags {
  return addZone(flags, verb).add(
    "vehicle",
    "--vehicle <id>",
    `${verb} only this sender; may repeat`,
    collect,
  );
}

export function addAnalyze(program: Command): void {
  const command = program
    .command("analyze")
    .description("compute metrics and figures from an event trace")
    .argument(
      "<events...>",
      "an .arrow or .csv file from --events, or a Wi-Fi ASCII trace of ns-3: one file, or one for each node",
    );
  const flags = addFilters(new Flags(command).group("Filters").declare(WINDOW_SETTINGS), "count")
    .group("For ns-3's traces")
    .add("mobility", "--mobility <file>", "the ns-2 movement file that ns-3 read")
    .declare(NS3_SETTINGS);
  const deliver = addOutput(flags, OUT_HELP);
  command.action((paths: string[]) =>
    deliver({
      compute: (task) =>
        analyze(paths.length > 1 ? paths : paths[0], {
          ...flags.values<AnalyzeOptions>(),
          ...task,
        }),
      describe: describeResults,
      save: saveResults,
    }),
  );
}

export function addTimeline(program: Command): void {
  const command = program
    .command("timeline")
    .description(
      "draw a few milliseconds: each vehicle's counters and frames, or sidelink's slots and subchannels",
    )
    .argument("<events>", "an .arrow or .csv file from --events")
    .option("--out <dir>", "write the figures there (required)");
  const flags = addFilters(new Flags(command).declare(TIMELINE_SETTINGS), "show");
  addFigureFlags(flags, "double");
  command.action(async (path: string) => {
    requireFlag(command, "out", "timeline");
    requireFlag(command, "begin", "1.25");
    listFigures(
      await withProgress((task) =>
        timeline(path, command.opts().out, { ...flags.values<TimelineOptions>(), ...task }),
      ),
    );
  });
}
