// `vehicle.record`: the sums of a protocol's own metrics, for one group of vehicles in one round.
import { InputError, show, suggest } from "../../common/errors.js";
import type { RecordedSum, Tallies } from "../sums.js";
import type { HostedGroup } from "./host.js";
import type { Declarations } from "./plug-in-file.js";
import type { Protocol } from "./protocol.js";
import { CELL } from "./wire.js";

/** Sums of such values stay finite, and so do the cubes that an interval needs. */
const LARGEST = 1e18;

export class Recorder {
  private readonly sums: ReadonlyMap<string, { total: number; count: number }>;
  private isEntering = false;
  private fault: InputError | undefined;

  constructor(
    private readonly declared: Declarations,
    private readonly io: Float64Array,
  ) {
    const names = Object.keys(declared.metrics ?? {});
    this.sums = new Map(names.map((name) => [name, { total: 0, count: 0 }]));
  }

  /** The protocol, with `record` added to each of its vehicles. */
  hosted(protocol: Protocol): HostedGroup["protocol"] {
    const record = (name: string, value: number): void => this.record(name, value);
    return (vehicle) => {
      this.isEntering = true;
      const station = protocol({ ...vehicle, record });
      this.isEntering = false;
      return station;
    };
  }

  /** The group's sums of this one round, with what was recorded. */
  addedTo(tallies: Tallies): Tallies {
    // The protocol may have caught the error.
    if (this.fault) throw this.fault;
    if (this.sums.size === 0) return tallies;
    const recorded = Object.fromEntries(
      [...this.sums].map(([name, sum]): [string, RecordedSum] => [name, { ...sum }]),
    );
    return { ...tallies, rounds: [{ ...tallies.rounds[0], recorded }] };
  }

  private record(name: string, value: number): void {
    const sum = this.sums.get(name);
    if (!sum) this.refuse(`recorded ${show(name)}, ${this.whyUnknown(name)}`);
    if (typeof value !== "number" || !(Math.abs(value) <= LARGEST))
      this.refuse(
        `recorded ${show(value)} as ${name}. Record a finite number between ±${LARGEST.toExponential()}, or nothing where there is no value.`,
      );
    if (this.isEntering)
      this.refuse(
        `recorded ${show(name)} as the vehicle entered, when nothing is counted. Call record in onMessage.`,
      );
    if (this.io[CELL.isCounted] === 0) return;
    sum.total += value;
    sum.count++;
  }

  private whyUnknown(name: unknown): string {
    const { metricsFault } = this.declared;
    if (metricsFault) return `but its metrics are not valid. In ${metricsFault}`;
    if (this.sums.size === 0)
      return 'but declares no metrics. Declare each, as in: export const metrics = { known: { title: "Neighbours known" } }';
    return `which is not among its metrics. ${suggest(typeof name === "string" ? name : "", [...this.sums.keys()])}`;
  }

  private refuse(what: string): never {
    this.fault ??= new InputError(what);
    throw this.fault;
  }
}
