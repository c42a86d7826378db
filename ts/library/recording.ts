// Sends a run's events to a file, to a listener, or to both.
import { dirname, extname, resolve } from "node:path";
import { checkIds, matchesId, requireIds } from "../analysis/analyzer/filters.js";
import { expected, InputError, show, suggest } from "../common/errors.js";
import { Draft, prepareFolder } from "../common/files.js";
import { checkPath } from "../common/parameter.js";
import { checkSpan } from "../common/span.js";
import { VERSION } from "../common/version.js";
import type { EventTap, Job } from "../engine/job.js";
import { sidelinkKindOf, splitMac } from "../engine/mac-text.js";
import { EVENT_KINDS, type EventKind } from "../engine/names.js";
import {
  type Encoder,
  EVENTS_FORMAT,
  type EventBatch,
  type EventHeader,
  KIND,
  type RunHeader,
} from "../events/batch.js";
import { runHeaders } from "../events/run-headers.js";
import type { ScenarioRecord } from "../results/results.js";
import { trackNames } from "../scenario/layout.js";
import type { Grid } from "../scenario/scenario.js";

export interface EventOptions {
  /** A file for the events. Its extension picks the format: .arrow, .csv, .tr or .pcap. */
  readonly events?: string | undefined;
  /** Gets each batch, in order. The simulation waits for a promise that it returns. */
  readonly onEvents?: ((batch: EventBatch) => void | Promise<void>) | undefined;
  readonly eventKinds?: readonly EventKind[] | undefined;
  /** Events in which one of these ids is the sender or the receiver. */
  readonly eventVehicles?: readonly string[] | undefined;
  /** From and to, in seconds of the trace's own time. */
  readonly eventTime?: readonly [number, number] | undefined;
}

export const EVENT_KEYS: readonly string[] = [
  "events",
  "onEvents",
  "eventKinds",
  "eventVehicles",
  "eventTime",
];

const ENCODERS: Readonly<
  Record<string, (header: EventHeader, ids: readonly string[]) => Promise<Encoder>>
> = {
  ".arrow": async (header, ids) =>
    new (await import("../events/arrow-file.js")).ArrowEncoder(header, ids),
  ".csv": async (header, ids) =>
    new (await import("../events/csv-file.js")).CsvEncoder(header, ids),
  ".tr": async (header) => new (await import("../events/text-file.js")).TextEncoder(header),
  ".pcap": async (header) => new (await import("../events/pcap-file.js")).PcapEncoder(header),
};

const formatOf = (path: string | undefined): string => extname(path ?? "").toLowerCase();

interface NamedMacs {
  readonly mac?: unknown;
  readonly rules?: object | undefined;
  readonly protocols?: object | undefined;
}

/** It goes by the MACs' names, so that no trace is read first. A user's plug-in may have any name. */
function checkPcap({ eventKinds, mac, rules, protocols }: EventOptions & NamedMacs): void {
  if (eventKinds && !eventKinds.includes("send"))
    throw new InputError("A pcap file holds sent frames. Add send to --event-kinds.");
  const sidelink = [mac]
    .flat()
    .flatMap((text) => (typeof text === "string" ? splitMac(text).kind : []))
    .filter((kind) => !Object.hasOwn({ ...rules, ...protocols }, kind))
    .find(sidelinkKindOf);
  if (sidelink !== undefined) {
    throw new InputError(
      `--events: a pcap file holds 802.11 frames, and ${show(sidelink)} sends none. Write the events as .arrow, .csv or .tr.`,
    );
  }
}

export function checkEventOptions(options: EventOptions & NamedMacs): void {
  const { events, onEvents, eventKinds, eventVehicles, eventTime } = options;
  if (events !== undefined && !Object.hasOwn(ENCODERS, formatOf(checkPath(events, "events")))) {
    throw new InputError(
      `--events ${show(events)}: the extension picks the format. End the name in ${Object.keys(ENCODERS).join(", ")}.`,
    );
  }
  if (
    events === undefined &&
    !onEvents &&
    (eventKinds ?? eventVehicles ?? eventTime) !== undefined
  ) {
    throw new InputError("Events are selected, but go nowhere. Add --events FILE.");
  }
  if (eventKinds !== undefined && !(Array.isArray(eventKinds) && eventKinds.length > 0))
    throw expected("eventKinds", "a list of kinds", eventKinds);
  for (const kind of eventKinds ?? []) {
    if (!EVENT_KINDS.includes(kind))
      throw new InputError(
        `--event-kinds: there is no kind ${show(kind)}. ${suggest(typeof kind === "string" ? kind : "", EVENT_KINDS)}`,
      );
  }
  if (formatOf(events) === ".pcap") checkPcap(options);
  if (eventVehicles !== undefined) checkIds(eventVehicles, "eventVehicles");
  if (eventTime !== undefined) checkSpan(eventTime, "eventTime");
}

type Tap = (job: Job) => EventTap | undefined;

/** `jobs` are those that `work` will run, in order, each with the tap that it gets for it. */
export async function recording<T>(
  options: EventOptions,
  about: { scenario: ScenarioRecord; warnings: readonly string[]; jobs: () => Iterable<Job> },
  work: (tap: Tap) => Promise<T>,
): Promise<T> {
  const { events: path, onEvents, eventVehicles, eventTime } = options;
  if (path === undefined && !onEvents) return work(() => undefined);
  const kinds =
    options.eventKinds ??
    (formatOf(path) === ".pcap" && !onEvents ? ["send" as const] : EVENT_KINDS);
  const runs: RunHeader[] = [];
  let ids: string[] = [];
  for (const job of about.jobs()) {
    runs.push(...runHeaders(job));
    if (job.scenario.layout.firstSample.length - 1 > ids.length)
      ids = trackNames(job.scenario.layout);
  }
  const chosen = eventVehicles === undefined ? undefined : checkIds(eventVehicles, "eventVehicles");
  requireIds(chosen ?? [], ids, "--event-vehicles");
  const windowOf = ({ beginS }: Grid): number[] =>
    (eventTime ?? [-Infinity, Infinity]).map((timeS) =>
      Math.max(-1, Math.min(1e18, Math.round((timeS - beginS) * 1e6) * 1000)),
    );
  const { beginS, cycles, cycleNs } = runs[0].grid;
  const [fromNs, toNs] = windowOf(runs[0].grid);
  if (toNs <= 0 || fromNs >= cycles * cycleNs) {
    throw new InputError(
      `--event-time misses the run, which lasts from ${beginS} to ${beginS + (cycles * cycleNs) / 1e9} s. Choose times in it.`,
    );
  }
  const isPartial = (chosen ?? eventTime) !== undefined;
  const header = {
    format: EVENTS_FORMAT,
    version: VERSION,
    scenario: about.scenario,
    warnings: about.warnings,
    runs,
    kinds,
    isPartial,
  };
  if (path !== undefined && resolve(path) === resolve(String(about.scenario.trace))) {
    throw new InputError(
      `--events ${show(path)} would replace the trace itself. Choose another name.`,
    );
  }
  const encoder = await ENCODERS[formatOf(path)]?.(header, ids);
  if (path !== undefined) await prepareFolder(dirname(path));
  const draft = path === undefined ? undefined : await Draft.open(path);

  let nextRun = 0;
  const tap: Tap = (job) => {
    const firstRun = nextRun;
    nextRun += job.macs.length;
    const names = ids.slice(0, job.scenario.layout.firstSample.length - 1);
    const [fromNs, toNs] = windowOf(job.scenario.grid);
    return {
      kinds: kinds.reduce((bits, kind) => bits | (1 << KIND[kind]), 0),
      vehicles: chosen && Uint8Array.from(names, (name) => Number(matchesId(name, chosen))),
      fromNs,
      toNs,
      take: async ({ mac, round, events }): Promise<void> => {
        const batch: EventBatch = {
          ...events,
          run: firstRun + mac,
          mac: job.macs[mac].name,
          round,
          ids: names,
        };
        await draft?.write(encoder.encode(batch));
        await onEvents?.(batch);
      },
    };
  };
  try {
    await draft?.write(encoder.begin());
    const value = await work(tap);
    await draft?.write(encoder.end());
    await draft?.commit();
    return value;
  } catch (error) {
    await draft?.discard();
    throw error;
  }
}
