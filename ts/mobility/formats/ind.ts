// NN_tracks.csv of inD, rounD and exiD, which share their columns.
import { plural } from "../../common/errors.js";
import type { Recogniser } from "./table/dialect.js";
import { frameS, trackClasses } from "./table/meta-files.js";

export const ind: Recogniser = (header, log, options) => {
  if (!header.hasAll("trackid", "frame", "xcenter", "ycenter")) return undefined;
  const length = header.find("length");
  const sizeless = new Set<number>();
  const { speed, vx, vy, heading } = header.velocity();
  const classes = trackClasses(options);
  log.missesSamples = true;
  return {
    name: "inD, rounD or exiD",
    columns: {
      time: header.column("frame", frameS(options, log)),
      id: header.column("trackid"),
      x: header.column("xcenter"),
      y: header.column("ycenter"),
      ...(vx && vy ? { vx, vy } : { speed, heading }),
    },
    others: [length],
    vehicleOf(row, id) {
      const vehicle = log.vehicle(id);
      if (length >= 0 && row.number(length, "the length") === 0) sizeless.add(vehicle);
      return vehicle;
    },
    typeOf: (_, id) => classes.get(id) ?? "",
    finish() {
      for (const vehicle of sizeless) log.excluded.add(vehicle);
      if (sizeless.size === 0) return;
      log.warn(
        `Took ${plural(sizeless.size, "track")} of length 0 for persons. These data give pedestrians and two-wheelers no size.`,
      );
    },
  };
};
