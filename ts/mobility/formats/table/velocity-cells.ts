// A row's speed and heading, from whichever columns the table has for them.
import { show } from "../../../common/errors.js";
import { Oddity } from "../../oddity.js";
import type { SampleLog } from "../../sample-log.js";
import type { Column, Columns } from "./header.js";
import type { Row } from "./row.js";

const NUMERIC = /^[-+\u2212]?[.,]?\d[\d.,]*(e[-+]?\d{1,2})?$/i;
const BLANK = /^(|-|nan?|n\/a|none|null)$/i;

export class VelocityCells {
  /** Of the row that was read last, in m/s, or NaN. */
  speed = Number.NaN;
  /** In the file's convention, or NaN. */
  angle = Number.NaN;
  private readonly unreadable = new Oddity();

  constructor(
    private readonly row: Row,
    private readonly log: SampleLog,
  ) {}

  read({ speed, vx, vy, heading }: Columns): void {
    // On a road along one axis, a table may give that part alone.
    const x = vy && !vx ? 0 : this.value(vx);
    const y = vy ? this.value(vy) : 0;
    this.speed = speed ? this.value(speed) : Math.sqrt(x * x + y * y);
    if (!vx || !vy) this.angle = this.value(heading);
    else this.angle = x === 0 && y === 0 ? Number.NaN : (Math.atan2(x, y) * 180) / Math.PI;
  }

  finish({ speed, vx, vy }: Columns, names: readonly string[]): void {
    this.log.speedColumns = (speed ? [speed] : [vx, vy]).flatMap((column) =>
      column && names[column.index] ? names[column.index] : [],
    );
    this.unreadable.report(
      this.log,
      "cell",
      "A speed or heading that is no number is estimated from the positions instead.",
    );
  }

  private value(column: Column | undefined): number {
    if (!column) return Number.NaN;
    const cell = this.row.cells[column.index];
    if (typeof cell === "number") return Number.isFinite(cell) ? column.scale * cell : Number.NaN;
    const text = this.row.text(column.index);
    if (NUMERIC.test(text))
      return column.scale * this.row.number(column.index, "a speed or heading");
    if (!BLANK.test(text)) this.noteUnreadable(text);
    return Number.NaN;
  }

  // A closure in the caller would cost an allocation for every cell.
  private noteUnreadable(text: string): void {
    this.unreadable.note(() => `${show(text)} in ${this.log.where?.()}`);
  }
}
