import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { run } from "../../ts/index.js";
import { simulate, standing } from "../support/engine.js";
import { cidc, fixture, ROOT, refuses, scratch } from "../support/files.js";

const faulty = (name) => fixture(`faults/plugins/${name}`);

/** Writes the files into a new folder, and returns the path of the first. */
function plugIn(files) {
  const folder = scratch();
  const paths = Object.entries(files).map(([name, text]) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  });
  return paths[0];
}

const mine = (text) => plugIn({ "mine.mjs": text });
const answering = (body) =>
  `export const protocol = (vehicle) => ({ onMessage(view) { ${body} } });`;

async function delays(mac, options = {}) {
  const { results } = await run({ vehicles: 5, cycles: 2, rounds: 3, threads: 1, mac, ...options });
  return results[0].byRound.contentionDelayUs;
}

describe("each round of a protocol", () => {
  const counting = answering("return { counter: 1 + next() };");
  const next = "let n = 0; const next = () => n++;";
  for (const [where, files] of Object.entries({
    "the file": { "p.mjs": next + counting },
    "an ES module two imports away": {
      "p.mjs": `import { next } from "./lib/a.mjs"; ${counting}`,
      "lib/a.mjs": 'export * from "../b.mjs";',
      "b.mjs": `${next} export { next };`,
    },
    "a file that is imported as it loads": {
      "p.mjs": `const { next } = await import("./a" + ".mjs"); ${counting}`,
      "a.mjs": `${next} export { next };`,
    },
    "a CommonJS file that it imports": {
      "p.mjs": `import { next } from "./a.js"; ${counting}`,
      "a.js": `${next} exports.next = next;`,
    },
    "its own CommonJS file": {
      "p.cjs": next + counting.replace("export const ", "exports."),
    },
    "JavaScript that TypeScript imports": {
      "p.ts": `import { next } from "./a.js"; ${counting}`,
      "a.ts": 'import { next as n } from "./b.mjs"; export const next: () => number = n;',
      "b.mjs": `${next} export { next };`,
    },
    "a package": {
      "p.mjs": `import { next } from "ids"; ${counting}`,
      "node_modules/ids/index.js": `${next} exports.next = next;`,
    },
    globalThis: { "p.mjs": `globalThis.n ??= 0; const next = () => globalThis.n++; ${counting}` },
    "a prototype": {
      "p.mjs": `Map.prototype.n ??= 0; const next = () => Map.prototype.n++; ${counting}`,
    },
    "the environment": {
      "p.mjs": `process.env.CALLS ??= 0; const next = () => process.env.CALLS++; ${counting}`,
    },
  })) {
    it(`starts without the state in ${where}`, async () => {
      // A lone vehicle's delay follows from its counters and its offset.
      const alone = { vehicles: 1, rounds: 2 };
      const wanted = mine(
        "export const protocol = () => { let n = 0; return { onMessage: () => ({ counter: ++n }) }; };",
      );
      assert.deepEqual(await delays(plugIn(files), alone), await delays(wanted, alone));
    });
  }

  for (const name of ["rand.mjs", "helper.mjs"])
    it(`of ${name} is the same in each run and on any number of threads`, async () => {
      const on = (threads) => delays(faulty(name), { vehicles: 200, threads });
      assert.deepEqual(await on(2), await on(1));
    });

  it("draws its own numbers as it loads, by the seed", async () => {
    const mac = mine(
      `const counter = Math.ceil(5000 * Math.random()); ${answering("return { counter };")}`,
    );
    const counterOf = async (seed, firstRound) =>
      (await simulate(standing(0), { cycles: 1, seed }, mac, { firstRound })).of("backoff")[0]
        .counter;
    const counters = [await counterOf(1, 0), await counterOf(1, 1), await counterOf(2, 0)];
    assert.equal(new Set(counters).size, 3);
    assert.equal(await counterOf(1, 1), counters[1]);
  });

  it("frees what the rounds before it loaded", () => {
    // Kept, the tables alone would take 480 MB.
    const { status, stderr } = within(400, faulty("table.mjs"), "--rounds", "60", "--threads", "1");
    assert.equal(status, 0, stderr);
  });
});

describe("Math.random as a file loads", () => {
  const parameters = "export const parameters = { wait: Math.ceil(1000 * Math.random()) };";
  for (const [kind, text] of Object.entries({
    protocol: answering("return { counter: vehicle.parameters.wait };"),
    rule: "const more = Math.ceil(1000 * Math.random()); export default (_, { wait }) => wait + more;",
  }))
    it(`gives a ${kind} and its parameters the same in each run`, async () => {
      const mac = mine(parameters + text);
      assert.deepEqual(await delays(mac), await delays(mac));
    });
});

describe("a rule's table", () => {
  it("does not depend on those made before it", async () => {
    const path = mine(`export const parameters = { m: 1 }; const known = [];
      export default (intensity, { m }) => (known[intensity] ??= m * intensity);`);
    const { results } = await run({ vehicles: 50, mac: [`${path}:m=9`, `${path}:m=2`, "cidc"] });
    assert.deepEqual(results[1].byRound, results[2].byRound);
  });

  it("reaches as far as each point needs", async () => {
    const mac = [mine("export default (intensity) => 2 * intensity;"), "cidc"];
    const { results } = await run({ vehicles: [3, 270], cycles: 10, rounds: 2, mac });
    for (const i of [0, 2]) assert.deepEqual(results[i].byRound, results[i + 1].byRound);
  });
});

function within(mebibytes, mac, ...more) {
  // AddressSanitizer would hold back 256 MB of freed memory, which counts against the limit.
  const ASAN_OPTIONS = `${process.env.ASAN_OPTIONS ?? ""}:quarantine_size_mb=0`;
  return cidc(["run", "--vehicles", "200", "--cycles", "1", "--mac", mac, ...more], {
    env: { ...process.env, ASAN_OPTIONS, SLURM_MEM_PER_NODE: String(mebibytes) },
  });
}

describe("a plug-in whose memory grows", () => {
  // Each stops at 1.6 GB, should nothing stop it before.
  const growing = (bytes) =>
    `const all = []; const grow = () => { while (all.length < 2000) all.push(${bytes}.fill(1.5)); return 1; };`;
  const [onHeap, offHeap] = [growing("new Array(1e5)"), growing("new Float64Array(1e5)")];
  for (const [what, path, ...more] of [
    ["on the heap", () => faulty("heap.mjs"), "--cycles", "10"],
    ["off the heap", () => faulty("buf.mjs")],
    ["as a protocol loads", () => mine(`${offHeap} grow(); ${answering("")}`)],
    ["as a rule loads", () => mine(`${onHeap} grow(); export default () => 1;`)],
    ["on the heap in a rule", () => mine(`${onHeap} export default grow;`)],
    ["off the heap in a rule", () => mine(`${offHeap} export default grow;`)],
  ])
    it(`${what} is stopped and named`, () => {
      const mac = path();
      const { status, stderr } = within(250, mac, "--rounds", "1", ...more);
      assert.equal(status, 2, stderr);
      assert.ok(stderr.includes(`error: --mac ${JSON.stringify(mac)}`), stderr);
      assert.match(stderr, /ran out of memory, of which the run may take 0\.24 GB/);
    });
});

describe("a plug-in that would end the process", () => {
  it("gives the command an error that names the file", () => {
    const { status, stderr } = cidc(["run", "--vehicles", "5", "--mac", faulty("ruleexit.mjs")]);
    assert.equal(status, 2);
    assert.match(stderr, /ruleexit\.mjs": at intensity 1 the rule called process\.exit/);
  });

  for (const [text, message] of [
    ["process.exit(0); export default () => 1;", /did not load: it called process\.exit/],
    [`process.abort(); ${answering("")}`, /did not load: it called process\.abort/],
    ["export default () => process.kill(process.pid);", /the rule called process\.kill/],
    ["export default () => { try { process.exit(); } catch {} return 1; };", /process\.exit/],
    [`import { kill, pid } from "node:process"; ${answering("kill(pid, 9);")}`, /process\.kill/],
    ["await new Promise(() => {}); export default () => 1;", /something that never comes/],
    ['export default () => (Promise.reject(new Error("late")), 1);', /mjs": the rule threw.*late/],
    [answering('Promise.reject(new Error("late"));'), /the protocol threw at line 1.*late/],
  ])
    it(`is refused by the library with ${message}`, async () => {
      const failing = delays(mine(text));
      await refuses(failing, /mine\.mjs"/);
      await refuses(failing, message);
    });

  it("is refused as a function too, and the program can still exit", () => {
    const program = `import { run } from ${JSON.stringify(pathToFileURL(join(ROOT, "dist/index.js")))};
      await run({ vehicles: 5, mac: "mine", rules: { mine: () => process.exit(0) } })
        .catch((error) => console.error(error.message));
      process.exit(7);`;
    const { status, stderr } = spawnSync(process.execPath, [mine(program)], { encoding: "utf8" });
    assert.match(stderr, /"mine": at intensity 1 the rule called process\.exit/);
    assert.equal(status, 7);
  });
});

describe("the order along the road", () => {
  const road = standing(...Array.from({ length: 40 }, (_, i) => 10 * i));
  const inOrder = Array.from({ length: 40 }, (_, i) => i);
  /** By vehicle, its last counter less 1. */
  async function told(mac, firstRound = 0) {
    const { of } = await simulate(road, { cycles: 2 }, mac, { firstRound });
    const values = [];
    for (const { vehicle, counter } of of("backoff")) values[vehicle] = counter - 1;
    return values;
  }

  for (const [what, text] of Object.entries({
    numbers: answering("return { counter: 1 + vehicle.number };"),
    "the calls of protocol":
      "let n = 0; export const protocol = () => { const counter = ++n; return { onMessage: () => ({ counter }) }; };",
  }))
    it(`is not that of ${what}, which are shuffled in each round`, async () => {
      const mac = mine(text);
      const [first, second] = [await told(mac), await told(mac, 1)];
      assert.deepEqual(
        first.toSorted((a, b) => a - b),
        inOrder,
      );
      assert.ok(first.filter((value, i) => Math.abs(value - first[i + 1]) === 1).length < 10);
      assert.notDeepEqual(second, first);
    });

  it("is not that of senders, which are the same numbers", async () => {
    const mac = mine(
      answering(`const isRight = [...view.received].filter(({ sender, contents }) => sender === contents[0]);
        return { contents: [vehicle.number], counter: isRight.length > 20 && isRight.length === view.received.length ? 2 : 1 };`),
    );
    assert.ok((await told(mac)).filter((value) => value === 1).length > 30);
  });

  it("gives oracle.mjs no schedule without collisions", async () => {
    const options = { vehicles: 1000, roadLengthM: 10_000, cycles: 3, rounds: 2 };
    const { results } = await run({ ...options, mac: faulty("oracle.mjs") });
    assert.ok(results[0].metrics.prr.mean < 0.9);
  });

  it("is in an error, beside the number", async () => {
    const numbers = await told(mine(answering("return { counter: 1 + vehicle.number };")));
    const mac = mine(answering("if (vehicle.number === 3) throw new Error();"));
    await refuses(
      told(mac),
      new RegExp(`vehicle "${numbers.indexOf(3)}" \\(number 3 in round 0\\)`),
    );
  });
});
