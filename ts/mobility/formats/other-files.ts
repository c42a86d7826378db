// Files that people take for a trace. Each is named, so that the advice fits it.
import type { Input } from "../input.js";
import { headText } from "../lines.js";

/** A line of ns-3's ASCII trace of Wi-Fi or another device, with or without the node's path. */
export const LOOKS_LIKE_NS3 =
  /^[-+dtr] [\d.e+-]+ (?:.*WifiMacHeader|\/NodeList\/\d+\/\S*\$ns3::|ns3::\w+Header )/m;

/** ns-2's formats for wired links, for wireless ones (old and new), and for its animator. */
const LOOKS_LIKE_NS2_PACKETS =
  /^(?:[-+rd] [\d.]+ \d+ \d+ \w+ \d+ [-A-Z]{6,7} |[srfdD] [\d.]+ _\d+_ +[A-Z]{3} |[srfd] -t [\d.]+ -Hs |[Vnl] -t \* )/m;

export interface OtherFile {
  readonly kind: string;
  /** For one who wanted to give vehicles' positions. */
  readonly remedy: string;
  matches(input: Input): boolean;
}

const hasMagic =
  (...hexes: string[]) =>
  (input: Input): boolean =>
    hexes.some((hex) => input.startsWith(...Buffer.from(hex, "hex")));

const hasText =
  (pattern: RegExp) =>
  (input: Input): boolean =>
    pattern.test(headText(input).text);

const UNPACK = "Unpack it, or save it as CSV. Only gzip is read as it is.";
const GIVE_MOVEMENT = "Give the movement file of that run, or a table of time, id, x and y.";

/** Files about packets. The reader of events names those that it cannot read, too. */
export const PACKET_FILES: readonly OtherFile[] = [
  {
    kind: "a packet capture (pcap)",
    remedy: GIVE_MOVEMENT,
    // In either byte order, with times in microseconds or nanoseconds.
    matches: hasMagic("d4c3b2a1", "a1b2c3d4", "4d3cb2a1", "a1b23c4d"),
  },
  { kind: "a packet capture (pcapng)", remedy: GIVE_MOVEMENT, matches: hasMagic("0a0d0d0a") },
  {
    kind: "a packet trace of ns-2",
    remedy: "Give the movement file of that run, with its setdest lines.",
    matches: hasText(LOOKS_LIKE_NS2_PACKETS),
  },
];

const OTHER_FILES: readonly OtherFile[] = [
  { kind: "a zip archive or a spreadsheet", remedy: UNPACK, matches: hasMagic("504b0304") },
  { kind: "an old Excel workbook", remedy: "Save it as CSV.", matches: hasMagic("d0cf11e0") },
  { kind: "compressed with bzip2", remedy: UNPACK, matches: hasMagic("425a68") },
  { kind: "compressed with xz", remedy: UNPACK, matches: hasMagic("fd377a") },
  { kind: "compressed with zstd", remedy: UNPACK, matches: hasMagic("28b52ffd") },
  { kind: "compressed twice", remedy: UNPACK, matches: hasMagic("1f8b") },
  {
    kind: "a Git LFS pointer, not the data",
    remedy: "Fetch that with git lfs pull, in the repository.",
    matches: hasText(/^\s*version https:\/\/git-lfs\./),
  },
  {
    kind: "an SQLite database",
    remedy: "Export a table of time, id, x and y as CSV. In OMNeT++, record vectors as text.",
    matches: hasText(/^SQLite format 3/),
  },
  {
    kind: "an Arrow file",
    remedy: "Give events of cidc-sim to cidc analyze, and save positions as Parquet or CSV.",
    matches: hasText(/^ARROW1/),
  },
  ...PACKET_FILES,
  {
    kind: "a packet trace of ns-3, without positions",
    remedy: "Give it to cidc analyze, with the movement file as --mobility.",
    matches: hasText(LOOKS_LIKE_NS3),
  },
  {
    kind: "binary data, and not a mobility trace in a known format",
    remedy: "Give a trace as text or Parquet, gzipped or not.",
    // Text that a crash cut off may end in zeros, so only the start counts.
    matches: (input) =>
      !hasText(/^PAR1/)(input) &&
      input.head.subarray(0, 256).filter((byte) => byte < 9 || (byte > 13 && byte < 26)).length > 3,
  },
];

export function findOtherFile(input: Input): OtherFile | undefined {
  return OTHER_FILES.find(({ matches }) => matches(input));
}
