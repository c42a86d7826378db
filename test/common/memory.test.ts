import assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { cgroupBytes, gigabytesApart, slurmBytes } from "../../ts/common/memory.js";
import { cidc, scratch } from "../support/files.js";

/** The limit of a process in `cgroup`, where the hierarchy's `branch` is mounted and holds `files`. */
function limitOf(cgroup, system, branch, files) {
  const proc = scratch();
  const mount = join(proc, "my groups");
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(mount, name)), { recursive: true });
    writeFileSync(join(mount, name), `${text}\n`);
  }
  writeFileSync(join(proc, "cgroup"), `${cgroup}\n`);
  writeFileSync(
    join(proc, "mountinfo"),
    `31 22 0:28 / /tmp rw - tmpfs tmpfs rw\n35 31 0:32 ${branch} ${mount.replaceAll(" ", "\\040")} rw shared:9 - ${system}\n`,
  );
  return cgroupBytes(proc);
}

const V1 = "cgroup cgroup rw,memory";
const V2 = "cgroup2 cgroup2 rw";

describe("the memory limit", () => {
  it("is the lowest of a version 2 group and its parents", () => {
    const files = {
      "slurm/memory.max": 9000,
      "slurm/job_7/memory.max": 5000,
      "slurm/job_7/step/memory.max": "max",
      "slurm/job_8/memory.max": 10,
    };
    assert.equal(limitOf("0::/slurm/job_7/step", V2, "/", files), 5000);
    assert.equal(
      limitOf("0::/slurm/job_7/step", V2, "/", { ...files, "slurm/memory.high": 400 }),
      400,
    );
  });

  it("is the lowest of a version 1 group and its parents", () => {
    const files = {
      "job_7/memory.limit_in_bytes": 5000,
      "job_7/step/memory.limit_in_bytes": "9223372036854771712",
      "other/memory.limit_in_bytes": 10,
    };
    assert.equal(limitOf("5:cpu,cpuacct:/other\n4:memory:/job_7/step\n0::/", V1, "/", files), 5000);
  });

  it("is found in a container that mounts only its own branch", () => {
    const files = { "memory.limit_in_bytes": 5000, "inner/memory.limit_in_bytes": 3000 };
    assert.equal(limitOf("4:memory:/pod/a", V1, "/pod/a", files), 5000);
    assert.equal(limitOf("4:memory:/pod/a/inner", V1, "/pod/a", files), 3000);
  });

  it("is none where there are no groups", () => assert.equal(cgroupBytes(scratch()), Infinity));

  it("follows Slurm's --mem and --mem-per-cpu", () => {
    assert.equal(slurmBytes({ SLURM_MEM_PER_CPU: "100", SLURM_CPUS_ON_NODE: "4" }), 400 * 2 ** 20);
    assert.equal(slurmBytes({ SLURM_MEM_PER_NODE: "0" }), Infinity);
    const { status, stderr } = cidc(
      ["run", "--vehicles", "20000", "--mac", "cidc:estimator=table"],
      {
        env: { ...process.env, SLURM_MEM_PER_NODE: "200" },
      },
    );
    assert.equal(status, 2);
    assert.match(stderr, /0\.17 GB is usable/);
  });
});

describe("a refusal for memory", () => {
  it("has as many digits as tell the need from the limit", () => {
    assert.deepEqual(gigabytesApart(31.4e9, 20.2e9), ["31 GB", "20 GB"]);
    assert.deepEqual(gigabytesApart(20.4e9, 20.2e9), ["20.4 GB", "20.2 GB"]);
    assert.deepEqual(gigabytesApart(1.8003e9, 1.8e9), ["1.8003 GB", "1.8 GB"]);
  });
});
