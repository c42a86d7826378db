// The counts and sums of one batch, as arquero queries.
import { type ColumnTable, op, table } from "arquero";
import { bucketStartUs, DELAY_BUCKETS, SERIES } from "../../engine/names.js";
import type { Tallies, Tally } from "../../engine/sums.js";

/** Rows that pass the filters, gathered by the pass over a batch. */
export class Selected {
  /** One for each receiver of a packet. `outcome` is (cause + 1) × bins + bin, with cause -1 for a reception. */
  readonly attempts: Record<"outcome" | "cell" | "lost", Int32Array>;
  attemptCount = 0;
  readonly packets: Record<"period" | "generated" | "intensity" | "estimate", number[]> = {
    period: [],
    generated: [],
    intensity: [],
    estimate: [],
  };
  readonly sends: Record<"delayNs" | "airtimeNs", number[]> = { delayNs: [], airtimeNs: [] };

  constructor(events: number) {
    this.attempts = {
      outcome: new Int32Array(events),
      cell: new Int32Array(events),
      lost: new Int32Array(events),
    };
  }
}

function rows<K extends string>(result: ColumnTable): Record<K, number>[] {
  return result.objects() as Record<K, number>[];
}

export function bucketOf(delayNs: number): number {
  let [low, high] = [0, DELAY_BUCKETS];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (bucketStartUs(middle) * 1000 <= delayNs) low = middle;
    else high = middle;
  }
  return low;
}

export function addTotals(selected: Selected, tally: Tally, pooled: Tallies): void {
  const bins = tally.attemptsByBin.length;
  const attempts = table(
    Object.entries(selected.attempts).map(([name, column]) => [
      name,
      column.subarray(0, selected.attemptCount),
    ]),
  );
  for (const { outcome, count } of rows<"outcome" | "count">(attempts.groupby("outcome").count())) {
    tally.attemptsByBin[outcome % bins] += count;
    if (outcome >= bins) tally.lostByBin[outcome - bins] += count;
  }
  const cells = attempts.groupby("cell").rollup({ count: op.count(), lost: op.sum("lost") });
  for (const { cell, count, lost } of rows<"cell" | "count" | "lost">(cells)) {
    pooled.lossMap[2 * cell] += count;
    pooled.lossMap[2 * cell + 1] += lost;
  }

  const periods = table(selected.packets)
    .groupby("period")
    .rollup({
      generated: op.sum("generated"),
      intensitySum: op.sum("intensity"),
      estimateSum: op.sum("estimate"),
    });
  for (const row of rows<"period" | "generated" | "intensitySum" | "estimateSum">(periods)) {
    for (const name of ["generated", "intensitySum", "estimateSum"] as const) {
      tally[name] += row[name];
      pooled.series[row.period * SERIES.columns + SERIES[name]] += row[name];
    }
  }

  const buckets = table({ ...selected.sends, bucket: selected.sends.delayNs.map(bucketOf) })
    .groupby("bucket")
    .rollup({ count: op.count(), sumNs: op.sum("delayNs") });
  for (const { bucket, count, sumNs } of rows<"bucket" | "count" | "sumNs">(buckets)) {
    tally.sent += count;
    tally.delaySumNs += sumNs;
    pooled.delays[bucket] += count;
  }
  for (const [i, airtimeNs] of selected.sends.airtimeNs.entries()) {
    tally.airtimeSumNs = (tally.airtimeSumNs ?? 0) + airtimeNs;
    if (pooled.overallDelays)
      pooled.overallDelays[bucketOf(selected.sends.delayNs[i] + airtimeNs)]++;
  }
}
