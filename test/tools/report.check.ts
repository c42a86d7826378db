// Needs Chromium: on the PATH, or named by CHROMIUM.
import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { analyze, replay, saveResults } from "../../ts/index.js";
import { scratch, unpacked } from "../support/files.js";

const MARKUP = '<img src=x onerror="window.ran=1">';

describe("report.html in Chromium, offline", () => {
  let browser;
  let page;
  const problems = [];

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

    browser = await chromium.launch({
      executablePath:
        process.env.CHROMIUM ?? execSync("command -v chromium", { encoding: "utf8" }).trim(),
      args: [
        "--disable-quic",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
      ],
    });
    page = await (await browser.newContext({ offline: true })).newPage();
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
  });

  after(() => browser?.close());
  afterEach(() => assert.deepEqual(problems, []));

  it("draws every chart", async () => {
    const figures = await page.locator("figure").count();
    assert.ok(figures >= 12);
    assert.equal(await page.locator("figure svg").count(), figures);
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
    const bars = page.locator("#chart-0 g.mark-rect").nth(1).locator("path");
    await bars.first().hover({ position: { x: 5, y: 5 } });
    assert.match(await page.locator("#tip").textContent(), /Packet reception ratio: 0\.9/);
    const before = await bars.count();
    await page.locator("input").first().uncheck();
    await page.waitForSelector('body[data-drawn="2"]');
    assert.equal(await bars.count(), before - 1);
  });
});
