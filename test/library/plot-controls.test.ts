import assert from "node:assert/strict";
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { basename, join } from "node:path";
import { FIGURE_NAMES, withoutPart } from "../../ts/figures/options.js";
import { standardFigures } from "../../ts/figures/standard.js";
import { paper, plot, replay, run, saveResults, sweep } from "../../ts/index.js";
import { cidc, ROOT, refuses, scratch } from "../support/files.js";
import { faultsOf, readSvg } from "../support/svg.js";

const TRACES = ["free-flow", "dense", "jam"].map((name) => join(ROOT, `traces/${name}.fcd.xml.gz`));
const read = (...path) => readFileSync(join(...path), "utf8");
const wordsOf = (svg) => readSvg(svg).texts.map(({ text }) => text);

function fileWith(name, text, folder = scratch()) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

let road;
let traces;
before(async () => {
  road = await run({
    vehicles: [50, 100],
    roadLengthM: 1000,
    rounds: 3,
    cycles: 20,
    mac: ["cidc", "80211p:w=8"],
  });
  traces = await replay(TRACES, { cycles: 3, rounds: 2 });
});

/** The first figure: its SVG, which must be free of faults, and its rows. */
async function drawn(results, options) {
  const paths = await plot(results, scratch(), { formats: "svg,csv", ...options });
  const [svg, csv] = ["svg", "csv"].map((end) => read(paths.find((path) => path.endsWith(end))));
  assert.deepEqual(faultsOf(svg), []);
  return { svg, csv, paths, words: wordsOf(svg), ...readSvg(svg) };
}

describe("plot's controls", () => {
  it("leave an axis that covers the intervals", async () => {
    const paths = await plot(road, scratch(), { figures: "prr", formats: "vl.json" });
    const [from, to] = JSON.parse(read(paths[0])).layer[0].encoding.y.scale.domain;
    assert.ok(road.results.every(({ metrics: { prr } }) => from <= prr.low && prr.high <= to));
    assert.ok((await drawn(road, { figures: "prr" })).plots.every(({ y1, y2 }) => y2 - y1 > 100));
  });

  it("set ranges and titles", async () => {
    const { words } = await drawn(road, {
      xRange: "0:120",
      yRange: [0.5, 1],
      xTitle: "Cars",
      yTitle: "",
    });
    assert.deepEqual(
      words.filter((word) => !/^(CIDC|802)/.test(word)).join(" "),
      "0 20 40 60 80 100 120 Cars 0.5 0.6 0.7 0.8 0.9 1.0",
    );
  });

  it("keep a title as text", async () => {
    const title = `<a> "b" 'c' \\`;
    for (const x of ["vehicles", "mac"])
      assert.ok((await drawn(road, { x, yTitle: title })).words.includes(title));
  });

  it("clip the curves that a range cuts", async () => {
    assert.match((await drawn(road, { xRange: "60:90" })).svg, /clip-path/);
    assert.match((await drawn(road, { yRange: "0.95:" })).svg, /clip-path/);
    assert.doesNotMatch((await drawn(road, { y: "prr" })).svg, /clip-path/);
  });

  it("put metrics side by side, with letters and one legend", async () => {
    const { words, plots, paths } = await drawn(road, {
      y: "prr,meanAgeMs",
      yTitle: ["PRR", "Age"],
      scale: "linear,log",
    });
    assert.equal(basename(paths[0]), "prr-meanAgeMs-by-vehicles.svg");
    assert.ok(plots.length === 2 && plots[0].y1 === plots[1].y1);
    for (const word of ["(a)", "(b)", "PRR", "Age", "CIDC, table"])
      assert.equal(words.filter((one) => one === word).length, 1, word);
  });

  it("place the legend", async () => {
    const placeOf = async (legend) => {
      const {
        texts,
        plots: [plot],
      } = await drawn(road, { y: "prr", legend });
      const text = texts.find((one) => one.text === "CIDC, table");
      if (!text) return "none";
      if (text.y2 < plot.y1) return "above";
      if (text.x1 > plot.x2) return "right";
      return `${2 * text.y1 < plot.y1 + plot.y2 ? "top" : "bottom"}-${2 * text.x1 < plot.x1 + plot.x2 ? "left" : "right"}`;
    };
    for (const place of ["above", "right", "none", "top-left", "bottom-right"])
      assert.equal(await placeOf(place), place);
  });

  it("give a panel to each trace where twelve curves would share one", async () => {
    const { words, plots } = await drawn(traces, { x: "distance" });
    assert.equal(plots.length, 3);
    assert.deepEqual(words.filter((word) => /^\(|^DCF/.test(word)).sort(), [
      "(a) free-flow",
      "(b) dense",
      "(c) jam",
      "DCF, W = 16",
    ]);
  });

  it("take density or distance as the series", async () => {
    const { words } = await drawn(traces, { x: "distance", series: "density", mac: "dcf" });
    assert.equal(words.filter((word) => /^DCF, W = 16, \d+ vehicles\/km$/.test(word)).length, 3);
    const { csv } = await drawn(traces, { x: "density", series: "distance", mac: "dcf" });
    const jam = traces.results.at(-1);
    assert.ok(
      csv.includes(`"DCF, W = 16, 475 m",${jam.densityPerKm},${jam.prrByDistance.at(-1).mean},`),
    );
    await refuses(
      plot(traces, scratch(), { x: "density", series: "neighbours" }),
      /cannot be varied apart/,
    );
  });

  it("draw a label that is the name of an object's property", async () => {
    const mac = ["cidc:label=constructor", "dcf:label=__proto__"];
    const results = await run({ vehicles: [20, 40], rounds: 2, cycles: 5, mac });
    for (const x of ["vehicles", "mac"]) {
      const { svg, words } = await drawn(results, { x });
      assert.ok(words.some((word) => word.startsWith("constructor")));
      assert.ok(
        x === "mac" || svg.match(/<path d="M[\d.]+,[\d.]+L[\d.]+,[\d.]+" stroke="#/g).length === 2,
      );
    }
  });

  for (const [options, message] of [
    [{ width: "90" }, /--width: expected a length .* with its unit/],
    [{ height: "50in" }, /--height: expected a length from/],
    [{ yRange: "1:0" }, /--y-range: expected FROM:TO with the lower end first/],
    [{ yRange: "5:" }, /Figure prr-by-vehicles: all values of .* lie beyond/],
    [{ yRange: "0:1", scale: "log" }, /log axis, whose range must be above 0/],
    [
      { y: "prr,p99,p50", yTitle: ["a", "b"] },
      /--y-title has 2 values, and the figure shows 3 metrics/,
    ],
    [{ x: "mac", xRange: "0:1" }, /--x-range has no meaning/],
    [{ y: "prr", width: "1in", fontPt: 20 }, /Figure prr-by-vehicles: .*Try a larger --width/],
    [{ figures: "prr-by-distanse" }, /Did you mean prr-by-distance/],
    [{ figures: "prr", y: "prr" }, /Leave one out/],
    [{ formats: "pdf,eps" }, /--formats: there is no format "eps"/],
    [{ font: "comic" }, /--font: cannot use "comic"/],
    [{ name: "../up" }, /--name: expected letters/],
  ]) {
    it(`refuse ${JSON.stringify(options)}`, () => refuses(plot(road, scratch(), options), message));
  }
});

describe("an overlay", () => {
  for (const [form, text] of [
    ["commas", "x,y,series\n100,0.5,Theirs\n60,0.9,Theirs\n"],
    [
      "semicolons and a title",
      "\ufeffFrom figure 3\r\n\r\nSeries;X;Y\r\nTheirs;60;0,9\r\nTheirs;100;0,5\r\n;;\r\n",
    ],
    ["spaces, named for its file", "x   y\n 60 0.9\n100 5e-1"],
  ]) {
    it(`is read with ${form}`, async () => {
      const { csv, words } = await drawn(road, { overlay: fileWith("Theirs.csv", text) });
      assert.match(csv, /\nTheirs,60,0.9,.*\nTheirs,100,0.5,/);
      assert.ok(words.includes("Theirs") && words.includes("0.5"));
    });
  }

  it("goes to the panel of its metric, or else to the first", async () => {
    const overlay = fileWith("o.csv", "x,y,series,metric\n60,0.9,A,\n60,70,B,meanAgeMs\n");
    const { csv } = await drawn(road, { y: ["prr", "meanAgeMs"], overlay });
    assert.match(csv, /\nA,60,0.9,.*\(a\),\n.*\nB,60,,.*\(b\),70\n/s);
  });

  for (const [text, message] of [
    ["distance,prr\n1,2\n", /o.csv has no columns x and y/],
    ["x,y\n1,95%\n", /o.csv, line 2: y is "95%"/],
    ["x,y\n1,0,95\n", /line 2: there are more cells/],
    ["x,y,x,y\n1,2,3,4\n", /two columns x/],
    ["x,y,metric\n1,2,prrr\n", /Did you mean prr/],
    ["x,y\n", /has 0 curves/],
  ]) {
    it(`is refused with ${message}`, () =>
      refuses(plot(road, scratch(), { overlay: fileWith("o.csv", text) }), message));
  }
});

describe("--figures and --formats", () => {
  const filesIn = (out) => readdirSync(join(out, "figures")).sort();

  it("choose the files and the report's charts, and set aside what is then out of date", async () => {
    const out = scratch();
    await saveResults(road, out, { figures: ["prr", "delay"], formats: "svg,csv" });
    const args =
      "run --vehicles 30 --road-length 900 --cycles 5 --figures prr,mean-age --formats pdf".split(
        " ",
      );
    assert.equal(cidc([...args, "--out", out]).status, 0);
    assert.deepEqual(filesIn(out), ["mean-age.pdf", "prr.pdf"]);
    assert.deepEqual(filesIn(join(out, "earlier")), [
      "delay.csv",
      "delay.svg",
      "prr.csv",
      "prr.svg",
    ]);
    assert.equal(read(out, "report.html").match(/<figure>/g).length, 2);
    assert.match(
      read(out, "figures.tex"),
      /\\caption\{Packet reception ratio.*95\\% confidence.*900 m.*range 500 m.*254 .*10 rounds/,
    );
  });

  it("draw none, also for a sweep", async () => {
    const out = scratch();
    await sweep({ vehicles: 5, cycles: 2, rounds: 2 }, out, { figures: "none" });
    assert.ok(existsSync(join(out, "report.html")) && !existsSync(join(out, "figures")));
  });

  it("are checked before the simulation", () => {
    const { status, stdout, stderr } = cidc([
      "run",
      "--vehicles",
      "5",
      "--out",
      scratch(),
      "--figures",
      "prrr",
    ]);
    assert.deepEqual([status, stdout], [2, ""]);
    assert.match(stderr, /Did you mean prr/);
  });

  it("warn of a figure that these results lack, or that does not fit", async () => {
    const warnings = [];
    const options = { formats: "csv", onWarning: (warning) => warnings.push(warning) };
    await saveResults(road, scratch(), { ...options, figures: "loss-plane" });
    await saveResults(road, scratch(), { ...options, height: "1.1in" });
    assert.match(warnings[0], /no loss-plane to draw here. Choose from prr,/);
    assert.match(warnings.join("\n"), /Figure loss-map: .*--height.* It was left out/);
  });

  it("know the name of every standard figure", async () => {
    const mac = ["cidc:offsets=two-hop,share=50", "edca:dcc=j2945"];
    const mixed = await run({
      vehicles: 200,
      roadLengthM: 400,
      speedKmh: 50,
      cycles: 20,
      rounds: 1,
      mac,
      perVehicle: true,
    });
    const names = [mixed, await paper({ rounds: 1, cycles: 2 })]
      .flatMap((results) => standardFigures(results))
      .map(({ name }) => withoutPart(name));
    assert.ok(names.length > 30);
    assert.deepEqual(
      names.filter((name) => !FIGURE_NAMES.includes(name)),
      [],
    );
  });
});

describe("a figures file", () => {
  function folderWith(text) {
    const folder = scratch();
    fileWith("results.json", JSON.stringify(road), folder);
    fileWith("theirs.csv", "x,y\n60,0.9\n", folder);
    return { folder, file: fileWith("figures.yaml", text, folder) };
  }

  it("draws all its figures, by the flags' names and with paths from its own folder", () => {
    const { folder, file } = folderWith(`results: results.json
out: paper
size: elsevier
formats: pdf,svg
figures:
  - prr-by-distance
  - name: main
    y: [prr, meanAgeMs]
    y-range: [0.5:1, 0:400]
    overlay: theirs.csv
    width: 5.5in
    caption: 100% ours.
`);
    assert.equal(cidc(["plot", file]).status, 0);
    const [first, main] = ["prr-by-distance", "main"].map((name) =>
      read(folder, `paper/figures/${name}.svg`),
    );
    assert.deepEqual([readSvg(first).width, readSvg(main).width], [255.118, 396]);
    assert.ok(["theirs", "400"].every((word) => wordsOf(main).includes(word)));
    assert.match(
      read(folder, "paper/figures.tex"),
      /figure\*.*width=396pt.*\\caption\{100\\% ours\.\}/s,
    );
  });

  it("takes other results and options from the caller", async () => {
    const { file } = folderWith("figures:\n  mine: {x: distance, width: 3in, mac: dcf}\n");
    const [path] = await plot([file, traces], scratch(), { formats: "svg", size: "double" });
    assert.equal(basename(path), "mine.svg");
    assert.equal(readSvg(read(path)).width, 516);
  });

  for (const [text, message] of [
    [
      "results: .\nfigures:\n  - y: prr\n    y_range: 0:1\n",
      /figures.yaml, line 4: there is no setting "y_range". Did you mean y-range/,
    ],
    [
      "results: .\nfigures:\n  - y: prr\n  - y: prrr\n",
      /figures.yaml, line 4: --y: .*Did you mean prr/,
    ],
    ["results: .\nfigures:\n  - y: prr\n  - y: prr\n", /Two figures are called prr-by-vehicles/],
    ["- y: prr\n", /line 1: this figure has no results/],
    ["vehicles: 5\n", /expected a list under "figures:"/],
  ]) {
    it(`writes nothing, and says ${message}`, async () => {
      const { folder, file } = folderWith(text);
      await refuses(plot(file, undefined, { formats: "svg" }), message);
      assert.ok(!existsSync(join(folder, "figures")));
    });
  }
});

describe("an edited specification", () => {
  const points = { mark: "point", encoding: { x: { field: "a", type: "quantitative" } } };

  it("gives the same bytes until it is edited, and keeps its caption", async () => {
    const out = scratch();
    await plot(road, out, { y: "prr,p99", name: "f", size: "elsevier", font: "sans", grey: true });
    const [spec, pdf, tex] = ["figures/f.vl.json", "figures/f.pdf", "figures.tex"].map((name) =>
      join(out, name),
    );
    const before = [pdf, tex].map((path) => readFileSync(path));
    await plot(spec, out, { formats: "pdf" });
    assert.deepEqual(
      [pdf, tex].map((path) => readFileSync(path)),
      before,
    );
    writeFileSync(spec, read(spec).replaceAll("Number of vehicles N", "Cars"));
    assert.equal(cidc(["plot", spec]).status, 0);
    assert.ok(wordsOf(read(out, "figures/f.svg")).includes("Cars"));
    assert.ok(!readFileSync(pdf).equals(before[0]));
  });

  it("gets a larger page, with a warning, where it would be cut off", async () => {
    const [path] = await plot(road, scratch(), { y: "prr", formats: "vl.json" });
    writeFileSync(path, JSON.stringify({ ...JSON.parse(read(path)), width: 300, padding: 0 }));
    const warnings = [];
    const [svg] = await plot(path, undefined, {
      formats: "svg",
      onWarning: (warning) => warnings.push(warning),
    });
    assert.deepEqual(faultsOf(read(svg)), []);
    assert.match(warnings.join(), /reaches beyond its padding/);
  });

  it("may name another font for text that vega shortens", async () => {
    const spec = {
      ...points,
      data: { values: [{ a: 7 }] },
      config: { axis: { labelFont: "Courier" } },
    };
    const [svg] = await plot(fileWith("s.vl.json", JSON.stringify(spec)), undefined, {
      formats: "svg",
    });
    assert.match(read(svg), /font-family="Courier"[^>]*>7</);
  });

  it("reads data from its own folder, and from nowhere else", async () => {
    const outer = scratch();
    const folder = join(outer, "inner");
    mkdirSync(folder);
    for (const place of [outer, folder]) fileWith("data.csv", "a\n1\n77\n", place);
    const withData = (url) =>
      plot(fileWith("s.vl.json", JSON.stringify({ ...points, data: { url } }), folder), undefined, {
        formats: "svg",
      });
    assert.ok(wordsOf(read((await withData("data.csv"))[0])).includes("80"));
    for (const url of ["../data.csv", join(outer, "data.csv")])
      await refuses(withData(url), /s.vl.json: .*outside its folder/);
    for (const url of ["http://127.0.0.1:1/data.csv", `file://${folder}/data.csv`])
      await refuses(withData(url), /nothing is loaded from one/);
    await refuses(withData("gone.csv"), /does not exist/);
    if (process.platform === "win32") return;
    symlinkSync(join(outer, "data.csv"), join(folder, "link.csv"));
    await refuses(withData("link.csv"), /outside its folder/);
  });

  for (const [text, message, options] of [
    ['{"mark": ', /s.vl.json: it is not whole JSON/],
    ["{}", /s.vl.json: Invalid specification/],
    [
      JSON.stringify({ data: { values: [{}] }, mark: { type: "image", url: "a.png" } }),
      /an image or a link/,
    ],
    [JSON.stringify({ ...points, data: { values: [] }, width: 1e6 }), /Give it a size of up to/],
    ["{}", /--width has no effect on a specification/, { width: "3in" }],
  ]) {
    it(`is refused with ${message}`, () =>
      refuses(plot(fileWith("s.vl.json", text), undefined, options), message));
  }
});
