// What vehicles send: when, and of which sizes.
import { expected, InputError } from "../common/errors.js";
import { type Parameter, parseDecimal } from "../common/parameter.js";

export interface TrafficSettings {
  /** The whole MAC frame, or a list of sizes that repeats. With `mbps`, it gives the time on air. */
  readonly bytes?: number | readonly number[] | string | undefined;
  readonly traffic?: "periodic" | "cam" | "aperiodic" | undefined;
  readonly jitterMs?: number | undefined;
  readonly certificateBytes?: number | undefined;
}

const MOST_BYTES = 4095;
const MOST_SIZES = 1000;

export const TRAFFIC_SETTINGS = {
  traffic: {
    name: "traffic",
    help: "when messages are due: each cycle, by ETSI's rules for CAMs, or by 3GPP's aperiodic model",
    fallback: "periodic",
    choices: ["periodic", "cam", "aperiodic"],
  },
  jitterMs: {
    name: "jitter-ms",
    help: "each periodic message comes up to this much early or late (default: none)",
    unit: "ms",
    min: 0,
    max: 5000,
  },
  bytes: {
    name: "bytes",
    help: "size of the MAC frame with its headers, in place of --tx-us; a list such as 300,190,190 repeats",
    min: 1,
    max: MOST_BYTES,
    whole: true,
  },
  certificateBytes: {
    name: "certificate-bytes",
    help: "once a second a message is this much larger (default: none)",
    min: 0,
    max: MOST_BYTES,
    whole: true,
  },
} as const satisfies Record<string, Parameter>;

export function checkSizes(given: unknown, label: string): number[] {
  const list: unknown[] =
    typeof given === "string" ? given.split(",").map(parseDecimal) : Array.from([given].flat());
  const isSize = (size: unknown): size is number =>
    Number.isInteger(size) && Number(size) >= 1 && Number(size) <= MOST_BYTES;
  if (list.length >= 1 && list.length <= MOST_SIZES && list.every(isSize)) return list;
  throw expected(
    label,
    `a whole number from 1 to ${MOST_BYTES}, or a list of up to ${MOST_SIZES} such as 300,190,190`,
    given,
  );
}

/** As results record them. */
export const sizesRecord = (sizes: readonly number[]): number | string =>
  sizes.length === 1 ? sizes[0] : sizes.join();

/** With defaults resolved. */
export interface TrafficRecord {
  readonly bytes: number | string | null;
  readonly traffic: NonNullable<TrafficSettings["traffic"]>;
  readonly jitterMs: number | null;
  readonly certificateBytes: number | null;
}

export interface Traffic {
  readonly settings: TrafficRecord;
  /** The median size. Slots are cut for it. */
  readonly usualBytes: number | null;
  /** For the engine, unless all messages are alike and periodic. */
  readonly part?: { readonly kind: string; readonly values: Record<string, number | string> };
}

/** The part with this jitter in place of its own. `label` says where the jitter was given. */
export function withJitter(
  part: Traffic["part"],
  jitterMs: number,
  rateHz: number,
  label: string,
): Traffic["part"] {
  const {
    kind = "periodic",
    values: { "traffic:jitter-ms": _, "traffic:certificate-bytes": certificate, ...sizes } = {},
  } = part ?? {};
  if (jitterMs > 0 && kind !== "periodic")
    throw new InputError(`${label} has no meaning with --traffic ${kind}. Leave it out.`);
  if (jitterMs > 500 / rateHz)
    throw expected(label, `at most half a cycle, which is ${500 / rateHz}`, jitterMs);
  // Campaigns' keys depend on this order.
  const values = {
    ...sizes,
    ...(jitterMs > 0 && { "traffic:jitter-ms": jitterMs }),
    ...(certificate !== undefined && { "traffic:certificate-bytes": certificate }),
  };
  return kind === "periodic" && Object.keys(values).length === 0 ? undefined : { kind, values };
}

export function buildTraffic(given: TrafficSettings, rateHz: number): Traffic {
  const { traffic = "periodic", jitterMs = 0, certificateBytes = 0 } = given;
  const sizes = given.bytes === undefined ? [] : checkSizes(given.bytes, "bytes");
  if (traffic === "cam" && rateHz !== 10)
    throw new InputError("--traffic cam checks its triggers at 10 Hz. Leave --rate out.");
  if (certificateBytes > 0 && sizes.length === 0)
    throw new InputError("--certificate-bytes needs the size that it adds to. Give --bytes.");
  if (Math.max(...sizes) + certificateBytes > MOST_BYTES)
    throw new InputError(
      `With --certificate-bytes a frame would pass ${MOST_BYTES} bytes. Lower that or --bytes.`,
    );
  const values = {
    ...(sizes.length > 1 && { "traffic:bytes": sizes.join(" ") }),
    ...(certificateBytes > 0 && { "traffic:certificate-bytes": certificateBytes }),
  };
  const part = withJitter({ kind: traffic, values }, jitterMs, rateHz, "--jitter-ms");
  return {
    settings: {
      bytes: sizes.length > 0 ? sizesRecord(sizes) : null,
      traffic,
      jitterMs: jitterMs || null,
      certificateBytes: certificateBytes || null,
    },
    usualBytes: sizes.toSorted((a, b) => a - b)[(sizes.length - 1) >> 1] ?? null,
    ...(part && { part }),
  };
}
