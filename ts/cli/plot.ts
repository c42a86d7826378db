import type { Command } from "commander";
import { PLOT_SETTINGS, type PlotOptions, plot } from "../library/plot.js";
import { METRIC_NAMES } from "../results/results.js";
import { collect, Flags } from "./flags.js";
import { listFigures, withProgress } from "./output.js";
import { requireFlag } from "./simulate.js";

export function addPlot(program: Command): void {
  const command = program
    .command("plot")
    .description("draw saved results again: the standard figures, or one of your choice")
    .argument("<results...>", "a results.json or its folder; several are drawn together")
    .option("--out <dir>", "write the figures there (required)");
  const flags = new Flags(command)
    .add(
      "x",
      "--x <name>",
      "density, neighbours, a setting such as vehicles, a MAC's parameter such as w, or mac, distance or time",
    )
    .add(
      "y",
      "--y <metric>",
      `one of ${METRIC_NAMES.join(", ")}; a delay may end in _p50, _p95 or _p99 (default: prr)`,
    )
    .add("mac", "--mac <mac>", "draw only this MAC or label; may repeat", collect)
    .add("series", "--series <name>", "mac or a setting; the other settings then get a figure each")
    .declare(PLOT_SETTINGS);
  command.action(async (results: string[]) => {
    requireFlag(command, "out", "plots");
    const paths = await withProgress((task) =>
      plot(results, command.opts().out, { ...flags.values<PlotOptions>(), ...task }),
    );
    listFigures(paths);
  });
}
