import type { Command } from "commander";
import { isFiguresFile, isSpec, plot } from "../library/plot.js";
import { PLOT_SETTINGS, type PlotOptions } from "../library/plot-options.js";
import { METRIC_NAMES } from "../results/metrics/index.js";
import { addFigureFlags } from "./figure-flags.js";
import { collect, Flags } from "./flags.js";
import { listFigures, withProgress } from "./output.js";
import { requireFlag } from "./simulate.js";

export function addPlot(program: Command): void {
  const command = program
    .command("plot")
    .description("draw saved results again: the standard figures, or one of your choice")
    .argument(
      "<results...>",
      "a results.json or its folder, several of which are drawn together; a figures file, FIGURES.yaml; or an edited NAME.vl.json",
    )
    .option("--out <dir>", "write the figures there (required for results)");
  const flags = new Flags(command)
    .add(
      "x",
      "--x <name>",
      "density, neighbours, a setting such as vehicles, a MAC's parameter such as w, or mac, distance or time",
    )
    .add(
      "y",
      "--y <metrics>",
      `one or more, with a panel each, of ${METRIC_NAMES.join(", ")}, or a protocol's own metrics; a delay may end in _p50, _p95 or _p99 (default: prr)`,
    )
    .add("mac", "--mac <mac>", "draw only this MAC or label; may repeat", collect)
    .add(
      "series",
      "--series <name>",
      "anything that --x takes; the other settings then get a figure each",
    )
    .group("Axes and legend")
    .add(
      "scale",
      "--scale <names>",
      "linear or log, for the y axis; or one for each metric, as in linear,log",
    )
    .add("xRange", "--x-range <a:b>", "what the x axis spans; an end may be left out")
    .add("yRange", "--y-range <a:b>", "the same for y; or one for each metric, as in 0.8:1,0:200")
    .add("xTitle", "--x-title <text>", "title of the x axis")
    .add(
      "yTitle",
      "--y-title <text>",
      "title of the y axis; may repeat, once for each metric",
      collect,
    )
    .declare(PLOT_SETTINGS)
    .add(
      "overlay",
      "--overlay <file>",
      "add the curves of a CSV file with the columns x, y and perhaps series and metric; may repeat",
      collect,
    )
    .add("name", "--name <name>", "name of the figure's files")
    .add("caption", "--caption <text>", "its caption in figures.tex");
  addFigureFlags(flags);
  command.action(async (results: string[]) => {
    if (!results.some(isFiguresFile) && !results.every(isSpec))
      requireFlag(command, "out", "plots");
    const paths = await withProgress((task) =>
      plot(results, command.opts().out, { ...flags.values<PlotOptions>(), ...task }),
    );
    listFigures(paths);
  });
}
