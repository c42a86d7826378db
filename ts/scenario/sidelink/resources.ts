// A sidelink channel's subchannels, and how many bytes they hold. The sizes were computed from 3GPP's
// transport block tables, as WiLabV2Xsim has them (Todisco et al., doi 10.1109/ACCESS.2021.3121151).
import { InputError } from "../../common/errors.js";
import { DEFAULTS, MOST_SUBCHANNELS, type SidelinkChoice } from "./parameters.js";

interface Scheme {
  /** The SINR that data needs. */
  readonly sinrDb: number;
  /** In 1, 2, 3... subchannels of 10 blocks. */
  readonly bytes: readonly number[];
}

interface Numerology {
  /** By the bandwidth in MHz. */
  readonly blocks: Readonly<Record<10 | 20, number>>;
  /** By the MCS. */
  readonly schemes: Readonly<Record<number, Scheme>>;
}

const LTE: Numerology = {
  blocks: { 10: 50, 20: 100 },
  schemes: {
    5: { sinrDb: 4.26, bytes: [85, 193, 293, 389, 533, 597, 717, 839, 903, 1063] },
    7: { sinrDb: 7.3, bytes: [121, 277, 421, 549, 749, 839, 967, 1143, 1239, 1479] },
    11: { sinrDb: 11.04, bytes: [173, 389, 597, 775, 1063, 1191, 1431, 1620, 1764, 2124] },
  },
};

const NR_15_KHZ: Numerology = {
  blocks: { 10: 52, 20: 106 },
  schemes: {
    4: { sinrDb: 2.16, bytes: [54, 145, 241, 325, 421, 504, 592, 688, 768, 864] },
    7: { sinrDb: 6.3, bytes: [101, 253, 405, 560, 720, 864, 1024, 1185, 1345, 1473] },
    11: { sinrDb: 9.95, bytes: [141, 357, 576, 800, 1024, 1249, 1473, 1697, 1921, 2112] },
  },
};

const NR_30_KHZ: Numerology = {
  blocks: { 10: 24, 20: 51 },
  schemes: {
    4: { sinrDb: 2.16, bytes: [60, 157, 253, 341, 437] },
    7: { sinrDb: 6.3, bytes: [111, 269, 437, 592, 752] },
    11: { sinrDb: 9.95, bytes: [149, 388, 608, 848, 1089] },
  },
};

const TABULATED_BLOCKS = 10;

export interface Resources {
  readonly subchannels: number;
  readonly subchannelBlocks: number;
  readonly channelBlocks: number;
  /** [L − 1]: the most bytes that L subchannels hold. */
  readonly bytesByWidth: Uint32Array;
}

function numerologyOf({ kind, values }: SidelinkChoice): Numerology {
  return kind === "lte-v2x" ? LTE : values["spacing-khz"] === 15 ? NR_15_KHZ : NR_30_KHZ;
}

export const schemeOf = (choice: SidelinkChoice): Scheme =>
  numerologyOf(choice).schemes[choice.values.mcs];

function subchannelsOf(choice: SidelinkChoice): Omit<Resources, "bytesByWidth"> {
  const { values, label } = choice;
  const channelBlocks = numerologyOf(choice).blocks[values["bandwidth-mhz"]];
  const subchannelBlocks = values["subchannel-blocks"] ?? DEFAULTS["subchannel-blocks"];
  const fitting = Math.min(MOST_SUBCHANNELS, Math.floor(channelBlocks / subchannelBlocks));
  const { subchannels = Math.max(1, fitting) } = values;
  if (subchannels > fitting)
    throw new InputError(
      `${label}: the channel has ${channelBlocks} blocks, and ${subchannels} × ${subchannelBlocks} do not fit. Lower subchannels or subchannel-blocks${values["bandwidth-mhz"] === 10 ? ", or give bandwidth-mhz=20" : ""}.`,
    );
  return { subchannels, subchannelBlocks, channelBlocks };
}

function fitsNone({ values, label }: SidelinkChoice, bytes: number, most: number): InputError {
  const remedies = [
    ...(values.mcs < 11 ? ["a higher mcs"] : []),
    ...(values["bandwidth-mhz"] === 10 ? ["bandwidth-mhz=20"] : []),
    ...(values.subchannels === undefined ? [] : ["more subchannels"]),
  ];
  return new InputError(
    `${label}: a message of ${bytes} bytes, with any certificate, fits no resource, since a whole slot holds ${most}. Lower --bytes${remedies.length > 0 ? `, or give ${remedies.join(" or ")}` : ""}.`,
  );
}

/** Refuses a channel in which the largest message has no room. */
export function resourcesOf(choice: SidelinkChoice, largestBytes: number): Resources {
  const { values, label } = choice;
  const channel = subchannelsOf(choice);
  const { width } = values;
  if (width !== undefined) {
    if (width > channel.subchannels)
      throw new InputError(
        `${label}: width=${width} is more than the channel's ${channel.subchannels} subchannels. Lower it.`,
      );
    const bytesByWidth = new Uint32Array(channel.subchannels).fill(largestBytes, width - 1);
    return { ...channel, bytesByWidth };
  }
  if (channel.subchannelBlocks !== TABULATED_BLOCKS)
    throw new InputError(
      `${label}: sizes are known only for subchannels of ${TABULATED_BLOCKS} blocks. Say how many subchannels a message takes, as in width=2.`,
    );
  const bytesByWidth = Uint32Array.from(schemeOf(choice).bytes.slice(0, channel.subchannels));
  const most = bytesByWidth[channel.subchannels - 1];
  if (largestBytes > most) throw fitsNone(choice, largestBytes, most);
  return { ...channel, bytesByWidth };
}
