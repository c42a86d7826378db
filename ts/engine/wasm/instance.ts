// The WebAssembly build. emnapi gives it Node-API, so it exports what the addon does, less `start`.
import { readFileSync, writeSync } from "node:fs";
import { createRequire } from "node:module";
import type { Addon } from "../addon-types.js";

export type Exports = Omit<Addon, "start">;

/** What is left of its 2 GB beside the code, the stack and the results. */
export const WASM_BYTES = 1.8e9;

const NOT_SUPPORTED = 52;

/** Of the system it needs only a clock, and a way to say why it aborts. */
function system(module: WebAssembly.Module, memory: () => DataView): WebAssembly.ModuleImports {
  const calls: Record<string, (...values: never[]) => number> = {
    clock_time_get: (_clock: number, _precision: bigint, at: number): number => {
      memory().setBigUint64(at, process.hrtime.bigint(), true);
      return 0;
    },
    environ_sizes_get: (count: number, size: number): number => {
      for (const at of [count, size]) memory().setUint32(at, 0, true);
      return 0;
    },
    environ_get: (): number => 0,
    fd_write: (_file: number, pieces: number, count: number, writtenAt: number): number => {
      let written = 0;
      for (let i = 0; i < count; i++) {
        const [at, size] = [0, 4].map((field) => memory().getUint32(pieces + 8 * i + field, true));
        written += writeSync(2, new Uint8Array(memory().buffer, at, size));
      }
      memory().setUint32(writtenAt, written, true);
      return 0;
    },
    proc_exit: (): never => {
      throw new Error("The WebAssembly engine aborted.");
    },
  };
  return Object.fromEntries(
    WebAssembly.Module.imports(module).map(({ name }) => [
      name,
      calls[name] ?? (() => NOT_SUPPORTED),
    ]),
  );
}

export function instantiate(module: WebAssembly.Module): Exports {
  // Loaded late, since most installs never need them.
  const require = createRequire(import.meta.url);
  const { createNapiModule }: typeof import("@emnapi/core") = require("@emnapi/core");
  const { getDefaultContext }: typeof import("@emnapi/runtime") = require("@emnapi/runtime");
  const napi = createNapiModule({ context: getDefaultContext() });
  const { env, napi: nodeApi, emnapi } = napi.imports;
  const instance = new WebAssembly.Instance(module, {
    env: { ...env, ...nodeApi, ...emnapi, emscripten_notify_memory_growth: (): void => undefined },
    napi: nodeApi,
    emnapi,
    wasi_snapshot_preview1: system(module, () => new DataView(memory.buffer)),
  });
  const memory = instance.exports.memory as WebAssembly.Memory;
  (instance.exports._initialize as () => void)();
  return napi.init({
    instance,
    module,
    memory,
    table: instance.exports.__indirect_function_table as WebAssembly.Table,
  });
}

export function loadWasm(path: string): { module: WebAssembly.Module; exports: Exports } {
  const module = new WebAssembly.Module(readFileSync(path));
  // An instance keeps the arrays that it is given, and its memory never shrinks, so each job gets its own.
  const footprint: Exports["footprint"] = (job) =>
    instantiate(module).footprint({ ...job, threads: 1 });
  const spreads: Exports["spreads"] = (round, cycles) => instantiate(module).spreads(round, cycles);
  return { module, exports: { ...instantiate(module), footprint, spreads } };
}
