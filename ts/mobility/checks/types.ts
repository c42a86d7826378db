import { listTypes } from "../vehicle-types.js";
import type { Check } from "./reading.js";

const NO_MOTOR_TRAFFIC = /bike|cycl|scooter|(?<![a-z])(tram|rail|train|ship|static)/i;
const MOTORBIKE = /motor/i;

/** Says what --types chose. Without it, names the types that a study of cars may not want. */
export const typesRead: Check = ({ log, types }) => {
  const names = Object.keys(types);
  const doubtful = names.filter((name) => NO_MOTOR_TRAFFIC.test(name) && !MOTORBIKE.test(name));
  return (
    log.types.describeChoice() ??
    (doubtful.length > 0
      ? `The type ${listTypes(doubtful)} counts as a vehicle, and sends like any other. --types chooses among ${listTypes(names)}.`
      : undefined)
  );
};
