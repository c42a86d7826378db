// NetSim's mobility.txt. It starts like an ns-2 file, and then gives a node's place at a time:
//   $time 1.0 "$node_(0) X Y Z"
import { plural, show } from "../../common/errors.js";
import type { Input } from "../input.js";
import { Misread } from "../limits.js";
import { decodeCell, readLines } from "../lines.js";
import { Numbers } from "../numbers.js";
import type { SampleLog } from "../sample-log.js";

const PLACE = /^\$time\s+(\S+)\s+"\s*\$node_\((\d+)\)\s+([^\s"]+)\s+([^\s"]+)(?:\s+[^\s"]+)?\s*"$/i;
const START = /^\$node_\((\d+)\)\s+set\s+[XYZ]_\s/i;

/** All nodes' first places come before the first time, so this looks further than for other formats. */
export function isNetSim(input: Input): boolean {
  return /^[ \t]*\$time\s+\S+\s+"?\$node_\(/im.test(input.head.toString("latin1"));
}

/** Returns the name of the format. */
export async function readNetSim(input: Input, log: SampleLog): Promise<string> {
  const numbers = new Numbers();
  const declared = new Set<string>();
  let isOrdered = true;
  let isCut = false;
  log.missesSamples = true;
  await readLines(input, (text, line, unterminated) => {
    const isTitle = declared.size + log.ids.length === 0 && !text.startsWith("$");
    if (isTitle || text === "" || text.startsWith("#")) return;
    const start = START.exec(text);
    if (start) {
      declared.add(start[1]);
      return;
    }
    const place = PLACE.exec(text);
    isCut = unterminated && !place;
    if (isCut) return;
    if (!place)
      throw new Misread(
        `${show(decodeCell(text))} is not NetSim's $time T "$node_(N) X Y Z". Mend the line, or put # before it.`,
      );
    const [, time, id, x, y] = place;
    const timeS = numbers.time(time);
    log.where = () => `line ${line}`;
    isOrdered &&= timeS >= log.lastStepS;
    if (isOrdered) log.step(timeS);
    log.add(log.vehicle(id), timeS, numbers.fromText(x, "x"), numbers.fromText(y, "y"), Number.NaN);
  });
  numbers.checkMarks();
  if (isCut || input.cutOff) {
    if (isOrdered) log.cutOff(log.lastStepS);
    else log.warn("The file is cut off, so nodes or their later places may be missing.");
  }
  for (const id of log.ids) declared.delete(id);
  if (declared.size > 0) {
    log.warn(
      `Left out ${plural(declared.size, "node")} without a $time line (first: node ${[...declared][0]}). ` +
        "For a node that stands, give its place at the first time and at the last.",
    );
  }
  return "NetSim";
}
