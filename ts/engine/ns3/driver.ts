// Builds ns3/driver/ against the installed ns-3, once. It is kept with the user, since the package's
// folder may be read-only.
import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { rm } from "node:fs/promises";
import { createRequire } from "node:module";
import { availableParallelism, homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { promisify } from "node:util";
import { errorCode, InputError, printable } from "../../common/errors.js";
import { prepareFolder, replace } from "../../common/files.js";
import { addLeftover, dropLeftover } from "../../common/leftovers.js";
import { temporaryPath } from "../../common/temporary.js";
import { inPackage, PLATFORM } from "../load.js";
import { ask } from "./ask.js";

export interface Driver {
  readonly file: string;
  /** Of ns-3, such as "3.37". */
  readonly release: string;
}

const INSTALL =
  "On Debian 12: apt-get install libns3-dev cmake make g++\n" +
  "For an ns-3 of your own, set CIDC_NS3 to the folder with its include/ and lib/. On Windows, use WSL.";
const SHOWN_LINES = 20;

const chosenNs3 = (): string => (process.env.CIDC_NS3 ? resolve(process.env.CIDC_NS3) : "");

function keptFile(): string {
  const hash = createHash("sha256").update(`${PLATFORM} ${chosenNs3()}`);
  for (const folder of ["ns3", "native"].map(inPackage)) {
    for (const name of readdirSync(folder, { recursive: true, encoding: "utf8" }).sort())
      if (/\.(cc|h|txt|cmake)$/.test(name)) hash.update(readFileSync(join(folder, name)));
  }
  const cache = resolve(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"));
  return join(cache, "cidc-sim", `ns3-${hash.digest("hex").slice(0, 16)}.node`);
}

function explained(error: unknown): Error {
  if (errorCode(error) === "ENOENT")
    return new InputError(
      `--simulator ns3 needs cmake, a C++20 compiler and ns-3, and finds no cmake.\n${INSTALL}`,
    );
  const output = String(Reflect.get(Object(error), "stderr") || error);
  if (output.includes("ns-3 was not found")) {
    const where = chosenNs3() && ` in ${printable(chosenNs3())}`;
    return new InputError(`--simulator ns3 needs ns-3, and finds none${where}.\n${INSTALL}`);
  }
  return new Error(
    `${output.trim().split("\n").slice(0, SHOWN_LINES).join("\n")}\n` +
      `The driver for ns-3 could not be built. It is written for ns-3.37, and needs a C++20 compiler.\n${INSTALL}`,
  );
}

/** Each process builds in a folder of its own, so several may at once. */
async function build(file: string, signal: AbortSignal | undefined): Promise<void> {
  await prepareFolder(dirname(file)).catch((error: unknown) => {
    if (error instanceof Error)
      error.message += " XDG_CACHE_HOME says where the driver for ns-3 is kept.";
    throw error;
  });
  const require = createRequire(import.meta.url);
  const headers = [
    require("node-api-headers").include_dir,
    dirname(require.resolve("node-addon-api")),
  ];
  const work = temporaryPath(file);
  addLeftover(work);
  const cmake = (...words: string[]): Promise<unknown> =>
    promisify(execFile)("cmake", words, { signal, maxBuffer: 1e8 }).catch((error: unknown) => {
      signal?.throwIfAborted();
      throw explained(error);
    });
  try {
    await cmake(
      "-S",
      inPackage("ns3"),
      "-B",
      work,
      `-DCIDC_NS3=${chosenNs3()}`,
      `-DCIDC_NAPI_INCLUDES=${headers.join(";")}`,
    );
    console.error("Building the driver for ns-3, which takes about half a minute...");
    await cmake(
      "--build",
      work,
      "--target",
      "driver",
      "--parallel",
      String(Math.min(availableParallelism(), 8)),
    );
    await replace(join(work, "driver.node"), file);
  } finally {
    await rm(work, { recursive: true, force: true, maxRetries: 5 });
    dropLeftover(work);
  }
}

const loaded = new Map<string, Driver>();

/** One that was built for an ns-3 that has since gone does not load, and is built again. */
export async function ns3Driver(signal?: AbortSignal): Promise<Driver> {
  const file = keptFile();
  const known = loaded.get(file);
  if (known && existsSync(file)) return known;
  let answer = existsSync(file) ? await ask({ file }, signal).catch(() => undefined) : undefined;
  signal?.throwIfAborted();
  if (!answer) {
    await build(file, signal);
    answer = await ask({ file }, signal);
  }
  const driver = { file, release: answer.release };
  loaded.set(file, driver);
  return driver;
}
