import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { ROOT, scratch } from "./files.js";

/** Compiles test/native/NAME.cc against the engine's headers, and returns what it prints. */
export function outputOf(name, flags = []) {
  const program = join(scratch(), name);
  const options = { cwd: ROOT, env: { ...process.env, LD_PRELOAD: "" } };
  const source = `test/native/${name}.cc`;
  execFileSync("c++", ["-std=c++20", ...flags, "-Inative", source, "-o", program], options);
  return execFileSync(program, options).toString();
}
