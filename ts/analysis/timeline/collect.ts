// From an event trace to a timeline for each of its MACs.
import { InputError } from "../../common/errors.js";
import type { EventSource } from "../../events/batch.js";
import { Misread } from "../../mobility/limits.js";
import { type Contention, ContentionCollector } from "./contention.js";
import { ResourceCollector, type ResourceGrid } from "./resources.js";
import type { TimelineWindow } from "./window.js";

/** One for each MAC that has any activity in the window. */
export async function collectTimelines(
  { header, batches }: EventSource,
  window: TimelineWindow,
  round: number,
): Promise<(Contention | ResourceGrid)[]> {
  const needed = header.runs.every(({ sidelink }) => sidelink) ? ["send"] : ["backoff", "send"];
  if (needed.some((kind) => !header.kinds.includes(kind))) {
    throw new Misread(
      `a timeline needs the events ${needed.join(" and ")}. Add them to --event-kinds.`,
    );
  }
  if (round >= header.runs[0].rounds)
    throw new InputError(
      `--round: the rounds are numbered from 0 to ${header.runs[0].rounds - 1}. Choose one.`,
    );
  const collectors = new Map<number, ContentionCollector | ResourceCollector>();
  for await (const batch of batches) {
    if (batch.round > round && batch.run === header.runs.length - 1) break;
    if (batch.round !== round) continue;
    const run = header.runs[batch.run];
    const collector =
      collectors.get(batch.run) ??
      (run.sidelink
        ? new ResourceCollector(header, run, run.sidelink, window, batch.ids)
        : new ContentionCollector(run, window, batch.ids));
    collectors.set(batch.run, collector);
    collector.add(batch);
  }
  const timelines = [...collectors.values()].flatMap((collector) => collector.finish() ?? []);
  if (timelines.length === 0)
    throw new InputError(
      "No chosen vehicle contends in that time. Choose another --begin, or a later --end.",
    );
  return timelines;
}
