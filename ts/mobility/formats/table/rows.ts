// Turns the rows of a table, from CSV or Parquet, into samples.
import { parseClock } from "../../numbers.js";
import type { SampleLog } from "../../sample-log.js";
import type { Dialect, TableOptions } from "./dialect.js";
import type { Column, Columns } from "./header.js";
import { Midnight } from "./midnight.js";
import { type Cells, Row } from "./row.js";
import { VelocityCells } from "./velocity-cells.js";

export const PREVIEW_ROWS = 500;

function inUnits(columns: Columns, { timeUnitS, distanceUnitM }: TableOptions): Columns {
  const scaled = (column: Column, unit: number | undefined): Column =>
    unit === undefined ? column : { ...column, scale: Math.sign(column.scale) * unit };
  return {
    ...columns,
    time: scaled(columns.time, timeUnitS),
    x: scaled(columns.x, distanceUnitM),
    y: scaled(columns.y, distanceUnitM),
  };
}

export class RowReader {
  /** Whether the rows so far come in order of time. */
  ordered = true;
  /** The time of the latest row, and how many rows it and the time before it have. */
  lastS = -Infinity;
  rowsInStep = 0;
  rowsInStepBefore = 0;
  private columns: Columns;
  private readonly row = new Row();
  private readonly midnight = new Midnight();
  private readonly velocity: VelocityCells;

  constructor(
    private readonly dialect: Dialect,
    private readonly log: SampleLog,
    private readonly options: TableOptions,
  ) {
    this.columns = inUnits(dialect.columns, options);
    this.velocity = new VelocityCells(this.row, log);
  }

  /** The indexes of the columns that are read. */
  get used(): number[] {
    const indexes = Object.values(this.columns).map((column?: Column) => column?.index ?? -1);
    return [...new Set([...indexes, ...this.dialect.others])].filter((index) => index >= 0);
  }

  /** Call once, with the first rows, before adding them. */
  preview(rows: readonly Cells[]): void {
    this.dialect.preview?.(rows.slice(0, PREVIEW_ROWS).map((cells) => new Row(cells)));
    this.columns = inUnits(this.dialect.columns, this.options);
  }

  add(cells: Cells): void {
    const { columns, dialect, log, row } = this;
    row.cells = cells;
    if (dialect.skips?.(row)) return;
    const id = row.text(columns.id.index);
    const timeS = this.time(id);
    this.noteStep(timeS);
    if (id === "" && row.text(columns.x.index) === "") {
      // An empty step, or in xml2csv's output a person, whose values stand in other columns.
      if (cells.some((cell, i) => i !== columns.time.index && cell !== "")) log.nonVehicles++;
      return;
    }
    const vehicle = dialect.vehicleOf(row, id, timeS);
    if (vehicle === undefined) {
      log.nonVehicles++;
      return;
    }
    const isPerson = log.excluded.has(vehicle);
    if (!isPerson && !log.types.admits(vehicle, log.types.number(dialect.typeOf(row, id)))) return;
    const place = dialect.place?.(row);
    const x = place ? place[0] : row.number(columns.x.index, "x");
    const y = place ? place[1] : row.number(columns.y.index, "y");
    this.velocity.read(columns);
    const { speed, angle } = this.velocity;
    log.add(vehicle, timeS, columns.x.scale * x, columns.y.scale * y, speed, angle);
  }

  /** `names` are those of the table's columns. */
  finish(names: readonly string[]): void {
    this.velocity.finish(this.columns, names);
    this.row.numbers.checkMarks();
    this.dialect.finish?.();
    const { time, x } = this.columns;
    this.log.tableUnits = { timeS: time.scale, distanceM: x.scale };
  }

  private time(id: string): number {
    const { index, scale } = this.columns.time;
    const cell = this.row.cells[index];
    if (typeof cell === "number") return cell * scale;
    const text = this.row.text(index);
    const time = this.row.numbers.time(this.row.numbers.ungroup(text));
    if (!text.includes(":")) return time * scale;
    // SUMO counts the days itself.
    const lacksDay = this.dialect.name !== "SUMO" && parseClock(text) >= 0;
    return lacksDay ? this.midnight.unwrap(time, id) : time;
  }

  private noteStep(timeS: number): void {
    if (timeS !== this.lastS) {
      this.ordered &&= timeS > this.lastS;
      if (this.ordered) this.log.step(timeS);
      [this.lastS, this.rowsInStepBefore, this.rowsInStep] = [timeS, this.rowsInStep, 0];
    }
    this.rowsInStep++;
  }
}
