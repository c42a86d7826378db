// Finds the frame that each reception is of. Address and sequence number tell it where ns-3 prints them.
// Elsewhere it follows from the packet's text, the times, the order of the lines and the distances.
import { type Airtimes, PROPAGATION_NS } from "./airtime.js";
import type { Ns3Line } from "./lines.js";
import { isAnonymous } from "./packet.js";
import { distanceMm, type Places } from "./places.js";
import { RecentSends, type Send } from "./recent.js";

export interface Frame extends Send {
  readonly sender: number;
  readonly receivers: Set<number>;
}

interface Sent extends Frame {
  /** Its place among all sends, which is exact where the times are not. */
  readonly order: number;
  readonly airtimeNs: number | undefined;
}

/** Counts of the receptions in the time that is analysed. */
export interface Matches {
  all: number;
  /** With an address, but no send. */
  stray: number;
  /** Without an address, and with no fitting send or several. */
  guessed: number;
  /** Without an address, and with a fitting send in range. */
  near: number;
  /** The guesses that decide whether the sender was in range. */
  guessedRange: number;
}

/** An airtime may be off by a symbol of 4 µs. */
const AIRTIME_ERROR_NS = 5000;
/** Of two frames at once, one from half the distance is 6 dB stronger or more, and is the one decoded. */
const CAPTURE_RATIO = 2;

export class Matcher {
  readonly matches: Matches = { all: 0, stray: 0, guessed: 0, near: 0, guessedRange: 0 };
  private readonly recent = new RecentSends<Sent>();
  /** The order of the last frame that each vehicle sent or received. A radio handles one at a time. */
  private readonly handled = new Map<number, number>();
  private sends = 0;
  /** The range, or as far as a frame has been seen to carry. */
  private reachMm: number;

  constructor(
    private readonly places: Places,
    private readonly airtimes: Airtimes,
    private readonly rangeMm: number,
    /** False for merged files, where lines with one rounded time may have come in any order. */
    private readonly isInOrder: boolean,
    private readonly isAnalysed: (timeNs: number) => boolean,
  ) {
    this.reachMm = rangeMm;
  }

  send(line: Ns3Line, sender: number): Frame {
    const frame: Sent = {
      sender,
      startNs: line.timeNs,
      receivers: new Set(),
      order: this.sends++,
      airtimeNs: this.airtimes.nsOf(line),
    };
    this.recent.add(line, frame);
    this.handled.set(sender, frame.order);
    return frame;
  }

  receive(line: Ns3Line, receiver: number): void {
    const frame = isAnonymous(line.packet) ? this.infer(line, receiver) : this.lookUp(line);
    this.count("all", line);
    if (!frame) return;
    frame.receivers.add(receiver);
    this.handled.set(receiver, frame.order);
  }

  private count(name: keyof Matches, { timeNs }: Ns3Line): void {
    if (this.isAnalysed(timeNs)) this.matches[name]++;
  }

  private lookUp(line: Ns3Line): Sent | undefined {
    const frame = this.recent.like(line).at(-1);
    if (!frame) this.count("stray", line);
    return frame;
  }

  /** The frames that can have ended at this reception, the latest first. */
  private fitting(line: Ns3Line, receiver: number): Sent[] {
    const sends = this.recent.like(line);
    const handled = this.isInOrder ? (this.handled.get(receiver) ?? -1) : -1;
    const errorNs = line.stepNs + AIRTIME_ERROR_NS;
    const found: Sent[] = [];
    for (let i = sends.length - 1; i >= 0 && sends[i].order > handled; i--) {
      const { startNs, airtimeNs, sender, receivers } = sends[i];
      if (sender === receiver || receivers.has(receiver)) continue;
      const lateNs = airtimeNs === undefined ? 0 : line.timeNs - startNs - airtimeNs;
      if (lateNs > errorNs + PROPAGATION_NS) break;
      if (lateNs >= -errorNs) found.push(sends[i]);
    }
    return found;
  }

  private infer(line: Ns3Line, receiver: number): Sent | undefined {
    const here = this.places.of(receiver, line.timeNs);
    const fitting = this.fitting(line, receiver).map((frame) => ({
      frame,
      mm: distanceMm(here, this.places.of(frame.sender, frame.startNs)),
    }));
    const [nearest, second] = fitting.toSorted((a, b) => a.mm - b.mm);
    if (!nearest) {
      this.count("guessed", line);
      this.count("guessedRange", line);
      return undefined;
    }
    if (nearest.mm <= this.rangeMm) this.count("near", line);
    this.reachMm = Math.max(this.reachMm, nearest.mm);
    const heard = fitting.filter(({ mm }) => mm <= this.reachMm);
    if (heard.length === 1) return nearest.frame;
    const spreadNs = heard[0].frame.startNs - heard[heard.length - 1].frame.startNs + line.stepNs;
    const overlap = spreadNs < (nearest.frame.airtimeNs ?? 0);
    if (overlap && second.mm > CAPTURE_RATIO * nearest.mm) return nearest.frame;
    this.count("guessed", line);
    if (nearest.mm <= this.rangeMm && heard.some(({ mm }) => mm > this.rangeMm))
      this.count("guessedRange", line);
    // Of frames that follow one another, the earlier had ended when the last was sent.
    return overlap ? nearest.frame : heard[0].frame;
  }
}
