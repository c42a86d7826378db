// Needs Chromium: on the PATH, or named by CHROMIUM.
import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { analyze, replay, run, saveResults } from "../../ts/index.js";
import { ROOT, scratch, unpacked } from "../support/files.js";

const MARKUP = '<img src=x onerror="window.ran=1">';

const problems = [];
let browser;

async function open(folder) {
  browser ??= await chromium.launch({
    executablePath:
      process.env.CHROMIUM ?? execSync("command -v chromium", { encoding: "utf8" }).trim(),
    args: [
      "--disable-quic",
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-sync",
    ],
  });
  const page = await (await browser.newContext({ offline: true })).newPage();
  page.on(
    "console",
    (message) => ["error", "warning"].includes(message.type()) && problems.push(message.text()),
  );
  page.on("pageerror", (error) => problems.push(error.message));
  page.on(
    "request",
    (request) => request.url().endsWith("report.html") || problems.push(request.url()),
  );
  await page.goto(pathToFileURL(join(folder, "report.html")).href);
  await page.waitForSelector("body[data-drawn]");
  return page;
}

after(() => browser?.close());

describe("report.html in Chromium, offline", () => {
  let page;

  before(async () => {
    const folder = scratch();
    const trace = join(folder, `${MARKUP}.xml`);
    const id = `</script>${MARKUP}`;
    // The id has a jump, so that a warning names it.
    const text = unpacked("forms/highway.fcd.xml").replace('x="1849.03"', 'x="5.00"');
    writeFileSync(trace, text.replaceAll('"east.21"', `'${id.replaceAll("<", "&lt;")}'`));
    const events = join(folder, `${MARKUP}.arrow`);
    await replay(trace, { rounds: 3, cycles: 40, events });
    const results = await analyze(events);
    const named = results.results.map((result, i) => (i === 1 ? { ...result, mac: id } : result));
    await saveResults({ ...results, results: named }, folder);

    page = await open(folder);
  });

  afterEach(() => assert.deepEqual(problems, []));

  it("draws every chart", async () => {
    const figures = await page.locator("figure").count();
    assert.ok(figures >= 12);
    assert.equal(await page.locator("figure svg").count(), figures);
  });

  it("lays out its text in the font that it brings", async () => {
    assert.deepEqual(
      await page.evaluate("[...document.fonts].map((font) => font.family + font.status)"),
      ["Tinosloaded"],
    );
  });

  it("keeps ids and file names as text", async () => {
    for (const selector of ["h1", ".warning", "pre", "table", "figure svg"]) {
      assert.match(await page.locator(selector).first().textContent(), /<img src=x/, selector);
    }
    assert.deepEqual(
      [await page.locator("img").count(), await page.evaluate("window.ran")],
      [0, undefined],
    );
  });

  it("shows a value under the pointer, and hides an unticked series", async () => {
    const bars = page.locator("#chart-0 g.mark-rect").first().locator("path");
    await bars.first().hover({ position: { x: 5, y: 5 } });
    assert.match(await page.locator("#tip").textContent(), /Packet reception ratio: 0\.9/);
    const before = await bars.count();
    await page.locator("input[type=checkbox]").first().uncheck();
    await page.waitForSelector('body[data-drawn="2"]');
    assert.equal(await bars.count(), before - 1);
  });
});

describe("the report's replay of the road", () => {
  it("opens below the verdict and the table, and can be scrubbed and played", async () => {
    const folder = scratch();
    const mac = ["80211p:w=1", `dcf:label=${MARKUP}`];
    await saveResults(
      await replay(join(ROOT, "traces/dense.fcd.xml.gz"), { mac, rounds: 3, perVehicle: true }),
      folder,
    );
    const page = await open(folder);
    assert.deepEqual(
      await page
        .locator("h1 + p.headline + div table, h2")
        .evaluateAll((all) => all.map((one) => one.tagName)),
      ["TABLE", "H2", "H2", "H2", "H2"],
    );
    const pictures = () =>
      page.locator("#replay canvas").evaluateAll((all) => all.map((canvas) => canvas.toDataURL()));
    const clock = () => page.locator("#replay output").textContent();
    const first = await pictures();
    assert.deepEqual([new Set(first).size, await clock()], [2, "615 to 615.5 s"]);
    await page.locator("#replay input").fill("59");
    assert.equal(await clock(), "629.5 to 630 s");
    assert.equal(new Set([...first, ...(await pictures())]).size, 4);
    await page.locator("#replay button").click();
    await page.waitForFunction(
      'document.querySelector("#replay output").textContent.startsWith("60")',
    );
    assert.deepEqual([problems, await page.locator("img").count()], [[], 0]);
  });

  it("stays under 5 MB for many vehicles", async () => {
    const folder = scratch();
    const mac = ["cidc", "cidc:estimator=exact", "80211p", "dcf"];
    await saveResults(
      await run({
        vehicles: 6000,
        roadLengthM: 60_000,
        speedKmh: 90,
        mac,
        cycles: 60,
        rounds: 1,
        perVehicle: true,
      }),
      folder,
    );
    assert.ok(statSync(join(folder, "report.html")).size < 5e6);
  });
});
