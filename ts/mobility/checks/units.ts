// Catches a wrong unit by what a file says twice, or by what no road traffic does.

import { show } from "../../common/errors.js";
import { median } from "../median.js";
import { lengthOf, type Move } from "../velocity/moves.js";
import { TOP_SPEED, unpackSpeed } from "../velocity/packing.js";
import type { Check, Reading } from "./reading.js";

/** Slower moves do not show which axis is stretched. */
const TELLING_M_PER_S = 3;
const FASTEST_TRAFFIC_KMH = 200;
const SLOWEST_TRAFFIC_KMH = 7;
/** Half a small car's. */
const LEAST_AREA_M2 = 4;
const USUAL_UNITS = {
  timeS: [1e-9, 1e-6, 0.001, 0.01, 0.02, 1 / 30, 0.04, 0.05, 0.1, 1, 60, 3600],
  distanceM: [0.001, 0.01, 0.3048, 1, 1000, 1609.344],
} as const;
const SPEED_UNITS = { "km/h": 3.6, mph: 2.237, knots: 1.944, "ft/s": 3.281 } as const;

const total = (moves: readonly Move[], part: (move: Move) => number): number =>
  moves.reduce((sum, move) => sum + part(move), 0);
const saidM = ({ saidMPerS, seconds }: Move): number => saidMPerS * seconds;
const isTelling = ({ saidMPerS }: Move): boolean => saidMPerS >= TELLING_M_PER_S;
const isNear = (a: number, b: number, share = 0.08): boolean => Math.abs(a / b - 1) < share;
const rounded = (value: number, digits = 2): number => Number(value.toPrecision(digits));

function advice({ log }: Reading, forTable: string): string {
  return log.tableUnits ? forTable : "This format is in seconds and metres: mend what wrote it.";
}

/** With latitude in x and longitude in y, each is stretched by the other's scale. */
const swappedDegrees: Check = ({ log, coordinates, moves }) => {
  const { x = 0, y = 0 } = log.movement.first ?? {};
  if (coordinates !== "degrees" || Math.abs(x) > 90) return undefined;
  const [cosX, cosY] = [x, y].map((degrees) => Math.cos((degrees * Math.PI) / 180));
  const telling = moves.flat().filter(isTelling);
  const misfit = (length: (move: Move) => number): number =>
    total(telling, (move) => Math.abs(length(move) - saidM(move))) / total(telling, saidM);
  const asRead = misfit(lengthOf);
  const swapped = misfit(({ dxM, dyM }) => Math.hypot(dxM / cosY, dyM * cosX));
  if (!(asRead > 0.08 && swapped < Math.min(0.15, 0.6 * asRead))) return undefined;
  return (
    "x is read as longitude, but the file's speeds fit the movement only if x is the latitude. " +
    "Then distances are wrong: swap the two, as in --columns x=y,y=x."
  );
};

/** For a disagreement that no ratio describes. */
function describeExtreme({ moves, speedRatio }: Reading, stated: string): string | undefined {
  if (speedRatio === 0) return `Vehicles stand still, though ${stated} say that they move.`;
  if (speedRatio === Infinity) return `Vehicles move, though ${stated} are 0.`;
  const topMPerS = Math.floor(unpackSpeed(TOP_SPEED));
  const said = moves.flatMap((all) => all.filter(isTelling).map(({ saidMPerS }) => saidMPerS));
  return median(said) > topMPerS
    ? `Vehicles move more slowly than ${stated} say, which are over ${topMPerS} m/s. Check their unit.`
    : undefined;
}

const speedAgainstMovement: Check = (reading) => {
  const { log, speedRatio: ratio } = reading;
  if (ratio === undefined) return undefined;
  const columns = log.speedColumns.map((name) => show(name)).join(" and ");
  const stated = `the file's speeds${columns && ` in ${columns}`}`;
  const extreme = describeExtreme(reading, stated);
  if (extreme) return `${extreme} The speed is estimated from the positions instead.`;
  const { timeS = 1, distanceM = 1 } = log.tableUnits ?? {};
  const [time, distance] = [
    USUAL_UNITS.timeS.find((unit) => isNear(timeS * ratio, unit)),
    USUAL_UNITS.distanceM.find((unit) => isNear(distanceM / ratio, unit)),
  ];
  const [speed] = Object.entries(SPEED_UNITS).find(([, per]) => isNear(1 / ratio, per, 0.04)) ?? [];
  const remedy = speed
    ? `If it is that of speed, the scene is right: name the column "speed (${speed})". Otherwise give`
    : "Give";
  return (
    `Vehicles move ${rounded(ratio)} times as fast as ${stated} say, so a unit of time, distance or speed is wrong. ` +
    advice(
      reading,
      `${remedy} --time-unit ${time ? rounded(time, 6) : rounded(timeS * ratio)} or --distance-unit ${distance ?? rounded(distanceM / ratio)}, whichever is true.`,
    )
  );
};

function otherUnits(reading: Reading): string {
  const { first } = reading.log.movement;
  const mayBeSwapped = first && Math.abs(first.x) <= 90 && Math.abs(first.y) > 90;
  return advice(
    reading,
    mayBeSwapped && Math.abs(first.y) <= 180
      ? "If x is a latitude and y a longitude, swap them, as in --columns x=y,y=x. If they are km, give --distance-unit 1000."
      : "If x and y are km, give --distance-unit 1000. If time is in ms or frames, give --time-unit, such as 0.001.",
  );
}

const tooCrowded: Check = (reading) => {
  const { stays, sizeM } = reading;
  const { fromMs } = stays[stays.length >> 1] ?? { fromMs: 0 };
  const present = stays.filter((stay) => stay.fromMs <= fromMs && stay.toMs >= fromMs).length;
  const [widthM, heightM] = sizeM;
  if (present * LEAST_AREA_M2 <= (widthM + 3) * (heightM + 3)) return undefined;
  return `${present} vehicles do not fit into a scene of ${rounded(widthM)} by ${rounded(heightM)} m, so the unit of distance may not be metres. ${otherUnits(reading)}`;
};

const speedsKmh = ({ moves }: Reading): number[] =>
  moves.map((all) => (3.6 * total(all, lengthOf)) / total(all, ({ seconds }) => seconds));

/** Formats with fixed units are spared, since people also make them for nodes that walk. */
const tooSlow: Check = (reading) => {
  if (!reading.log.tableUnits) return undefined;
  const fastestKmh = Math.max(0, ...speedsKmh(reading));
  const fileAgrees = reading.moves.flat().some(({ saidMPerS }) => saidMPerS >= 0);
  if (fastestKmh === 0 || fastestKmh >= SLOWEST_TRAFFIC_KMH || fileAgrees) return undefined;
  return `Vehicles make ${rounded(fastestKmh)} km/h at most, so a unit of time or distance may be wrong. ${otherUnits(reading)}`;
};

const tooFast: Check = (reading) => {
  const usualKmh = median(speedsKmh(reading));
  if (!(usualKmh > FASTEST_TRAFFIC_KMH)) return undefined;
  return (
    `The speeds are too high for road traffic, at ${rounded(usualKmh)} km/h. Check the units of time and distance. ` +
    advice(
      reading,
      "--time-unit and --distance-unit set them, as in --distance-unit 0.3048 for feet.",
    )
  );
};

/** One wrong unit trips several of these, so only the first speaks. It knows most. */
export const wrongUnit: Check = (reading) =>
  swappedDegrees(reading) ??
  speedAgainstMovement(reading) ??
  tooCrowded(reading) ??
  tooSlow(reading) ??
  tooFast(reading);
