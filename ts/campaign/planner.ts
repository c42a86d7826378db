// From points to jobs for the engine, and to the keys under which their work is kept.
import { resolve } from "node:path";
import { InputError } from "../common/errors.js";
import type { TaskOptions } from "../common/task.js";
import type { Job } from "../engine/job.js";
import { rulePath } from "../engine/mac-text.js";
import { parseMacs } from "../engine/macs.js";
import type { NamedPlugIns, PlugIn, Rules } from "../engine/rules.js";
import { planDomain, withoutMeasuredDelta } from "../library/domain-replay.js";
import { planReplay, planRun } from "../library/plan.js";
import { loadPlugIns } from "../library/plug-ins.js";
import { READ_KEYS, READ_SETTINGS, readOptionsOf, readTrace } from "../mobility/read.js";
import type { Trace } from "../mobility/trace.js";
import { LONGEST_WHOLE_ROAD_M } from "../scenario/layout.js";
import { LEAST_SPLIT_VEHICLES } from "../scenario/split/split.js";
import type { Campaign } from "./campaign-file.js";
import type { Point } from "./grid.js";

/** The settings that decide which trace is read, and how. */
const TRACE_KEYS: readonly string[] = ["trace", ...READ_KEYS, ...Object.keys(READ_SETTINGS)];

function located(where: string, error: unknown): unknown {
  return error instanceof InputError ? new InputError(`${where}: ${error.message}`) : error;
}

export class Planner {
  readonly warnings = new Set<string>();
  loadSeconds = 0;
  private readonly traces = new Map<string, Trace>();
  private readonly traceJobs = new Map<Point, Job>();

  private constructor(
    private readonly campaign: Campaign,
    private readonly rules: Rules,
    private readonly task: TaskOptions,
  ) {}

  /** Checks each MAC on its own first, so that a mistake gets its line. */
  static async open(campaign: Campaign, options: NamedPlugIns & TaskOptions): Promise<Planner> {
    const rules = new Map<string, PlugIn>(await loadPlugIns([], options));
    const oneDomain = !["trace", "road-length"].some((name) => campaign.entries.has(name));
    for (const { value, where } of ["others", "mac"].flatMap(
      (name) => campaign.entries.get(name)?.values ?? [],
    )) {
      const path = rulePath(String(value));
      try {
        for (const rule of (await loadPlugIns(path && resolve(campaign.folder, path))).values())
          rules.set(String(path), rule);
        parseMacs(String(value), {
          oneDomain,
          rateHz: Infinity,
          rules,
          folder: campaign.folder,
          ...(campaign.entries.has("model") && { measured: new Float64Array(1) }),
        });
      } catch (error) {
        throw located(where, error);
      }
    }
    return new Planner(campaign, rules, options);
  }

  /** Jobs on traces are kept. The others are cheap to make again, and large ones would fill the memory. */
  async job(point: Point): Promise<Job> {
    const { options, labels } = point;
    try {
      const job =
        options.trace === undefined
          ? planRun(Number(options.vehicles), options, this.rules, this.campaign.folder)
          : await this.traceJob(point, options.trace);
      for (const warning of job.scenario.warnings) this.warn(warning);
      return job;
    } catch (error) {
      const at = Object.entries({
        ...(options.vehicles && { vehicles: options.vehicles }),
        ...labels,
      }).map((pair) => pair.join(" "));
      throw located([this.campaign.file ?? "campaign", ...at].join(", "), error);
    }
  }

  /**
   * Whether the point may have regions that shards can share. Among several traces none has, or each
   * shard would have to read them all to number its parts.
   */
  async mayShareRegions(point: Point): Promise<boolean> {
    const { split, trace, model, vehicles, roadLengthM } = point.options;
    if (split === "off" || model === "domain") return false;
    if (trace === undefined)
      return (
        roadLengthM !== undefined &&
        (Number(vehicles) >= LEAST_SPLIT_VEHICLES || roadLengthM > LONGEST_WHOLE_ROAD_M)
      );
    const readings = [...this.campaign.entries.values()].filter(({ key }) =>
      TRACE_KEYS.includes(key),
    );
    if (readings.some(({ isAxis }) => isAxis)) return false;
    // The first reading goes through job(), which says where in the campaign a fault is.
    if (this.traces.size === 0) await this.job(point);
    return (await this.trace(trace, point)).vehicles >= LEAST_SPLIT_VEHICLES;
  }

  private warn(warning: string): void {
    if (!this.warnings.has(warning)) this.task.onWarning?.(warning);
    this.warnings.add(warning);
  }

  private async traceJob(point: Point, name: string): Promise<Job> {
    const known = this.traceJobs.get(point);
    if (known) return known;
    const { options } = point;
    const trace = await this.trace(name, point);
    const onRoad =
      options.model === "domain" ? (withoutMeasuredDelta(options.mac) as string[]) : options.mac;
    const road = planReplay(trace, { ...options, mac: onRoad }, this.rules, this.campaign.folder);
    for (const warning of road.scenario.warnings) this.warn(warning);
    const job =
      options.model === "domain"
        ? (
            await planDomain(
              trace,
              road,
              { ...options, mac: options.mac, signal: this.task.signal },
              this.rules,
            )
          ).job
        : road;
    this.traceJobs.set(point, job);
    return job;
  }

  private async trace(name: string, { options }: Point): Promise<Trace> {
    const inFolder = (path: string): string => resolve(this.campaign.folder, path);
    const reading = readOptionsOf({
      ...options,
      activity: options.activity && inFolder(options.activity),
    });
    const key = JSON.stringify([inFolder(name), reading]);
    let trace = this.traces.get(key);
    if (!trace) {
      const began = performance.now();
      trace = await readTrace(inFolder(name), {
        ...reading,
        signal: this.task.signal,
        onProgress: this.task.onProgress,
      });
      this.loadSeconds += (performance.now() - began) / 1000;
      this.traces.set(key, trace);
      for (const warning of trace.warnings) this.warn(`${name}: ${warning}`);
    }
    return trace;
  }
}
