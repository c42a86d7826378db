// Gives an order to a new process, and waits until that has ended.
import { fork } from "node:child_process";
import { built } from "../../common/built.js";
import { printable } from "../../common/errors.js";
import type { Host } from "../addon-types.js";
import type { Answer, ChildMessage, Order } from "./child.js";

const KEPT_CHARACTERS = 2000;

export function ask(order: Order, signal: AbortSignal | undefined, host?: Host): Promise<Answer> {
  signal?.throwIfAborted();
  const child = fork(built("engine/ns3/child"), {
    execArgv: [],
    serialization: "advanced",
    stdio: ["ignore", "ignore", "pipe", "ipc"],
  });
  let answer: Answer | undefined;
  let complaint = "";
  const complain = (text: string): void => {
    complaint = (complaint + text).slice(-KEPT_CHARACTERS);
  };
  const kill = (): void => void child.kill("SIGKILL");
  signal?.addEventListener("abort", kill);
  child.stderr?.setEncoding("utf8").on("data", complain);
  child.on("error", ({ message }) => complain(message));
  child.on("message", (message: ChildMessage) => {
    if ("cycles" in message) host?.progress(message.cycles);
    else if ("events" in message) host?.events(message);
    else if ("error" in message) complain(message.error);
    else answer = message;
  });
  child.send(order);
  return new Promise((resolve, reject) => {
    child.on("close", (code, ending) => {
      signal?.removeEventListener("abort", kill);
      if (signal?.aborted) return reject(signal.reason);
      if (answer) return resolve(answer);
      const reason =
        printable(complaint.trim().replace(/\s+/g, " ")) || `it ended with ${ending ?? code}`;
      const hint = ending === "SIGKILL" ? ". If memory ran out, lower --threads." : "";
      reject(new Error(`ns-3 failed: ${reason}${hint}`));
    });
  });
}
