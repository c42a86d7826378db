/** What a trace may hold. docs/traces.md states the same. */
export const LIMITS = {
  records: 200_000_000,
  vehicles: 4_000_000,
  steps: 20_000_000,
  /** Further types of vehicle count as none, unless --types names them. */
  types: 1000,
  idBytes: 256,
  /** One XML tag or comment, or one line of text. */
  itemBytes: 4 << 20,
  attributes: 256,
  depth: 32,
  /** Commands of an ns-2 file with true waypoints, which are all held in memory. */
  waypoints: 10_000_000,
  /** Of an OMNeT++ file, in the time window. They are held in memory too. */
  vectorEntries: 50_000_000,
  rowGroupRows: 10_000_000,
  streamedParquetBytes: 1024 << 20,
  spanDays: 24,
  extentKm: 2000,
} as const;

/** A fault in a file. The reader that catches it adds the file's name and the line. */
export class Misread extends Error {}
