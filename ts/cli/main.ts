#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { errorCode, InputError } from "../common/errors.js";
import { removeLeftoversOnSignal } from "../common/leftovers.js";
import { addEngine } from "./engine.js";
import { addAnalyze, addTimeline } from "./events.js";
import { addInspect } from "./inspect.js";
import { addPaper, addTheory } from "./paper.js";
import { addPlot } from "./plot.js";
import { warnOfRepeats } from "./repeats.js";
import { addReplay, addRun } from "./simulate.js";
import { addSweep } from "./sweep.js";

removeLeftoversOnSignal();

// A reader such as `head` may stop early. Files are still to be written then.
process.stdout.on("error", (error: Error) => {
  if (errorCode(error) === "EPIPE") return;
  console.error(`error: cannot write to standard output: ${error.message}`);
  process.exitCode = 1;
});

const program = new Command("cidc")
  .description("Simulates V2V safety-message broadcast with CIDC and 802.11p.")
  .exitOverride();
for (const add of [
  addReplay,
  addRun,
  addTheory,
  addPaper,
  addInspect,
  addAnalyze,
  addTimeline,
  addSweep,
  addPlot,
  addEngine,
])
  add(program);
for (const command of program.commands) warnOfRepeats(command);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2; // Commander has printed its message.
  } else {
    console.error(`error: ${error instanceof Error ? error.message : error}`);
    process.exitCode = error instanceof InputError ? 2 : 1;
  }
}
