// Finds the engine: a local build, else the prebuilt addon, else WebAssembly. With none, it builds one.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { expected, InputError } from "../common/errors.js";
import type { Addon } from "./addon-types.js";
import { loadWasm } from "./wasm/instance.js";
import { startOnWorkers } from "./wasm/workers.js";

const KINDS = ["source", "prebuilt", "wasm"] as const;
type Kind = (typeof KINDS)[number];

export interface Engine {
  readonly kind: Kind;
  readonly addon: Addon;
}

export const PLATFORM = `${process.platform}-${process.arch}`;

export const inPackage = (path: string): string =>
  fileURLToPath(new URL(`../../${path}`, import.meta.url));

const FILES: Readonly<Record<Kind, string>> = {
  // CIDC_ADDON names another build, such as the one with sanitizers.
  source: process.env.CIDC_ADDON ?? inPackage("build/Release/cidc.node"),
  prebuilt: inPackage(`prebuilds/${PLATFORM}/cidc.node`),
  wasm: inPackage("prebuilds/wasm/cidc.wasm"),
};

/** A build writes its stamp last, so without one another process may still be at work. */
function isThere(kind: Kind): boolean {
  const needsStamp = kind === "source" && !process.env.CIDC_ADDON;
  return existsSync(FILES[kind]) && (!needsStamp || existsSync(inPackage("build/stamp.json")));
}

function open(kind: Kind): Engine {
  if (kind !== "wasm") return { kind, addon: createRequire(import.meta.url)(FILES[kind]) };
  const { module, exports } = loadWasm(FILES.wasm);
  return {
    kind,
    addon: { ...exports, start: (job, listener) => startOnWorkers(module, exports, job, listener) },
  };
}

function forced(): Kind | undefined {
  const name = process.env.CIDC_ENGINE || undefined;
  const kind = KINDS.find((one) => one === name);
  if (name !== undefined && !kind)
    throw expected("CIDC_ENGINE", `one of ${KINDS.join(", ")}`, name);
  return kind;
}

/** Compiles the native engine in the package's folder. The script says what went wrong. */
export function buildEngine({ afresh = false } = {}): void {
  const command = [inPackage("scripts/build-addon.mjs"), ...(afresh ? ["--afresh"] : [])];
  if (spawnSync(process.execPath, command, { stdio: ["ignore", 2, 2] }).status !== 0)
    throw new Error("The native engine could not be built. See above.");
}

/** The first that is there and loads. A prebuilt addon does not where the C library is musl. */
export function findEngine(): Engine | undefined {
  const kind = forced();
  let failure: unknown;
  for (const one of (kind ? [kind] : KINDS).filter(isThere)) {
    try {
      return open(one);
    } catch (error) {
      failure ??= error;
    }
  }
  if (failure) {
    const reason = failure instanceof Error ? failure.message.split("\n")[0] : failure;
    const remedy =
      kind && kind !== "source" ? "Unset CIDC_ENGINE." : "Build it again with: npx cidc build";
    throw new Error(`The engine did not load: ${reason}\n  ${remedy}`, { cause: failure });
  }
  if (kind === undefined || kind === "source") return undefined;
  throw new InputError(
    `CIDC_ENGINE is ${kind}, but this copy of cidc-sim has no such engine for ${PLATFORM}. Unset it.`,
  );
}

export function loadEngine(): Engine {
  const found = findEngine();
  if (found) return found;
  buildEngine();
  return open("source");
}
