// How much memory this process may take before the system or the scheduler kills it.
import { readFileSync } from "node:fs";
import { totalmem } from "node:os";
import { posix } from "node:path";

const MEBIBYTE = 2 ** 20;
/** The rest is left to Node and to the results. */
const USABLE_SHARE = 0.8;

/** The file system's type, the controller as /proc/self/cgroup names it, and the files with limits. */
const HIERARCHIES = [
  { type: "cgroup2", controller: "", files: ["memory.max", "memory.high"] },
  { type: "cgroup", controller: "memory", files: ["memory.limit_in_bytes"] },
] as const;

/** Zero, "max" and nothing at all mean no limit. */
function limit(value: string | number | undefined): number {
  return Number(value) > 0 ? Number(value) : Infinity;
}

function linesOf(path: string): string[] {
  try {
    return readFileSync(path, "utf8").split("\n");
  } catch {
    return [];
  }
}

/** The folders of this process's group and of those above it, as far as they are mounted. */
function groupFolders(proc: string, type: string, controller: string): string[] {
  const group = linesOf(posix.join(proc, "cgroup"))
    .map((line) => /^\d+:([^:]*):(.*)$/.exec(line))
    .find((match) => match?.[1].split(",").includes(controller))?.[2];
  if (group === undefined) return [];
  return linesOf(posix.join(proc, "mountinfo")).flatMap((line) => {
    const [mount, system = ""] = line.split(" - ");
    const [kind, , options = ""] = system.split(" ");
    if (kind !== type || (controller && !options.split(",").includes(controller))) return [];
    // A container mounts only its own branch, so the group's path begins above the mount.
    const [branch, mountPoint] = mount
      .split(" ")
      .slice(3, 5)
      .map((path) =>
        path.replace(/\\(\d{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8))),
      );
    const steps = posix.relative(branch, group).split("/");
    if (steps.includes("..")) return [mountPoint];
    return [mountPoint, ...steps.map((_, i) => posix.join(mountPoint, ...steps.slice(0, i + 1)))];
  });
}

/** Node reads only the process's own group, but Slurm and systemd set their limits further up. */
export function cgroupBytes(proc = "/proc/self"): number {
  const limits = HIERARCHIES.flatMap(({ type, controller, files }) =>
    groupFolders(proc, type, controller).flatMap((folder) =>
      files.map((file) => limit(linesOf(posix.join(folder, file))[0])),
    ),
  );
  return Math.min(...limits);
}

/** Some clusters enforce --mem by watching the job, with no cgroup. */
export function slurmBytes(env: NodeJS.ProcessEnv): number {
  const perCpu = Number(env.SLURM_MEM_PER_CPU) * Number(env.SLURM_CPUS_ON_NODE);
  return MEBIBYTE * Math.min(limit(env.SLURM_MEM_PER_NODE), limit(perCpu));
}

let systemBytes: number | undefined;

export function memoryBytes(): number {
  systemBytes ??= Math.min(totalmem(), limit(process.constrainedMemory()), cgroupBytes());
  return Math.min(systemBytes, slurmBytes(process.env));
}

export function usableBytes(): number {
  return USABLE_SHARE * memoryBytes();
}

export const gigabytes = (bytes: number, digits = 2): string =>
  `${Number((bytes / 1e9).toPrecision(digits))} GB`;

/** A need and the lower limit that it exceeds, with as many digits as tell them apart. */
export function gigabytesApart(neededBytes: number, limitBytes: number): [string, string] {
  let digits = 2;
  while (digits < 15 && gigabytes(neededBytes, digits) === gigabytes(limitBytes, digits)) digits++;
  return [gigabytes(neededBytes, digits), gigabytes(limitBytes, digits)];
}
