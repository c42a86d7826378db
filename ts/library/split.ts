// Applies `--split` to a job, and says why where a very large scene must run whole.
import { InputError, show } from "../common/errors.js";
import type { Job } from "../engine/job.js";
import { hasScript } from "../engine/macs.js";
import { LONGEST_WHOLE_ROAD_M } from "../scenario/layout.js";
import { SETTINGS, type Settings, VEHICLES } from "../scenario/settings.js";
import { isVeryLarge, needsSplit, splitOf } from "../scenario/split/split.js";
import type { EventOptions } from "./recording.js";

/** Why a scene runs whole, and what would let it be split. */
interface Obstacle {
  readonly cause: string;
  readonly remedy: string;
}

const ONE_DOMAIN = { cause: "one collision domain has no regions", remedy: "Add --road-length" };
const OFF = { cause: "--split is off", remedy: "Leave --split out" };
const NS3 = { cause: "ns-3 runs only whole scenes", remedy: "Leave --simulator out" };
const EVENTS = { cause: "events are recorded only in a whole scene", remedy: "Leave --events out" };
const NO_REGIONS = {
  cause: "this one has no regions, as its vehicles reach too much of it or none is in the zone",
  remedy: "Give fewer --cycles, a shorter --range or another --zone",
};

function plugIn({ macs }: Job): Obstacle | undefined {
  const mac = macs.find(hasScript);
  return (
    mac && {
      cause: `--mac ${show(mac.name, 500)} has a protocol of your own, which may relay over any distance`,
      remedy: "Use a built-in MAC or a back-off rule",
    }
  );
}

function tooLarge({ cause, remedy }: Obstacle): InputError {
  const limits = `--vehicles ${VEHICLES.max} and --road-length ${LONGEST_WHOLE_ROAD_M}`;
  return new InputError(
    `A scene beyond ${limits} runs only in regions, but ${cause}. ${remedy}, or stay within those limits.`,
  );
}

export function withSplit(job: Job, options: Settings & EventOptions): Job {
  const { scenario } = job;
  const { layout } = scenario;
  if (layout.kind === "domain" && needsSplit(layout)) throw tooLarge(ONE_DOMAIN);
  if (!isVeryLarge(layout)) return job;
  const hasEvents = (options.events ?? options.onEvents) !== undefined;
  const isOff = (options.split ?? SETTINGS.split.fallback) === "off";
  const forAll = isOff ? OFF : job.simulator ? NS3 : hasEvents ? EVENTS : undefined;
  const split = forAll ? undefined : splitOf(scenario);
  const obstacle = forAll ?? (split ? plugIn(job) : NO_REGIONS);
  if (obstacle && needsSplit(layout)) throw tooLarge(obstacle);
  const isNews = obstacle && obstacle !== OFF && obstacle !== NO_REGIONS;
  const warnings = isNews
    ? [
        `This very large scene runs whole, which takes more time and memory, because ${obstacle.cause}. ${obstacle.remedy} to have it split, or give --split off.`,
      ]
    : [];
  return {
    ...job,
    scenario: {
      ...scenario,
      ...(split && { split }),
      settings: { ...scenario.settings, split: forAll ? "off" : "auto" },
      warnings: [...scenario.warnings, ...warnings],
    },
  };
}
