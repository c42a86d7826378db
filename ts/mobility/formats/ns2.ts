// ns-2 movement files. "setdest" has two meanings in them. SUMO's traceExporter writes where a vehicle
// *is* at that time. Every other tool writes where it sets off for. Played literally, the exporter's
// files run one sample late; read as samples, true waypoints give absurd speeds.
import { show } from "../../common/errors.js";
import type { TaskOptions } from "../../common/task.js";
import { Input } from "../input.js";
import { LIMITS, Misread } from "../limits.js";
import { median } from "../median.js";
import type { SampleLog } from "../sample-log.js";
import { type Command, readCommands } from "./ns2/commands.js";
import { playWaypoints } from "./ns2/waypoints.js";
import { endOfPaths } from "./path.js";

export type Ns2Reading = "auto" | "samples" | "waypoints";

export interface Ns2Options extends TaskOptions {
  readonly ns2?: Ns2Reading | undefined;
  readonly activity?: string | undefined;
  readonly endS?: number | undefined;
}

/** The meaning is settled on this many commands, so that samples can stream from then on. */
const COMMANDS_TO_DECIDE = 200_000;

const ambiguous = (): Misread =>
  new Misread(
    "it is ambiguous whether setdest gives where a vehicle is, as from SUMO's traceExporter, or where it is heading. " +
      "Give --ns2 samples or --ns2 waypoints.",
  );

/** Old exporters rounded setdest to centimetres, and wrote the start as a widened 32-bit float. */
function startsWhereItIs(commands: readonly Command[], first: Command): boolean {
  return (["x", "y"] as const).every((axis) => {
    const start = commands.find(({ verb }) => verb === axis)?.[axis] ?? Number.NaN;
    return Math.abs(start - first[axis]) <= 0.005 + Math.abs(start) * 2 ** -23;
  });
}

/** The exporter times every setdest, and nothing else. */
function isNoExporters({ verb, timeS, sumoId }: Command): boolean {
  return verb === "setdest" ? Number.isNaN(timeS) : !Number.isNaN(timeS) && sumoId === undefined;
}

function decide(nodes: ReadonlyMap<string, readonly Command[]>): "samples" | "waypoints" {
  let movers = 0;
  let inPlace = 0;
  let inPlaceAndDriving = 0;
  const intervals: number[] = [];
  for (const commands of nodes.values()) {
    if (commands.some(isNoExporters)) return "waypoints";
    const moves = commands
      .filter(({ verb }) => verb === "setdest")
      .sort((a, b) => a.timeS - b.timeS);
    if (moves.length === 0) continue;
    movers++;
    if (startsWhereItIs(commands, moves[0])) {
      inPlace++;
      if (moves[0].speed !== 0) inPlaceAndDriving++;
    }
    for (let i = 1; i < moves.length; i++) intervals.push(moves[i].timeS - moves[i - 1].timeS);
  }
  const period = median(intervals);
  const regular =
    intervals.filter((interval) => Math.abs(interval - period) < 0.02 * period).length >=
    0.9 * intervals.length;
  if (movers > 0 && inPlace === movers && regular) return "samples";
  // A waypoint at a node's own place makes sense only as a pause, with speed 0.
  if (inPlaceAndDriving <= 0.1 * movers) return "waypoints";
  throw ambiguous();
}

class Ns2Reader {
  private readonly nodes = new Map<string, Command[]>();
  private readonly activity = new Map<string, Command[]>();
  private readonly started = new Map<string, number>();
  private held = 0;
  private lastS = 0;
  private ordered = true;
  /** Whether a start came early. Old exporters wrote them all last, and nothing is settled without. */
  private startsEarly = false;
  private reading: Ns2Reading;

  constructor(
    private readonly log: SampleLog,
    private readonly options: Ns2Options,
  ) {
    this.reading = options.ns2 ?? "auto";
  }

  take(command: Command): void {
    if (command.sumoId !== undefined) {
      if (this.started.size > 0)
        throw new Misread(
          "activity lines follow the movement. Give them as a file of their own, with --activity.",
        );
      this.hold(this.activity, command);
      return;
    }
    if (command.timeS < this.lastS) this.ordered = false;
    if (command.timeS > this.lastS) this.lastS = command.timeS;
    if (this.reading === "samples") this.addSample(command);
    else this.hold(this.nodes, command);
    const isEarly = this.held < COMMANDS_TO_DECIDE + this.activity.size * 2;
    if (isEarly && command.verb === "x") this.startsEarly = true;
    if (this.reading === "auto" && !isEarly && this.startsEarly) this.settle();
  }

  finish(isCut: boolean): string {
    if (this.nodes.size + this.started.size === 0) {
      const kind = this.activity.size > 0 ? "activity" : "configuration";
      throw new Misread(
        `this is an ns-2 ${kind} file, which has no positions. Give the movement file, and any activity file with --activity.`,
      );
    }
    if (this.reading === "auto") this.settle();
    if (isCut && this.reading === "samples" && this.ordered) this.log.cutOff(this.lastS);
    else if (isCut)
      this.log.warn("The file is cut off, so nodes or their later moves may be missing.");
    if (this.reading === "samples") return "ns-2 samples";

    const lastS = [...this.activity.values()]
      .flat()
      .reduce((latest, { timeS }) => Math.max(latest, timeS), this.lastS);
    const endS = endOfPaths(this.log, lastS, this.options.endS);
    this.log.step(0);
    this.log.step(endS);
    for (const [node, commands] of this.nodes) {
      playWaypoints(
        this.log,
        this.idOf(node),
        [...commands, ...(this.activity.get(node) ?? [])],
        endS,
      );
    }
    return "ns-2 waypoints";
  }

  private hold(map: Map<string, Command[]>, command: Command): void {
    if (++this.held > LIMITS.waypoints)
      throw new Misread(`there are more than ${LIMITS.waypoints} waypoints. Split the file.`);
    if (!map.get(command.node)?.push(command)) map.set(command.node, [command]);
  }

  private settle(): void {
    this.reading = decide(this.nodes);
    if (this.reading !== "samples") return;
    const commands = [...this.nodes.values()].flat();
    this.nodes.clear();
    const moves = commands
      .filter(({ verb }) => verb === "setdest")
      .sort((a, b) => a.timeS - b.timeS);
    for (const command of [...commands.filter(({ verb }) => verb !== "setdest"), ...moves])
      this.addSample(command);
  }

  private idOf(node: string): string {
    return this.activity.get(node)?.[0].sumoId || node;
  }

  private addSample(command: Command): void {
    const { verb, node, timeS, x, y, speed } = command;
    if (verb === "on" || verb === "off") {
      this.hold(this.activity, command);
      return;
    }
    if (verb !== "setdest") {
      if (!this.started.has(node)) this.hold(this.nodes, command);
      return;
    }
    if (Number.isNaN(timeS)) return;
    let vehicle = this.started.get(node);
    if (vehicle === undefined) {
      if (
        (this.options.ns2 ?? "auto") === "auto" &&
        !startsWhereItIs(this.nodes.get(node) ?? [], command)
      )
        throw ambiguous();
      if (this.options.activity !== undefined && !this.activity.has(node)) {
        throw new Misread(
          `node ${show(node)} is not in the activity file. Give two files of the same run.`,
        );
      }
      vehicle = this.log.vehicle(this.idOf(node));
      this.started.set(node, vehicle);
      this.nodes.delete(node);
    }
    if (timeS > this.log.lastStepS) this.log.step(timeS);
    if (this.isOn(node, timeS)) this.log.add(vehicle, timeS, x, y, speed);
  }

  private isOn(node: string, timeS: number): boolean {
    const switches = this.activity.get(node) ?? [];
    let latest: Command | undefined;
    for (const command of switches) {
      const applies = command.verb === "on" ? command.timeS <= timeS : command.timeS < timeS;
      if (applies && command.timeS >= (latest?.timeS ?? -Infinity)) latest = command;
    }
    return latest ? latest.verb === "on" : !switches.some(({ verb }) => verb === "on");
  }
}

/**
 * Returns the name of the format.
 * @internal
 */
export async function readNs2(input: Input, log: SampleLog, options: Ns2Options): Promise<string> {
  const reader = new Ns2Reader(log, options);
  if (options.activity !== undefined) {
    const activity = await Input.open(options.activity, { signal: options.signal });
    let lines = 0;
    const { isCut, skipped } = await readCommands(activity, (command) => {
      if (command.sumoId === undefined)
        throw new Misread("this is movement, not activity. Give it as the trace.");
      lines++;
      reader.take(command);
    }).finally(() => activity.close());
    if (isCut || skipped || lines === 0)
      throw activity.error(
        undefined,
        "this is not a whole ns-2 activity file. Make it again, or leave out --activity.",
      );
  }
  const { isCut, skipped } = await readCommands(input, (command) => reader.take(command));
  log.skipped = skipped;
  return reader.finish(isCut);
}
