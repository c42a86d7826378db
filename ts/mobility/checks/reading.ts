import type { Coordinates } from "../coordinates.js";
import type { Samples } from "../regroup.js";
import type { SampleLog } from "../sample-log.js";
import type { Stay } from "../stays.js";
import type { Tracks } from "../tracks.js";
import type { Stated } from "../velocity/stated.js";

/** What the checks see of a file that has been read. */
export interface Reading extends Stated {
  readonly log: SampleLog;
  readonly coordinates: Coordinates;
  readonly sizeM: Samples["sizeM"];
  readonly types: Samples["types"];
  readonly tracks: Tracks;
  readonly stays: readonly Stay[];
  /** After the log's epoch. The times of tracks and stays count from here. */
  readonly beginMs: number;
  readonly periodS: number | null;
}

/** A warning, or undefined if all is well. */
export type Check = (reading: Reading) => string | undefined;
