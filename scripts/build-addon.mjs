// Builds build/Release/cidc.node, unless it is up to date: with cmake-js, or with npm's node-gyp where
// cmake is missing. CIDC_BUILD=cmake or CIDC_BUILD=gyp overrules the choice.
// It is JavaScript because it runs at install, before any compiler for TypeScript is there.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const stampFile = join(root, "build", "stamp.json");
const jobs = String(Math.min(availableParallelism(), 8));
const nativeFiles = readdirSync(join(root, "native"), { recursive: true, encoding: "utf8" })
  .filter((name) => /\.(cc|h)$/.test(name))
  .map((name) => `native/${name.replaceAll("\\", "/")}`)
  .sort();

/** @returns {string} */
function sourceHash() {
  const hash = createHash("sha256");
  for (const name of [...nativeFiles, "CMakeLists.txt", "binding.gyp"]) {
    hash.update(readFileSync(join(root, name)));
  }
  return hash.digest("hex");
}

/** @returns {string[]} the arguments for node */
function cmakeCommand() {
  const script = createRequire(import.meta.url).resolve("cmake-js/bin/cmake-js");
  return [script, "build", "--parallel", jobs, "--log-level", "warn"];
}

/** @returns {string[]} the arguments for node */
function gypCommand() {
  const prefix = dirname(dirname(process.execPath));
  const inNpm = "node_modules/npm/node_modules/node-gyp/bin/node-gyp.js";
  const script =
    process.env.npm_config_node_gyp ??
    join(process.platform === "win32" ? dirname(process.execPath) : join(prefix, "lib"), inNpm);
  const headers = existsSync(join(prefix, "include/node/node_api.h"))
    ? [`--nodedir=${prefix}`]
    : [];
  return [script, "rebuild", "--jobs", jobs, ...headers];
}

/** @returns {void} */
function build() {
  const tool =
    process.env.CIDC_BUILD ?? (spawnSync("cmake", ["--version"]).status === 0 ? "cmake" : "gyp");
  const stamp = { tool, root, sources: sourceHash() };
  const old = existsSync(stampFile) ? JSON.parse(readFileSync(stampFile, "utf8")) : {};
  const built = existsSync(join(root, "build/Release/cidc.node"));
  if (built && JSON.stringify(old) === JSON.stringify(stamp)) return;
  if (old.tool !== tool || old.root !== root) {
    rmSync(join(root, "build"), { recursive: true, force: true });
  }

  console.error(`Building the native engine with ${tool === "gyp" ? "node-gyp" : "cmake-js"}...`);
  const command = tool === "gyp" ? gypCommand() : cmakeCommand();
  const run = spawnSync(process.execPath, command, { cwd: root, encoding: "utf8", maxBuffer: 1e8 });
  if (run.status !== 0) {
    console.error(`${run.stdout}${run.stderr}`);
    console.error(
      "cidc-sim could not build its engine. It needs a C++20 compiler, make, and cmake or Python 3.\n" +
        "  Debian, Ubuntu: apt-get install g++ make cmake\n  macOS: xcode-select --install",
    );
    process.exit(1);
  }
  writeFileSync(stampFile, JSON.stringify(stamp));
}

if (process.argv[2] === "--sources") {
  console.log(nativeFiles.filter((name) => name.endsWith(".cc")).join("\n"));
} else if (!process.env._PACOTE_NO_PREPARE_) {
  // npm sets that while it prepares a git URL for packing. The real install follows, and builds.
  build();
}
