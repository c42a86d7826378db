// The public library. Everything here is promised to later releases; nothing else is.
export type { MetricName, Metrics, Result, Results } from "./analysis/results.js";
export type { Estimate } from "./analysis/statistics.js";
export { type SaveOptions, saveResults } from "./campaign/save.js";
export { type ReplayOptions, type RunOptions, replay, run } from "./campaign/simulate.js";
export { InputError } from "./common/errors.js";
export type { Progress } from "./common/task.js";
export { type ReadOptions, readTrace } from "./mobility/read.js";
export type { Trace } from "./mobility/trace.js";
