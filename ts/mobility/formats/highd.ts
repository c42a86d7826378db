// highD's NN_tracks.csv.
import type { Recogniser } from "./table/dialect.js";
import { frameS, trackClasses } from "./table/meta-files.js";

export const highd: Recogniser = (header, log, options) => {
  if (!header.hasAll("frame", "id", "x", "y", "width", "height")) return undefined;
  const [id, x, y, width, height] = ["id", "x", "y", "width", "height"].map((key) =>
    header.column(key),
  );
  const { vx, vy } = header.velocity();
  const classes = trackClasses(options);
  log.missesSamples = true;
  return {
    name: "highD",
    columns: {
      time: header.column("frame", frameS(options, log)),
      id,
      x,
      y,
      vx,
      vy: vy && { ...vy, scale: -vy.scale },
    },
    others: [width.index, height.index],
    // From the corner of the bounding box, with y pointing down, to its centre.
    place: (row) => [
      row.number(x.index, "x") + 0.5 * row.number(width.index, "the width"),
      -row.number(y.index, "y") - 0.5 * row.number(height.index, "the height"),
    ],
    vehicleOf: (_, name) => log.vehicle(name),
    typeOf: (_, name) => classes.get(name) ?? "",
  };
};
