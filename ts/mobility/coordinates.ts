// Tells degrees from metres, and projects degrees.
import { Misread } from "./limits.js";
import type { SampleLog } from "./sample-log.js";

export type Coordinates = "metres" | "degrees";

// 0.002 degrees a second is about 800 km/h, and 0.002 metres a second is no traffic.
const FASTEST_DEGREES_PER_S = 0.002;

function detect(log: SampleLog): Coordinates {
  const { fitsDegrees, distance, movingS, drivenM, spread } = log.movement;
  if (log.isInDegrees && fitsDegrees) return "degrees";
  if (!fitsDegrees || spread === 0) return "metres";
  if (distance > 0 && drivenM > 0) {
    // Near 1 for metres, and near 0.00001 for degrees.
    if (distance / drivenM > 0.05) return "metres";
    if (distance / drivenM < 0.0005) return "degrees";
  } else if (distance > 0) {
    if (distance / movingS > FASTEST_DEGREES_PER_S) return "metres";
    if (spread < 5) return "degrees";
  } else if (spread >= 5) {
    return "metres";
  } else if (log.saysDegrees && spread < 1) {
    return "degrees";
  }
  throw new Misread(
    "it is ambiguous whether x and y are metres or degrees: they lie within ±180 and ±90, and the " +
      "movement does not tell. Give --coordinates metres or --coordinates degrees, or a table's " +
      "other units, as in --distance-unit 1000 or --time-unit 0.001.",
  );
}

interface Point {
  readonly x: number;
  readonly y: number;
}

const REGION_DEGREES = 1;
const RADIANS = Math.PI / 180;
const EQUATOR_M = 6378137; // WGS 84
const ECCENTRICITY_SQUARED = 0.00669437999014;

/** Distance from the Earth's axis, and height along it. */
function onEllipsoid(latitude: number): [number, number] {
  const sine = Math.sin(latitude * RADIANS);
  const normalM = EQUATOR_M / Math.sqrt(1 - ECCENTRICITY_SQUARED * sine * sine);
  return [normalM * Math.cos(latitude * RADIANS), normalM * (1 - ECCENTRICITY_SQUARED) * sine];
}

/** To metres east and north on the plane that touches the ellipsoid at `origin`. */
function project(log: SampleLog, origin: Point): void {
  log.latitude = origin.y;
  const [originOut, originUp] = onEllipsoid(origin.y);
  const sine = Math.sin(origin.y * RADIANS);
  const cosine = Math.cos(origin.y * RADIANS);
  for (const { x, y, size } of log.pages.all) {
    for (let i = 0; i < size; i++) {
      const [out, up] = onEllipsoid(y[i]);
      const turn = (x[i] - origin.x) * RADIANS;
      x[i] = out * Math.sin(turn);
      y[i] = cosine * (up - originUp) - sine * (out * Math.cos(turn) - originOut);
      // At 300 km the plane shortens distances by 0.1%.
      if (x[i] ** 2 + y[i] ** 2 > 300e3 ** 2 || Math.cos(turn) < 0) {
        throw new Misread(
          "as degrees, its positions lie more than 300 km from the first. Give a trace in metres, " +
            "or --coordinates metres if this is one.",
        );
      }
    }
  }
}

/** How far the plane's y axis is turned clockwise from true north at this place. Meridians converge. */
export function gridNorthDegrees(originLatitude: number, xM: number, yM: number): number {
  const slope = Math.tan(originLatitude * RADIANS);
  return Math.atan2(xM * slope, EQUATOR_M - yM * slope) / RADIANS;
}

/** The file's first record, or the first in the time window if that is in another region. */
function originOf(log: SampleLog, first: Point): Point {
  const [{ x, y, size }] = log.pages.all;
  const isFar = size > 0 && Math.hypot(x[0] - first.x, y[0] - first.y) > REGION_DEGREES;
  return isFar ? { x: x[0], y: y[0] } : first;
}

/** Leaves the log in metres, and returns what the file had. */
export function toMetres(log: SampleLog, given: Coordinates | "auto"): Coordinates {
  const coordinates = given === "auto" ? detect(log) : given;
  if (coordinates === "metres") {
    if (given === "auto" && log.saysDegrees) {
      log.warn(
        "The header says degrees, but the values are metres: SUMO does that on a network without projection.",
      );
    }
  } else if (!log.movement.fitsDegrees) {
    throw new Misread(
      "x and y go beyond ±180 and ±90, so they are not degrees. Leave out --coordinates.",
    );
  } else if (log.movement.first) {
    project(log, originOf(log, log.movement.first));
  }
  return coordinates;
}
