// What ns-3's MobilityHelper::EnableAscii writes: a node's place and velocity whenever they change.
import { show } from "../../common/errors.js";
import type { Input } from "../input.js";
import { Misread } from "../limits.js";
import { decodeCell, readLines } from "../lines.js";
import { Numbers } from "../numbers.js";
import { Oddity } from "../oddity.js";
import type { SampleLog, Window } from "../sample-log.js";
import { FASTEST_M_PER_S, SLACK_M } from "../tracks.js";
import { endOfPaths, Path } from "./path.js";

export const LOOKS_LIKE_COURSES = /^\s*now=\S+\s+node=/i;
const CHANGE =
  /^now=(\S+?)([fpnum]?s)\s+node=(\d+)\s+pos=([^:\s]+):([^:\s]+):\S+\s+vel=([^:\s]+):([^:\s]+):\S+$/;
const UNITS_S: Readonly<Record<string, number>> = {
  s: 1,
  ms: 1e-3,
  us: 1e-6,
  ns: 1e-9,
  ps: 1e-12,
  fs: 1e-15,
};
/** A traffic simulator that steers ns-3 sets places this often, or more, and may leave velocities 0. */
const LONGEST_STEP_S = 2;

interface Course {
  readonly timeS: number;
  readonly x: number;
  readonly y: number;
  readonly vx: number;
  readonly vy: number;
}

function placeAt({ timeS, x, y, vx, vy }: Course, thenS: number): [number, number] {
  return [x + vx * (thenS - timeS), y + vy * (thenS - timeS)];
}

function isJump(from: Course, to: Course): boolean {
  const seconds = to.timeS - from.timeS;
  const [x, y] = placeAt(from, to.timeS);
  const stepM = seconds <= LONGEST_STEP_S ? FASTEST_M_PER_S * seconds : 0;
  return Math.hypot(to.x - x, to.y - y) > SLACK_M + stepM;
}

function parse(text: string, numbers: Numbers): { id: string; course: Course } {
  const match = CHANGE.exec(text.toLowerCase());
  if (!match)
    throw new Misread(
      `${show(decodeCell(text))} is not one of ns-3's course changes. Mend the line, or put # before it.`,
    );
  const [, time, unit, id, ...values] = match;
  const [x, y, vx, vy] = values.map((value, i) =>
    numbers.fromText(value, i < 2 ? "the position" : "the velocity"),
  );
  return {
    id,
    course: { timeS: numbers.fromText(time, "the time") * UNITS_S[unit], x, y, vx, vy },
  };
}

/** Returns the name of the format. */
export async function readCourses(input: Input, log: SampleLog, window: Window): Promise<string> {
  const numbers = new Numbers();
  const nodes = new Map<string, { path: Path; course: Course; sinceS: number }>();
  const jumps = new Oddity();
  let lastS = 0;
  let isCut = false;
  await readLines(input, (text, _, unterminated) => {
    const isTitle = nodes.size === 0 && !LOOKS_LIKE_COURSES.test(text);
    isCut = unterminated && !CHANGE.test(text.toLowerCase());
    if (isTitle || isCut || text === "" || text.startsWith("#")) return;
    const { id, course } = parse(text, numbers);
    const node = nodes.get(id) ?? { path: new Path(log, id), course, sinceS: course.timeS };
    if (course.timeS < node.course.timeS)
      throw new Misread(
        `time goes back from ${node.course.timeS} s to ${course.timeS} s. Give one run, with its lines in order.`,
      );
    if (isJump(node.course, course)) {
      node.path.mark(course.timeS, ...placeAt(node.course, course.timeS));
      node.path.cut();
      if (course.timeS > node.sinceS) jumps.note(() => `node ${id} at ${course.timeS} s`);
    }
    node.path.mark(
      course.timeS,
      course.x,
      course.y,
      Math.hypot(course.vx, course.vy) || Number.NaN,
    );
    nodes.set(id, { ...node, course });
    lastS = Math.max(lastS, course.timeS);
  });
  numbers.checkMarks();
  if (isCut || input.cutOff) log.warn(`The file is cut off. Its lines up to ${lastS} s are used.`);
  jumps.report(log, "jump", "The node is not where its velocity led, and is new from there on.");
  const endS = endOfPaths(log, lastS, window.endS);
  for (const { path, course } of nodes.values()) {
    path.mark(endS, ...placeAt(course, endS));
    path.cut();
  }
  return "ns-3 course changes";
}
