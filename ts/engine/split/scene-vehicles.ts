// One round's sums for each vehicle of a split scene, put together from those of its regions.
import { recordOf } from "../../common/record-of.js";
import { addon } from "../addon.js";
import type { PerVehicleSums, VehicleSums } from "../sums.js";

type Animation = PerVehicleSums["animation"];

const ADDED = [
  ...["generated", "sent", "delaySumNs", "attempts", "lost"],
  ...["offered", "missed", "busyNs", "observedNs"],
] as const;
const FRAME_COLUMNS = ["vehicle", "period", "xMm", "yMm", "attempts", "lost"] as const;

type Frame = Record<(typeof FRAME_COLUMNS)[number], number>;

export class SceneVehicles {
  private readonly vehicles: VehicleSums;
  private cells: Float64Array | undefined;
  private readonly frames = new Map<string, Frame>();

  constructor(tracks: number) {
    this.vehicles = recordOf([...ADDED, "longestSilenceNs"], (name) => [
      name,
      new Float64Array(tracks),
    ]) as VehicleSums;
  }

  /** `numbers` are those of the region's vehicles in the scene. */
  add({ vehicles, cells, animation }: PerVehicleSums, numbers: Uint32Array): void {
    for (const name of ADDED) {
      const [sums, more] = [this.vehicles[name], vehicles[name]];
      for (let i = 0; i < numbers.length; i++) sums[numbers[i]] += more[i];
    }
    const longest = this.vehicles.longestSilenceNs;
    for (let i = 0; i < numbers.length; i++)
      longest[numbers[i]] = Math.max(longest[numbers[i]], vehicles.longestSilenceNs[i]);
    this.cells = this.cells?.map((count, i) => count + cells[i]) ?? cells;
    this.addFrames(animation);
  }

  /** `cycles` are those of the round that count. */
  sums(cycles: number): PerVehicleSums {
    const { worstPrr, spreads } = addon().spreads(this.vehicles, cycles);
    const frames = [...this.frames.values()];
    return {
      vehicles: { ...this.vehicles, worstPrr },
      spreads,
      cells: this.cells ?? new Float64Array(),
      animation: recordOf(FRAME_COLUMNS, (name) => [
        name,
        Float64Array.from(frames, (frame) => frame[name]),
      ]) as Animation,
    };
  }

  /** A vehicle that changes regions within a period has a frame in both. It keeps the place of one. */
  private addFrames(animation: Animation): void {
    for (const i of animation.vehicle.keys()) {
      const frame = recordOf(FRAME_COLUMNS, (name) => [name, animation[name][i]]) as Frame;
      const key = `${frame.vehicle} ${frame.period}`;
      const known = this.frames.get(key);
      if (known) {
        known.attempts += frame.attempts;
        known.lost += frame.lost;
      } else {
        this.frames.set(key, frame);
      }
    }
  }
}
