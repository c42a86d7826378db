// What is known of a user's file once it has been loaded.

export interface PlugInFile {
  /** As the user gave it, and in full. */
  readonly name: string;
  readonly path: string;
  readonly isSelfContained: boolean;
  /** By a relative path. */
  readonly hasImports: boolean;
}

/** A file that exports `protocol`. */
export interface Script extends PlugInFile {
  /** Of its text, and that of the files which it imports by a relative path. */
  readonly digest: string;
  readonly parameters: Readonly<Record<string, number>>;
  readonly usesEstimator: boolean;
}

export interface RuleFile {
  readonly file: PlugInFile;
  readonly parameters: Readonly<Record<string, number>>;
  /** The longest so far for each choice of parameters. */
  readonly tables: Map<string, Uint32Array>;
}
