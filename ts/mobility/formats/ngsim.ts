// NGSIM's trajectories: the original text files, and the combined CSV.
import { plural, show } from "../../common/errors.js";
import { Misread } from "../limits.js";
import type { SampleLog } from "../sample-log.js";
import type { Dialect, Recogniser, TableOptions } from "./table/dialect.js";
import { type Columns, FOOT_M, type Header } from "./table/header.js";
import { Lengths } from "./table/lengths.js";
import type { Row } from "./table/row.js";

const NAMES: readonly string[] =
  "Vehicle_ID Frame_ID Total_Frames Global_Time Local_X Local_Y Global_X Global_Y v_Length v_Width v_Class v_Vel".split(
    " ",
  );
const CLASSES: readonly string[] = ["", "motorcycle", "car", "truck"];
const FRAME_S = 0.1;
/** Cars are about 15 ft or 4.5 m long. */
const SHORTEST_USUAL_FT = 7;

/** The original files have no header: 18 numbers, or 24 for streets, with a long count of milliseconds fourth. */
export function ngsimNames(cells: readonly string[]): string[] | undefined {
  const isNgsim =
    [18, 24, 25].includes(cells.length) && /^1(\d{9}|\d{12}|[.,]\d+e\+?12)$/i.test(cells[3]);
  return isNgsim ? cells.map((_, i) => NAMES[i] ?? "") : undefined;
}

/** An id is given again to an unrelated vehicle in another period. Their frame counts differ. */
interface Passage {
  readonly frames: string;
  readonly vehicle: number;
  fromS: number;
  toS: number;
}

const overlap = (a: Passage, b: Passage): boolean => a !== b && a.fromS < b.toS && b.fromS < a.toS;

class Ngsim implements Dialect {
  readonly name = "NGSIM";
  columns: Columns;
  readonly others: readonly number[];
  private readonly frame: number;
  private readonly frames: number;
  private readonly location: number;
  private readonly vehicleClass: number;
  private readonly lengths: Lengths;
  private readonly passages = new Map<string, Passage[]>();
  private readonly locations = new Set<string>();

  constructor(
    header: Header,
    private readonly log: SampleLog,
    private readonly options: TableOptions,
  ) {
    const unitM = options.distanceUnitM ?? FOOT_M;
    this.columns = {
      time: header.column("globaltime", 1e-3),
      id: header.column("vehicleid"),
      // Local_Y runs along the road, so it becomes x.
      x: header.column("localy", unitM),
      y: header.column("localx", -unitM),
      speed: header.hasAll("vvel") ? header.column("vvel", unitM) : undefined,
    };
    this.frame = header.find("frameid");
    this.frames = header.find("totalframes");
    this.location = header.find("location");
    this.vehicleClass = header.find("vclass");
    this.lengths = new Lengths(header);
    this.others = [this.frame, this.frames, this.location, this.vehicleClass, this.lengths.index];
    log.missesSamples = true;
    log.warn(
      "NGSIM keeps only whole passages, so the road is too empty at the start and end of a period. Choose a part with --begin and --end.",
    );
  }

  /** A spreadsheet rounds Global_Time to six digits, so that many frames share one time. */
  preview(rows: readonly Row[]): void {
    const site = this.options.location?.toLowerCase();
    const wanted = rows.filter((row) => site === undefined || this.siteOf(row) === site);
    const distinct = (index: number): number =>
      new Set(wanted.map((row) => row.text(index)).filter(Boolean)).size;
    const frames = distinct(this.frame);
    if (frames < 2 || frames < 2 * distinct(this.columns.time.index)) return;
    this.columns = { ...this.columns, time: { index: this.frame, scale: FRAME_S } };
    this.log.warn(
      "Global_Time is too coarse to tell frames apart, as after a spreadsheet, so time is taken from Frame_ID.",
    );
  }

  skips(row: Row): boolean {
    if (this.location < 0) return false;
    const site = this.siteOf(row);
    if (this.locations.size < 100) this.locations.add(site);
    if (this.options.location !== undefined) return site !== this.options.location.toLowerCase();
    if (this.locations.size === 1) return false;
    throw new Misread(
      `it mixes sites, among them ${[...this.locations].join(" and ")}. Choose one with --location.`,
    );
  }

  vehicleOf(row: Row, id: string, timeS: number): number {
    const frames = row.text(this.frames);
    const passage =
      this.passages.get(id)?.find((known) => known.frames === frames) ??
      this.addPassage(id, frames);
    passage.fromS = Math.min(passage.fromS, timeS);
    passage.toS = Math.max(passage.toS, timeS);
    this.lengths.note(passage.vehicle, row);
    return passage.vehicle;
  }

  typeOf(row: Row): string {
    const code = row.text(this.vehicleClass);
    return CLASSES[Number(code)] ?? code;
  }

  finish(): void {
    const { location, distanceUnitM } = this.options;
    if (location !== undefined && !this.locations.has(location.toLowerCase())) {
      throw new Misread(
        `it has no location ${show(location)}. Choose from ${[...this.locations].join(", ")}.`,
      );
    }
    const length = this.lengths.usual;
    if (distanceUnitM === undefined && length < SHORTEST_USUAL_FT) {
      this.log.warn(
        `NGSIM is read in feet, but vehicles ${length} long look like metres. If so, every distance and speed is 3.28 times too small: give --distance-unit 1.`,
      );
    }
    const doubled = [...this.passages].filter(([, all]) =>
      all.some((a) => all.some((b) => overlap(a, b))),
    );
    if (doubled.length > 0) {
      this.log.warn(
        `Two passages overlap in time for ${plural(doubled.length, "id")} (first: ${show(doubled[0][0])}). ` +
          "Several periods seem to share one clock, which adds up their traffic. Give one period's rows.",
      );
    }
  }

  private siteOf(row: Row): string {
    return row.text(this.location).toLowerCase();
  }

  private addPassage(id: string, frames: string): Passage {
    const known = this.passages.get(id) ?? [];
    if (known.length > 100)
      throw new Misread(
        `vehicle ${show(id)} has ever new Total_Frames, so this is not NGSIM. Name the columns with --columns.`,
      );
    const vehicle = this.log.vehicle(known.length === 0 ? id : `${id}#${known.length + 1}`);
    const passage = { frames, vehicle, fromS: Infinity, toS: -Infinity };
    this.passages.set(id, [...known, passage]);
    return passage;
  }
}

export const ngsim: Recogniser = (header, log, options) =>
  header.hasAll("vehicleid", "globaltime", "localx", "localy")
    ? new Ngsim(header, log, options)
    : undefined;
