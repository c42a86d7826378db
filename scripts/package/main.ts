// npm run package [-- TARGET...]. Makes the tarball, or with targets only those engines, in prebuilds/.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { TARGETS, type Target } from "./targets.js";
import { ROOT, tool } from "./tools.js";

/** CMakeLists.txt gives the reasons. */
const FLAGS: readonly string[] = [
  ...[
    "-std=c++20",
    "-O3",
    "-DNDEBUG",
    "-fvisibility=hidden",
    "-ffp-contract=off",
    "-fno-math-errno",
    "-fno-trapping-math",
  ],
  ...[
    "-Inative",
    "-isystem",
    "node_modules/node-addon-api",
    "-DNAPI_VERSION=8",
    "-DNAPI_CPP_EXCEPTIONS",
  ],
  ...["-DNODE_ADDON_API_CPP_EXCEPTIONS_ALL", "-DNODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS"],
];

const filesIn = (folder: string): string[] =>
  readdirSync(join(ROOT, folder), { recursive: true, encoding: "utf8" })
    .filter((name) => /\.(cc|h)$/.test(name))
    .map((name) => `${folder}/${name}`)
    .sort();

/**
 * The sources of each object. Most of a small file's time goes on headers, so those compile as one.
 * The road loop's builds cannot, as each defines the same macros.
 */
function units(target: Target): string[][] {
  const sources = filesIn("native").filter(
    (file) => file.endsWith(".cc") && !target.leavesOut?.test(file),
  );
  const isLoopBuild = (file: string): boolean => file.includes("/builds/");
  return [
    sources.filter((file) => !isLoopBuild(file)),
    ...sources.filter(isLoopBuild).map((file) => [file]),
  ];
}

/** An object's name has a hash of its sources, of all headers and of the flags, so it is never stale. */
async function build(name: string, target: Target): Promise<void> {
  const work = join(ROOT, ".cache/package", name);
  mkdirSync(work, { recursive: true });
  const flags = [...FLAGS, ...target.flags];
  const shared = createHash("sha256")
    .update(flags.join(" "))
    .update(await tool(target.compiler, ["--version"]));
  for (const file of [...filesIn("native"), ...filesIn("scripts")].filter((one) =>
    one.endsWith(".h"),
  ))
    shared.update(readFileSync(join(ROOT, file)));
  const objects = await Promise.all(
    units(target).map(async (sources) => {
      const hash = shared.copy();
      for (const source of sources) hash.update(source).update(readFileSync(join(ROOT, source)));
      const object = join(work, `${hash.digest("hex").slice(0, 20)}.o`);
      if (existsSync(object)) return object;
      const unit = `${object}.cc`;
      writeFileSync(unit, sources.map((source) => `#include "${source}"\n`).join(""));
      await tool(target.compiler, [...flags, "-iquote.", "-c", unit, "-o", `${object}.part`]);
      renameSync(`${object}.part`, object);
      return object;
    }),
  );
  for (const file of readdirSync(work))
    if (!objects.includes(join(work, file))) rmSync(join(work, file));
  const linked = join(work, target.file);
  await target.link(objects, linked, work);
  mkdirSync(join(ROOT, "prebuilds", name), { recursive: true });
  renameSync(linked, join(ROOT, "prebuilds", name, target.file));
  console.error(`Built ${name}.`);
}

/** The same files as from git, with the engines, and with nothing that an installer would run. */
async function pack(): Promise<string> {
  const {
    scripts: _,
    devDependencies: __,
    binary: ___,
    ...manifest
  } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  const stage = mkdtempSync(join(tmpdir(), "cidc-package-"));
  try {
    const renamed = (file: string): string => (file === "binding.gyp" ? "binding.gyp.in" : file);
    const files: string[] = [...manifest.files, "prebuilds", "README.md", "LICENSE"];
    for (const file of files.filter((one) => one !== "dist"))
      cpSync(join(ROOT, file), join(stage, renamed(file)), { recursive: true });
    // dist/ may hold what deleted sources left.
    await tool(process.execPath, [
      "node_modules/typescript/bin/tsc",
      "--outDir",
      join(stage, "dist"),
      "--incremental",
      "false",
    ]);
    delete manifest.dependencies["cmake-js"];
    writeFileSync(
      join(stage, "package.json"),
      `${JSON.stringify({ ...manifest, files: files.map(renamed) }, null, 2)}\n`,
    );
    return (await tool("npm", ["pack", "--silent", "--pack-destination", ROOT], stage)).trim();
  } finally {
    rmSync(stage, { recursive: true });
  }
}

const asked = process.argv.slice(2);
const names = asked.length > 0 ? asked : Object.keys(TARGETS);
if (!names.every((name) => Object.hasOwn(TARGETS, name))) {
  console.error(`Choose from ${Object.keys(TARGETS).join(", ")}.`);
  process.exit(2);
}
const lacking = names
  .map((name) => TARGETS[name])
  .filter(({ compiler }) => spawnSync(compiler, ["--version"]).status !== 0);
if (lacking.length > 0) {
  console.error(
    `Compilers are missing. On Debian 12 for x86-64: apt-get install ${lacking.map((target) => target.package).join(" ")}`,
  );
  process.exit(2);
}
await Promise.all(names.map((name) => build(name, TARGETS[name])));
if (asked.length === 0) console.log(await pack());
