// The points of a campaign: every combination of its axes, the last one varying fastest.

import { InputError } from "../common/errors.js";
import { expandSeries } from "../engine/mac-text.js";
import { REPLAY_MACS, type ReplayOptions, RUN_MACS, type RunOptions } from "../library/plan.js";
import { READ_KEYS, READ_SETTINGS } from "../mobility/read.js";
import type { MetricName } from "../results/metrics/index.js";
import { DISK_SETTINGS, PHYSICAL_SETTINGS } from "../scenario/radio-settings.js";
import { IDEAL_ONLY } from "../scenario/receiver.js";
import { MOST_POINTS, ROAD_SETTINGS, SETTINGS } from "../scenario/settings.js";
import type { Campaign } from "./campaign-file.js";

export interface Point {
  /** Its value on each axis other than `vehicles`, by flag name. */
  readonly labels: Readonly<Record<string, number | string>>;
  readonly options: ReplayOptions & Partial<RunOptions> & { readonly trace?: string };
  readonly rounds: number;
  readonly macs: number;
}

/** Add rounds until every MAC's interval is this narrow. */
export interface Target {
  readonly metric: MetricName;
  readonly ci95: number;
  readonly maxRounds: number;
}

const NOT_OPTIONS: readonly string[] = ["mac", "threads", "targetCi", "targetMetric", "maxRounds"];
const DEFAULT_MAX_ROUNDS = 1000;

export function single(campaign: Campaign, name: string): unknown {
  return campaign.entries.get(name)?.values[0].value;
}

export function targetOf(campaign: Campaign): Target | undefined {
  const ci95 = single(campaign, "target-ci");
  const stray = campaign.entries.get("target-metric") ?? campaign.entries.get("max-rounds");
  if (typeof ci95 !== "number") {
    if (stray) throw new InputError(`${stray.where}: this has no effect alone. Add target-ci.`);
    return undefined;
  }
  return {
    ci95,
    metric: (single(campaign, "target-metric") ?? "prr") as MetricName,
    maxRounds: Number(single(campaign, "max-rounds") ?? DEFAULT_MAX_ROUNDS),
  };
}

function checkKind({ entries, file = "campaign" }: Campaign): void {
  const hasTrace = entries.has("trace");
  if (!hasTrace && !entries.has("vehicles"))
    throw new InputError(`${file}: there is nothing to simulate. Give vehicles or trace.`);
  const foreign = hasTrace
    ? ["vehicles", ...Object.keys(ROAD_SETTINGS)]
    : ["model", ...READ_KEYS, ...Object.keys(READ_SETTINGS)];
  const entry = [...entries.values()].find(({ key }) => foreign.includes(key));
  if (entry)
    throw new InputError(
      `${entry.where}: this has no meaning ${hasTrace ? "with" : "without"} a trace. Leave it out.`,
    );
}

type Options = Record<string, unknown>;

/** For each of these settings, the others that have no meaning with a point's value of it. */
const FOREIGN: Readonly<Record<string, (value: unknown) => readonly string[]>> = {
  radio: (radio) =>
    radio === "disk"
      ? [...Object.keys(PHYSICAL_SETTINGS), "errorTable"]
      : Object.keys(DISK_SETTINGS),
  receiver: (receiver) => (receiver === "ns3" ? Object.keys(IDEAL_ONLY) : ["eifsUs"]),
};

/** Where a campaign compares radios or receivers, each point takes only the settings of its own. */
function ownSettings(options: Options, { entries }: Campaign): Options {
  const foreign = Object.entries(FOREIGN).flatMap(([key, keysFor]) =>
    entries.get(key)?.isAxis ? keysFor(options[key]) : [],
  );
  return Object.fromEntries(Object.entries(options).filter(([key]) => !foreign.includes(key)));
}

const countMacs = (macs: readonly string[]): number =>
  macs.flatMap((mac) => expandSeries(mac).texts).length;

export function pointsOf(campaign: Campaign): Point[] {
  checkKind(campaign);
  const { entries } = campaign;
  const macs = entries.get("mac")?.values.map(({ value }) => String(value));
  const axes = [...entries].filter(([, { key }]) => !NOT_OPTIONS.includes(key));
  const size = axes.reduce(
    (product, [, { values }]) => product * values.length,
    countMacs(macs ?? REPLAY_MACS),
  );
  if (size > MOST_POINTS) {
    throw new InputError(
      `${campaign.file ?? "campaign"}: points times MACs make ${size}, and the limit is ${MOST_POINTS}. Split it; the parts can share a folder's saved work.`,
    );
  }
  let points: { labels: Point["labels"]; options: Record<string, unknown> }[] = [
    { labels: {}, options: {} },
  ];
  for (const [name, { key, values, isAxis }] of axes) {
    points = points.flatMap(({ labels, options }) =>
      values.map(({ value, label }) => ({
        labels: isAxis && name !== "vehicles" ? { ...labels, [name]: label } : labels,
        options: { ...options, [key]: value },
      })),
    );
  }
  return points.map(({ labels, options }) => {
    const mac =
      macs ?? (options.trace === undefined || options.model === "domain" ? RUN_MACS : REPLAY_MACS);
    return {
      labels,
      options: { ...ownSettings(options, campaign), mac },
      rounds: Number(options.rounds ?? SETTINGS.rounds.fallback),
      macs: countMacs(mac),
    };
  });
}
