// Decides which jobs measure each vehicle, within bounds on memory and on the report's size.
import { expected } from "../common/errors.js";
import type { Job, PerVehicleSpec } from "../engine/job.js";
import { extentMm } from "../mobility/neighbourhood.js";
import { roundStep } from "../scenario/scenario.js";

/** Vehicles times MACs, over all points. A row takes 88 bytes, twice over while it is handed on. */
const MOST_ROWS = 4_000_000;
const MOST_CELLS_ACROSS = 50;
const LEAST_CELL_MM = 20_000;
/** Of the replay in the report. A vehicle in a period takes four for its place, and one for each MAC. */
const MOST_ANIMATION_BYTES = 1_600_000;

/** About how often a vehicle is seen in a period, over all vehicles and periods. */
function vehiclePeriods({ scenario: { layout, grid } }: Job): number {
  const { firstSample, timeMs } = layout;
  const periods = Math.ceil(grid.cycles / grid.cyclesPerPeriod);
  if (!timeMs) return layout.vehicles * periods;
  const periodMs = (grid.cyclesPerPeriod * grid.cycleNs) / 1e6;
  const periodOf = (sample: number): number =>
    Math.max(0, Math.min(periods, timeMs[sample] / periodMs));
  let total = 0;
  for (let track = 0; track + 1 < firstSample.length; track++)
    total +=
      Math.ceil(periodOf(firstSample[track + 1] - 1)) - Math.floor(periodOf(firstSample[track]));
  return total;
}

export class PerVehiclePlanner {
  readonly warnings: string[] = [];
  private isOn: boolean;
  private rows = 0;

  constructor(asked: unknown = false) {
    if (typeof asked !== "boolean") throw expected("perVehicle", "true or false", asked);
    this.isOn = asked;
  }

  admit(rows: number): void {
    this.rows += rows;
    if (!this.isOn || this.rows <= MOST_ROWS) return;
    this.isOn = false;
    this.warnings.push(
      `Vehicles times MACs pass ${MOST_ROWS}, so vehicles.csv and the figures of single vehicles are left out. Ask for fewer vehicles or MACs at a time.`,
    );
  }

  /** The jobs of one scenario point. The report replays only one point. */
  of(jobs: readonly Job[], isAnimated: boolean): readonly Job[] {
    if (!this.isOn) return jobs;
    const { layout, grid } = jobs[0].scenario;
    const [widthMm, heightMm] = extentMm(layout);
    const cellMm = Math.max(
      LEAST_CELL_MM,
      roundStep(Math.max(widthMm, heightMm) / MOST_CELLS_ACROSS),
    );
    const animationBytes = vehiclePeriods(jobs[0]) * (4 + jobs.flatMap(({ macs }) => macs).length);
    // On a ring every other vehicle drives the other way, so an even stride would show one side.
    const stride = Math.ceil(animationBytes / MOST_ANIMATION_BYTES) | 1;
    const perVehicle: PerVehicleSpec = {
      cellMm,
      columns: Math.floor(widthMm / cellMm) + 1,
      rows: Math.floor(heightMm / cellMm) + 1,
      animationStride: isAnimated && !grid.oneDomain ? stride : 0,
    };
    return jobs.map((job) => ({ ...job, perVehicle }));
  }
}
