import { plural, show } from "../../common/errors.js";
import { LEAP_MS } from "../sample-log.js";
import type { Stay } from "../stays.js";
import type { Check } from "./reading.js";

/** A time with traffic. `track` is its first. */
type BusyPeriod = { -readonly [Key in keyof Stay]: Stay[Key] };

function busyPeriodsOf(stays: readonly Stay[], pauseMs: number): BusyPeriod[] {
  const periods: BusyPeriod[] = [];
  for (const stay of stays) {
    const last = periods.at(-1);
    if (last && stay.fromMs - last.toMs <= pauseMs) {
      last.toMs = Math.max(last.toMs, stay.toMs);
      last.samples += stay.samples;
    } else {
      periods.push({ ...stay });
    }
  }
  return periods;
}

/** One record with a wrong time stretches a trace, and a replay then runs mostly on an empty road. */
export const strayTimes: Check = ({ log, tracks, stays, beginMs, periodS }) => {
  const periods = busyPeriodsOf(stays, Math.max(LEAP_MS, 3000 * (periodS ?? 0)));
  if (periods.length < 2) return undefined;
  const busyMs = periods.reduce((sum, { fromMs, toMs }) => sum + toMs - fromMs, 0);
  const emptyMs = periods[periods.length - 1].toMs - periods[0].fromMs - busyMs;
  if (emptyMs <= busyMs) return undefined;
  const main = periods.reduce((a, b) => (b.samples > a.samples ? b : a));
  const strays = periods.filter((period) => period !== main);
  const records = strays.reduce((sum, { samples }) => sum + samples, 0);
  const { track, fromMs, toMs } = strays[0];
  const leap = log.leaps.find(
    ({ timeMs }) => timeMs >= beginMs + fromMs && timeMs <= beginMs + toMs,
  );
  const [strayS, fromS, toS] = [fromMs, main.fromMs, main.toMs].map((ms) =>
    log.toSeconds(beginMs + ms),
  );
  return (
    `The road is empty for ${Math.round(emptyMs / 1000)} s, because of ${plural(records, "record")} far in time from the rest ` +
    `(first: ${leap ? `${leap.where}, ` : ""}${show(tracks.ids[track])} at ${strayS} s). ` +
    `Mend stray times, or give --begin ${fromS} --end ${toS}.`
  );
};
