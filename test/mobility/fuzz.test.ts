import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { readTrace } from "../../ts/index.js";
import { between, runs } from "../support/arbitraries.js";
import { fixture, refuses, stream } from "../support/files.js";
import { fuzz } from "../support/fuzz-target.js";

const WAYPOINTS =
  '$node_(0) set X_ 500\n$node_(0) set Y_ 0\n$ns_ at 0.5 "$node_(0) setdest 600 0 10"\n$ns_ at 2 "$node_(0) switch OFF"\n$ns_ at 3 "$node_(0) set X_ 5"\n$ns_ at 3 "$node_(0) switch ON"\n$ns_ at 9 "$node_(0) setdest 1 1 0"\n';
const SEEDS = [
  ...[
    "rider.fcd.xml",
    "past-midnight.fcd.xml",
    "teleport-gap.fcd.csv",
    "teleport-gap.ns2mobility.tcl",
  ].map((name) => readFileSync(fixture(`oddities/${name}`), "latin1")),
  ...[
    "bonnmotion.movements",
    "move-script.tcl",
    "ngsim-thousands.csv",
    "ns3-course-changes.mob",
    "pneuma.csv",
    "vissim.fzp",
  ].map((name) => readFileSync(fixture(`faults/mobility/${name}`), "latin1")),
  ...["time-lines.txt", "vectors.vec"].map((name) =>
    readFileSync(fixture(`faults/files/${name}`), "latin1"),
  ),
  WAYPOINTS,
];
const PIECES = [
  "",
  "\n",
  "\0",
  "\xff",
  '"',
  "<",
  ">",
  "/>",
  "&",
  ";",
  ",",
  " ",
  "-",
  ".",
  ":",
  "0",
  "99999",
  "e9",
  "e-9",
  "e308",
  "NaN",
  "<!--",
  "#",
  "$",
];

describe("the readers", () => {
  it("answer damaged files with a trace or an InputError", async () => {
    const edit = fc.tuple(
      between(0, 9999),
      fc.constantFrom(0, 0, 1, 5, 200),
      fc.constantFrom(...PIECES),
    );
    const seen = { read: 0, refused: 0 };
    await fc.assert(
      fc.asyncProperty(
        fc.constantFrom(...SEEDS),
        fc.array(edit, { minLength: 1, maxLength: 3 }),
        between(0, 9),
        async (seed, edits, mode) => {
          let text = seed;
          for (const [place, length, piece] of edits) {
            const at = Math.floor((place * text.length) / 1e4);
            text = text.slice(0, at) + piece + text.slice(at + length);
          }
          const bytes =
            mode < 2 ? gzipSync(Buffer.from(text, "latin1")) : Buffer.from(text, "latin1");
          seen[
            await fuzz(
              mode % 9 === 0 ? bytes.subarray(0, (edits[0][0] * bytes.length) / 1e4) : bytes,
            )
          ]++;
        },
      ),
      runs(600, 61),
    );
    assert.ok(seen.read > 50 && seen.refused > 50, JSON.stringify(seen));
  });

  function endless(head, body) {
    return Readable.from(
      (function* () {
        yield Buffer.from(head);
        for (const chunk = Buffer.from(body.repeat(65536 / body.length)); ; ) yield chunk;
      })(),
    );
  }

  for (const [what, head, body, message] of [
    ["comment", "<!--", "x", /longer than 4 MB/],
    ["attribute", '<fcd-export a="', "x", /longer than 4 MB/],
    ["list of attributes", "<fcd-export", ' a="1"', /more than 256 attributes/],
    ["nesting", "<fcd-export>", "<a>", /nested more than 32/],
    ["line", "time,id,x,y\n", "1", /line 2: the line is longer/],
    ["quoted cell", 'time,id,x,y\n0,"', "a".repeat(999).concat("\n"), /never closed/],
    ["run of zero bytes", "", "\0", /not a mobility trace/],
  ]) {
    it(`stop at an endless ${what}`, () => refuses(readTrace(endless(head, body)), message));
  }

  for (const [row, message] of [
    ["1e7,a,1,1", /span 24 days/],
    ["1,b,3e6,1", /2000 km/],
    [`1,${"b".repeat(300)},1,1`, /id of 1 to 256/],
  ]) {
    it(`refuse what passes the limit ${message}`, () =>
      refuses(readTrace(stream(`time,id,x,y\n0,a,500,1\n${row}\n`)), message));
  }
});
