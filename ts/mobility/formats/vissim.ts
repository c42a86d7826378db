// PTV Vissim's vehicle record (.fzp): comments that start with *, and then a table.
import type { Input } from "../input.js";
import { Misread } from "../limits.js";
import { decodeCell, headLines } from "../lines.js";
import type { SampleLog } from "../sample-log.js";
import { plainTable } from "./plain-table.js";
import type { Dialect, TableOptions } from "./table/dialect.js";
import { type Column, Header, withUnit } from "./table/header.js";
import type { Row } from "./table/row.js";
import { readRows, split } from "./table/text.js";

const TABLE = /^"?\$VEHICLE:/i;
const REMEDY =
  "In Vissim, choose them under Evaluation > Configuration > Direct Output > Vehicle record.";

/** The unit is Vissim's setting, and only a comment such as "* SPEED: Speed, Speed [km/h]" gives it. Its default is km/h. */
function speedOf(header: Header, comments: readonly string[]): Column | undefined {
  const unit = comments.map((line) => /^\*\s*SPEED:.*(\[.+\])/i.exec(line)?.[1]).find(Boolean);
  const names = header.names.map(() => `speed ${unit ?? "[km/h]"}`);
  return withUnit(names, "speed", header.find("speed"));
}

function splitPoint(row: Row, index: number): [number, number] {
  const [x, y = ""] = row.text(index).split(/\s+/);
  return [row.numbers.fromText(x, "x"), row.numbers.fromText(y, "y")];
}

function dialectOf(header: Header, comments: readonly string[], log: SampleLog): Dialect {
  const isSplit = header.hasAll("coordfrontx", "coordfronty");
  const [x, y] = ["x", "y"].map((axis) => header.column(`coordfront${isSplit ? axis : ""}`));
  const [time, id] = [header.column("simsec"), header.column("no")];
  const missing = Object.entries({ SimSec: time, No: id, CoordFront: x })
    .filter(([, column]) => column.index < 0)
    .map(([name]) => name);
  if (missing.length > 0)
    throw new Misread(
      `this Vissim vehicle record lacks ${missing.join(" and ")}. It needs the attributes SimSec, No and CoordFront. ${REMEDY}`,
    );
  const type = header.find("vehtypename", "vehtype", "vehtypeno");
  return {
    name: "Vissim",
    columns: { time, id, x, y, speed: speedOf(header, comments) },
    others: [type],
    ...(!isSplit && { place: (row: Row) => splitPoint(row, x.index) }),
    vehicleOf: (_, name) => log.vehicle(name),
    typeOf: (row) => row.text(type),
  };
}

/** Returns the name of the format. */
export async function readVissim(
  input: Input,
  log: SampleLog,
  options: TableOptions,
): Promise<string> {
  const lines = headLines(input);
  const line = lines.findIndex((text) => TABLE.test(text));
  if (line < 0)
    throw new Misread(
      `this Vissim file has no $VEHICLE table. Give a vehicle record (.fzp) with the attributes SimSec, No and CoordFront, named in English. ${REMEDY}`,
    );
  const separator = /[;\t,|]/.exec(lines[line])?.[0] ?? ";";
  const [names] = split(lines[line], separator).rows;
  const header = new Header(names.map((name) => decodeCell(name).replace(TABLE, "")));
  const dialect =
    Object.keys(options.columns).length > 0
      ? plainTable(header, log, options)
      : dialectOf(header, lines.slice(0, line), log);
  if (!dialect) throw input.error(line + 1, header.describeMissing(options.columns));
  await readRows(input, { dialect, names: header.names, separator, lines: line + 1 }, log, options);
  return "Vissim";
}
