// A thread on which plug-ins run. It carries out one order at a time.
import { writeSync } from "node:fs";
import { basename } from "node:path";
import { setImmediate } from "node:timers/promises";
import { parentPort } from "node:worker_threads";
import { InputError, show } from "../../common/errors.js";
import { declarationsOf } from "./declarations.js";
import { refuseExits } from "./exit.js";
import { checkParameters, checkRule } from "./exports.js";
import { FUNCTION_FILE, importFile } from "./import.js";
import { mathRandom, seeded } from "./random.js";
import { watchThread } from "./reuse.js";
import { runRounds } from "./rounds.js";
import { tabulate } from "./tabulate.js";
import { CELL, type Envelope, type Order, type Reply, type Results } from "./wire.js";

let current: Envelope;

const reply = (message: Reply): void => current.port.postMessage(message);

// This thread's own streams would wait for its event loop, which a round holds up.
for (const stream of [process.stdout, process.stderr]) {
  stream.write = (text: string | Uint8Array): boolean => {
    try {
      writeSync(2, Buffer.from(text));
    } catch {
      // A full or closed pipe must not fail the run.
    }
    return true;
  };
}

Math.random = (): number => mathRandom.source();

/** Stops the plug-in where it is, whatever it catches, until the main thread ends this one. */
function fail(fault: string): never {
  reply({ fault });
  for (;;) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
}

/** With the line of the user's file or function, if the stack has one. */
function threw(error: unknown): string {
  const stack = String(Object(error).stack);
  const reason = error instanceof Error ? error.message : show(error);
  const line = new RegExp(`${FUNCTION_FILE}:(\\d+)`).exec(stack)?.[1];
  if (line) return `threw at line ${line} of its function: ${reason}. Mend the function.`;
  const place = /file:\/\/([^\s?]+)\?(?:cidc|instance)=\d*:(\d+)/.exec(stack);
  const at = place ? ` at line ${place[2]} of ${decodeURIComponent(basename(place[1]))}` : "";
  return `threw${at}: ${reason}. Mend the file.`;
}

refuseExits(fail);
process.on("uncaughtException", (error: unknown) => fail(threw(error)));
process.on("beforeExit", () => fail("waits for something that never comes. Mend the file."));

function described(loaded: Record<string, unknown>, name: string): Results["describe"] {
  try {
    return loaded.protocol
      ? {
          parameters: checkParameters(loaded.parameters, name),
          protocol: declarationsOf(loaded),
        }
      : { parameters: checkRule(loaded, name).parameters };
  } catch (error) {
    if (error instanceof InputError) return { refusal: error.message };
    throw error;
  }
}

async function carryOut(order: Order, isReusable: () => boolean): Promise<Results[Order["kind"]]> {
  const { io } = current;
  if (order.kind === "rounds") return runRounds(order, io, reply, isReusable);
  // Parameters and a rule's table serve all rounds and seeds.
  mathRandom.source = seeded(0);
  const loaded = await importFile(order.file, io);
  if (order.kind === "describe") return described(loaded, order.file.name);
  io[CELL.hasStarted] = 1;
  io[CELL.calls]++;
  return tabulate(checkRule(loaded, order.file.name).default, order.parameters, order.most, io);
}

async function serve(envelope: Envelope): Promise<void> {
  current = envelope;
  const { order, io, mayReuse } = envelope;
  // So that `beforeExit` tells of a file that awaits nothing.
  parentPort?.unref();
  const canGoOn = mayReuse ? watchThread() : (): boolean => false;
  try {
    const result = await carryOut(order, canGoOn);
    // What the plug-in has left for later runs now, under the time limit.
    io[CELL.isInside] = 1;
    await setImmediate();
    const isReusable = canGoOn();
    // The main thread will end this one, which would not call the plug-in's listeners.
    if (!isReusable) process.emit("exit", 0);
    parentPort?.ref();
    reply({ result, isReusable });
  } catch (error) {
    if (error instanceof InputError) fail(error.message);
    if (io[CELL.isInside]) fail(threw(error));
    fail(`could not be run: ${error instanceof Error ? error.message : error}.`);
  }
}

parentPort?.on("message", serve);
