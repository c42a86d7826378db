// The public library. Everything here is promised to later releases; nothing else is.

export type { Claim } from "./analysis/claims.js";
export { type Inspection, type InspectOptions, inspect } from "./analysis/inspection.js";
export {
  cancelSweep,
  type SlurmOptions,
  type Submission,
  submitSweep,
} from "./campaign/slurm.js";
export { type SweepOptions, type SweepResults, sweep, sweepShard } from "./campaign/sweep.js";
export { InputError } from "./common/errors.js";
export type { Progress } from "./common/task.js";
export { EVENT_KINDS, LOSS_CAUSES } from "./engine/names.js";
export type { RuleFunction, RuleModule } from "./engine/rules.js";
export type { DeclaredMetrics } from "./engine/script/declared-metrics.js";
export type {
  Decision,
  Interval,
  Protocol,
  ProtocolVehicle,
  Reception,
  Receptions,
  RunSettings,
  Station,
  View,
} from "./engine/script/protocol.js";
export type { ProtocolModule } from "./engine/script/protocol-function.js";
export type { EventBatch } from "./events/batch.js";
export { type AnalyzeOptions, analyze } from "./library/analyze.js";
export { loadResults } from "./library/load-results.js";
export { type PaperOptions, type PaperResults, paper } from "./library/paper.js";
export type { ReplayOptions, RunOptions } from "./library/plan.js";
export { plot } from "./library/plot.js";
export type { PlotOptions } from "./library/plot-options.js";
export { replay } from "./library/replay.js";
export { run } from "./library/run.js";
export { type SaveOptions, saveInspection, saveResults } from "./library/save.js";
export { type TimelineOptions, timeline } from "./library/timeline.js";
export { type ReadOptions, readTrace } from "./mobility/read.js";
export type { Trace } from "./mobility/trace.js";
export type { MetricName } from "./results/metrics/index.js";
export type { Metrics, Result, Results } from "./results/results.js";
export type { Estimate } from "./results/statistics.js";
export { approximateIntensity, type DelaySolution, solveDelay } from "./theory/delay.js";
export type { Load } from "./theory/load.js";
export { collisionUpperBound, packetToSlotRatio, saturationVehicles } from "./theory/ratio.js";
export { type SteadyState, solveSteadyState, transitionMatrix } from "./theory/steady-state.js";
export { type Prediction, type Theory, type TheoryOptions, theory } from "./theory/theory.js";
