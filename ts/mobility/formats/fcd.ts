// SUMO's FCD output, and its emission output, which has the same shape.

import type { Input } from "../input.js";
import { Misread } from "../limits.js";
import { Numbers } from "../numbers.js";
import type { SampleLog } from "../sample-log.js";
import { NO_TYPE } from "../vehicle-types.js";
import { baseType, describeRoot, MAKE_A_TRACE } from "./sumo-files.js";
import { IdCache } from "./xml/id-cache.js";
import { unescapeXml, type XmlHandler, XmlScanner } from "./xml/scanner.js";

const FORMATS: ReadonlyMap<string, string> = new Map([
  ["fcd-export", "SUMO FCD XML"],
  ["emission-export", "SUMO emission XML"],
]);

// Header options with which SUMO writes only some of the vehicles.
const PARTIAL =
  /<(device\.fcd\.(?:probability|explicit|radius)|fcd-output\.filter-[\w.-]+) value="(?!1(?:\.0*)?")/;

class FcdReader implements XmlHandler {
  readonly scanner = new XmlScanner(this);
  readonly numbers = new Numbers();
  format: string | undefined;
  /** The time of the step that is open, if one is. */
  stepS: number | undefined;
  pastWindow = false;
  private readonly ids: IdCache;
  private readonly types: IdCache;

  constructor(private readonly log: SampleLog) {
    this.ids = new IdCache((id) => log.vehicle(unescapeXml(id)));
    this.types = new IdCache((name) => log.types.number(baseType(unescapeXml(name))));
  }

  comment(text: string): void {
    if (/<fcd-output\.geo value="true"/.test(text)) this.log.saysDegrees = true;
    if (/<mesosim value="true"/.test(text)) this.log.isMesoscopic = true;
    const option = PARTIAL.exec(text)?.[1];
    if (option) {
      this.log.warn(
        `SUMO ran with --${option}, so the trace may lack vehicles and understate the load.`,
      );
    }
  }

  open(depth: number): void {
    const { scanner } = this;
    if (depth === 0) {
      this.format = FORMATS.get(scanner.name().toLowerCase());
      if (!this.format) throw new Misread(describeRoot(scanner.name()));
    } else if (scanner.nameIs("vehicle")) {
      if (depth !== 2 || this.stepS === undefined) {
        throw new Misread(`a <vehicle> does not stand directly in a <timestep>. ${MAKE_A_TRACE}`);
      }
      this.readVehicle(this.stepS);
    } else if (scanner.nameIs("person") || scanner.nameIs("container")) {
      this.log.nonVehicles++;
    } else if (depth === 1 && scanner.nameIs("timestep")) {
      this.beginStep();
    }
  }

  close(depth: number): void {
    if (depth !== 1) return;
    this.stepS = undefined;
    this.pastWindow = this.log.isPastWindow(this.log.lastStepS);
  }

  private beginStep(): void {
    const text = this.scanner.attribute("time");
    if (text === undefined) throw new Misread(`a <timestep> has no time. ${MAKE_A_TRACE}`);
    const timeS = this.numbers.time(text);
    if (timeS < this.log.lastStepS) {
      throw new Misread(
        `time goes back from ${this.log.lastStepS} s to ${timeS} s. Give one run, with its steps in order.`,
      );
    }
    this.stepS = timeS;
    this.log.step(timeS);
  }

  private readVehicle(timeS: number): void {
    const { scanner, numbers } = this;
    const { bytes, spans } = scanner;
    let id = -1;
    let x = -1;
    let y = -1;
    let speed = -1;
    let angle = -1;
    let type = -1;
    let found = 0;
    for (let at = 0; at < 4 * scanner.attributes; at += 4) {
      const start = spans[at];
      const end = spans[at + 1];
      const first = bytes[start] | 0x20;
      if (end - start === 1 && first === 0x78) x = at + 2;
      else if (end - start === 1 && first === 0x79) y = at + 2;
      else if (first === 0x69 && scanner.spanIs(start, end, "id")) id = at + 2;
      else {
        if (first === 0x73 && scanner.spanIs(start, end, "speed")) speed = at + 2;
        else if (first === 0x61 && scanner.spanIs(start, end, "angle")) angle = at + 2;
        else if (first === 0x74 && scanner.spanIs(start, end, "type")) type = at + 2;
        continue;
      }
      found++;
    }
    if (x < 0 || y < 0) {
      throw new Misread(
        "a vehicle has no x and y. Run SUMO without --fcd-output.attributes, or add x,y to it.",
      );
    }
    if (id < 0 || found > 3)
      throw new Misread(`a vehicle needs exactly one id, x and y. ${MAKE_A_TRACE}`);
    const vehicle = this.ids.find(bytes, spans[id], spans[id + 1]);
    const typeNumber = type < 0 ? NO_TYPE : this.types.find(bytes, spans[type], spans[type + 1]);
    if (!this.log.types.admits(vehicle, typeNumber)) return;
    this.log.add(
      vehicle,
      timeS,
      numbers.fromBytes(bytes, spans[x], spans[x + 1], "x"),
      numbers.fromBytes(bytes, spans[y], spans[y + 1], "y"),
      this.optional(speed, "the speed"),
      this.optional(angle, "the angle"),
    );
  }

  /** The value at this place among the scanner's spans. NaN for -1, or for an empty one. */
  private optional(at: number, what: string): number {
    const { bytes, spans } = this.scanner;
    return at >= 0 && spans[at] < spans[at + 1]
      ? this.numbers.fromBytes(bytes, spans[at], spans[at + 1], what)
      : Number.NaN;
  }
}

/** Returns the name of the format. */
export async function readFcd(input: Input, log: SampleLog): Promise<string> {
  const reader = new FcdReader(log);
  log.listsAllSteps = true;
  try {
    for await (const chunk of input) {
      reader.scanner.write(chunk);
      if (reader.pastWindow) break;
    }
  } catch (error) {
    throw error instanceof Misread ? input.error(reader.scanner.line, error.message) : error;
  }
  if (!reader.format) throw new Misread(`it ends before its first element. ${MAKE_A_TRACE}`);
  reader.numbers.checkMarks();
  if (!reader.pastWindow && !reader.scanner.complete) log.cutOff(reader.stepS ?? Infinity);
  return reader.format;
}
