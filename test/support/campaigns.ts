import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { HIGHWAY, scratch } from "./files.js";

/** A folder with a space, quotes and a percent sign in its name, and a campaign and a trace in it. */
export function campaignIn(text) {
  const folder = join(scratch(), `Bo's "new" 5%a $runs`);
  mkdirSync(folder);
  copyFileSync(HIGHWAY, join(folder, "a trace.gz"));
  const file = join(folder, "my campaign.yaml");
  writeFileSync(file, text);
  return { folder, file, out: (name) => join(folder, name) };
}

export const stored = (out) => ({
  ...JSON.parse(readFileSync(join(out, "results.json"), "utf8")),
  timing: 0,
});

export function parts(out) {
  const folder = join(out, "parts");
  const names = existsSync(folder) ? readdirSync(folder, { recursive: true }) : [];
  return names
    .filter((name) => name.endsWith(".json.gz"))
    .map((name) => join(folder, name))
    .sort();
}

export const ON_TRACE =
  'trace: a trace.gz\nend: 103\ntx-us: [254, 332]\nmac: [cidc, "dcf:w=32"]\nrounds: 25\n';
