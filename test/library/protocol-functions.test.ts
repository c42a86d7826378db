import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
// biome-ignore lint/suspicious/noShadowRestrictedNames: an import that hides a global is under test
import { join as escape, join } from "node:path";
import { pathToFileURL } from "node:url";
import { parseExpressionAt } from "acorn";
import { outerNames } from "../../ts/engine/script/outer-names.js";
import { run, submitSweep, sweep } from "../../ts/index.js";
import { ROOT, refuses, scratch } from "../support/files.js";

const SMALL = { vehicles: 20, cycles: 10, rounds: 3, threads: 1 };
const given = (mine, options = {}) =>
  run({ ...SMALL, mac: "mine", protocols: { mine }, ...options });
const metricsOf = ({ results }) => results.map(({ metrics }) => metrics);

describe("a protocol that is given as a function", () => {
  it("gives what its file gives, on any number of threads", async () => {
    const path = join(ROOT, "examples/starter.mjs");
    const starter = await import(pathToFileURL(path).href);
    const wanted = metricsOf(await run({ ...SMALL, mac: `${path}:scale=2` }));
    const mac = "mine:scale=2";
    assert.deepEqual(metricsOf(await given(starter, { mac, threads: 2 })), wanted);
    assert.deepEqual(metricsOf(await run({ ...SMALL, mac, rules: { mine: starter } })), wanted);
    assert.notDeepEqual(metricsOf(await given(starter)), wanted);
  });

  it("may be a method with named helpers and globals, declare metrics, and serve the others", async () => {
    const mine = {
      usesEstimator: true,
      metrics: { least: { title: "Least" } },
      protocol(vehicle) {
        const clipped = (value) => Math.min(value, 1);
        return { onMessage: (view) => vehicle.record("least", clipped(view.intensity)) };
      },
    };
    const { results } = await given(mine, { mac: "dcf:share=50", others: "mine" });
    assert.equal(results[0].groups[1].pluginMetrics.least.mean, 1);
  });

  it("keeps a campaign's work until its text changes, and the report says that no command names it", async () => {
    const folder = scratch();
    const campaign = { vehicles: 5, cycles: 5, rounds: 2, mac: "mine" };
    const computed = async (mine) =>
      (await sweep(campaign, folder, { protocols: { mine }, figures: "none" })).timing.parts
        .computed;
    const one = () => ({ onMessage: () => ({ counter: 1 }) });
    const two = () => ({ onMessage: () => ({ counter: 2 }) });
    assert.deepEqual([await computed(one), await computed(one), await computed(two)], [1, 0, 1]);
    assert.match(readFileSync(join(folder, "report.html"), "utf8"), /no command can name/);
    await refuses(submitSweep(campaign, folder, { protocols: { mine: one } }), /Slurm's tasks/);
  });

  it("has its faults explained", () =>
    refuses(
      given(() => ({ onMessage: (view) => view.absent.x })),
      /--mac "mine", vehicle .* threw at line \d+ of its function/,
    ));

  const slots = 8;
  function counting() {
    return counting.calls;
  }
  for (const [mine, message] of [
    [
      () => slots,
      /protocols.mine: the function uses slots from outside itself.* in parameters, or put/,
    ],
    [() => escape("a"), /uses escape from outside/],
    [counting, /uses counting from outside/],
    [() => globalThis.slots, /uses globalThis from outside/],
    [() => process.env, /uses process from outside/],
    [(() => {}).bind(null), /is bound, native or a proxy/],
    [class {}, /not that of a plain function/],
    [{ onMessage() {} }, /protocols.mine: expected a function, or an object with one/],
    [{ protocol() {}, onReceive() {} }, /protocols.mine: it exports "onReceive"/],
    [{ protocol() {}, metric: {} }, /Did you mean metrics\?/],
    [{ protocol() {}, metrics: 1 }, /protocols.mine, metrics: expected an object/],
    [{ protocol() {}, metrics: { prr: { title: "P" } } }, /"prr" is the name of a built-in/],
  ])
    it(`is refused with ${message}`, () => refuses(given(mine), message));

  it("is refused if a variable around it, or the program, has replaced a global", async () => {
    await refuses(
      given(new Function("Math", "return () => Math.PI")({})),
      /uses Math from outside/,
    );
    const real = globalThis.unescape;
    globalThis.unescape = () => "";
    try {
      await refuses(
        given(() => unescape("a")),
        /uses unescape from outside/,
      );
    } finally {
      globalThis.unescape = real;
    }
  });

  it("is told apart from a rule", async () => {
    const mine = () => ({ onMessage() {} });
    await refuses(run({ ...SMALL, mac: "mine", rules: { mine } }), /option protocols/);
    await refuses(given(mine, { rules: { mine } }), /rules has that name too/);
  });
});

describe("the names that a function takes from outside", () => {
  for (const [text, wanted] of [
    ["() => typeof a", "a"],
    ["() => { try { a } catch (e) { e } e }", "a e"],
    ["(v) => { if (v.rare) a = 1 }", "a"],
    ["(v) => ({ a, b: v.c, [d]: v[e], f() {} })", "a d e"],
    ["({ a, b: [c = d, ...e], [f]: g, ...h }) => [a, b, c, e, g, h]", "d f b"],
    ["() => { { let a; var b; function c() {} } return [a, b, c] }", "a c"],
    ["() => { (() => { var a })(); a }", "a"],
    ["(v = a) => { var a }", "a"],
    ["() => { for (const a of b) a; for (let c; ; ) c; c }", "b c"],
    ["() => { switch (a) { case 1: let a, b; default: b } }", "a"],
    ["() => { a: for (;;) break a }", ""],
    [
      "() => [function a() { a, this, arguments }, class b { c = this; #d; e() { b, this.#d } }, a]",
      "a",
    ],
    ["() => class extends a { [this.b] = 1; static { var c; c } }", "a this"],
    ["() => [this, arguments, import.meta, import('a')]", "this arguments import.meta import()"],
    ["function a() { return [a, this, arguments] }", "a this"],
    ["() => { let b; ({ a, b } = {}); c`` }", "a c"],
  ])
    it(`are "${wanted}" in ${text}`, () => {
      const node = parseExpressionAt(text, 0, { ecmaVersion: "latest", sourceType: "module" });
      assert.deepEqual(outerNames(node).sort(), wanted.split(" ").filter(Boolean).sort());
    });
});
