// The readers' fuzz target, in the form that coverage-guided fuzzers such as Jazzer.js take.
// Any bytes must give an InputError, or a trace that the engine accepts.
import { InputError, readTrace, replay } from "../../ts/index.js";
import { stream } from "./files.js";

export async function fuzz(data) {
  try {
    await replay(await readTrace(stream(data)), { rounds: 1, cycles: 30, mac: "cidc", threads: 1 });
    return "read";
  } catch (error) {
    if (error instanceof InputError) return "refused";
    throw error;
  }
}
