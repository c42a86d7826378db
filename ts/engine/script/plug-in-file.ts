// What is known of a user's file once it has been loaded.
import type { DeclaredMetrics } from "./declared-metrics.js";

export interface PlugInFile {
  /** As the user gave it, and in full. */
  readonly name: string;
  readonly path: string;
  readonly isSelfContained: boolean;
  /** By a relative path. */
  readonly hasImports: boolean;
}

/** What a protocol exports beside `protocol` and `parameters`. */
export interface Declarations {
  readonly usesEstimator: boolean;
  readonly metrics?: DeclaredMetrics | undefined;
  /**
   * Why its `metrics` are not valid. That is an error only once it calls `record`, since a file may
   * export something of its own by that name.
   */
  readonly metricsFault?: string | undefined;
  /** Its exports that may be meant for us, and have no effect. */
  readonly ignored?: readonly IgnoredExport[];
}

export interface IgnoredExport {
  readonly name: string;
  /** The cause and the remedy, in words that follow "it". */
  readonly why: string;
  /** It is a "hook" or a "name" only by its spelling, and may be one of the file's helpers. */
  readonly kind: "hook" | "name" | "value";
}

/** A file that exports `protocol`, or such a function of the calling program. */
export interface Script extends PlugInFile, Declarations {
  /** Of a function: its text, as an expression. The path is then empty. */
  readonly source?: string;
  /** Of its text, and that of the files which it imports by a relative path. */
  readonly digest: string;
  readonly parameters: Readonly<Record<string, number>>;
}

export interface RuleFile {
  readonly file: PlugInFile;
  readonly parameters: Readonly<Record<string, number>>;
  /** The longest so far for each choice of parameters. */
  readonly tables: Map<string, Uint32Array>;
}
