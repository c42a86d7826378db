// A table with a time, an id, x and y: home-made, or SUMO's, whose persons share the vehicles' columns.
import { show } from "../../common/errors.js";
import { Misread } from "../limits.js";
import type { SampleLog } from "../sample-log.js";
import { baseType } from "./sumo-files.js";
import type { Dialect, Recogniser, TableOptions } from "./table/dialect.js";
import { type Columns, FOOT_M, type Header, sumoNames } from "./table/header.js";
import { Lengths } from "./table/lengths.js";
import type { Row } from "./table/row.js";

const SUMO_PERSON = /^DEFAULT_(PED|CONTAINER)TYPE/;
/** Also as in TYPE_PEDESTRIAN, human.pedestrian.adult and Person_sitting. */
const NAMED_AS_PERSON =
  /^(\w*type[_.])?((ped|pedestrian|walker)s?([^a-z]|$)|(persons?|people|humans?)([^a-z]*$|[._](ped|sitting)))/i;
const CAR_FT = { least: 13, most: 17 } as const;

class PlainTable implements Dialect {
  readonly name: "SUMO" | "plain";
  readonly others: readonly number[];
  private readonly tag: number;
  private readonly lane: number;
  private readonly edge: number;
  private readonly types: readonly number[];
  private readonly lengths: Lengths;
  private readonly laneless = new Set<number>();
  private readonly onLanes = new Set<number>();

  constructor(
    private readonly header: Header,
    readonly columns: Columns,
    private readonly log: SampleLog,
    private readonly options: TableOptions,
  ) {
    const isSumo = header.hasAll("timesteptime") || header.hasAll("pos", "lane", "slope");
    this.name = isSumo ? "SUMO" : "plain";
    this.tag = header.find(...sumoNames("tag"));
    this.lane = header.find(...sumoNames("lane"));
    this.edge = header.find(...sumoNames("edge"));
    const taken = [columns.time, columns.id, columns.x, columns.y].map(({ index }) => index);
    this.types = header.typeColumns(options.columns).filter((index) => !taken.includes(index));
    this.lengths = new Lengths(header);
    this.others = [this.tag, this.lane, this.edge, ...this.types, this.lengths.index];
    const startsWithPerson = columns.id.index === header.find("personid", "containerid");
    if (startsWithPerson && options.columns.id === undefined && this.tag < 0 && this.lane < 0) {
      throw new Misread(
        "its columns are those of persons, and none tells vehicles from them. Add tag to SUMO's --fcd-output.attributes.",
      );
    }
    if (header.keys[columns.time.index].includes("frame") && !this.hasUnitOfTime()) {
      log.warn(
        `The column ${show(header.names[columns.time.index])} is read as seconds. If it counts frames, give a frame's length, as in --time-unit 0.04.`,
      );
    }
    log.isInDegrees = header.namesDegrees(columns.x);
    log.missesSamples = !isSumo;
  }

  vehicleOf(row: Row, id: string): number | undefined {
    if (this.isMarkedAsPerson(row)) return undefined;
    const lane = row.text(this.lane);
    // Elsewhere than in SUMO, whose lanes are named EDGE_INDEX, a lane tells nothing of who is on it.
    const isOnLane = lane !== "" && (this.name === "SUMO" || /._\d+$/.test(lane));
    if (!isOnLane && this.types.some((index) => NAMED_AS_PERSON.test(row.text(index)))) {
      // A person may have the id of a vehicle.
      const person = this.log.vehicle(id, `${id}\nperson`);
      this.log.excluded.add(person);
      return person;
    }
    const vehicle = this.log.vehicle(id);
    if (lane === "") this.laneless.add(vehicle);
    else if (isOnLane) this.onLanes.add(vehicle);
    this.lengths.note(vehicle, row);
    return vehicle;
  }

  typeOf(row: Row): string {
    const type = row.text(this.types[0] ?? -1);
    return this.name === "SUMO" && type.includes("@") ? baseType(type) : type;
  }

  finish(): void {
    const { log, header, onLanes, laneless } = this;
    // Persons walk on edges and vehicles drive on lanes, except in a mesoscopic run, which has no lanes.
    const hasLanes = onLanes.size > 0;
    log.isMesoscopic = this.name === "SUMO" && this.lane >= 0 && this.edge >= 0 && !hasLanes;
    for (const vehicle of hasLanes ? laneless : [])
      if (!onLanes.has(vehicle)) log.excluded.add(vehicle);
    log.mayHoldPersons = !hasLanes && this.tag < 0 && !header.hasAll("vehicleid", "personid");

    const length = this.lengths.usual;
    const isAssumed =
      this.options.distanceUnitM === undefined && this.columns.x.scale === 1 && !log.isInDegrees;
    if (isAssumed && length >= CAR_FT.least && length <= CAR_FT.most) {
      log.warn(
        `Distances are read as metres, but vehicles ${length} long look like cars in feet. If so, give --distance-unit ${FOOT_M}.`,
      );
    }
  }

  private hasUnitOfTime(): boolean {
    return this.options.timeUnitS !== undefined || this.columns.time.scale !== 1;
  }

  private isMarkedAsPerson(row: Row): boolean {
    const tag = row.text(this.tag).toLowerCase();
    if (tag === "") return SUMO_PERSON.test(this.typeOf(row));
    return this.name === "SUMO" ? tag !== "vehicle" : tag === "person" || tag === "container";
  }
}

export const plainTable: Recogniser = (header, log, options) => {
  const columns = header.columns(options.columns);
  return columns && new PlainTable(header, columns, log, options);
};
