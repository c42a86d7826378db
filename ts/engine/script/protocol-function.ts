// A protocol that the calling program gives as a function, and not as a file.
import { createHash } from "node:crypto";
import { expected, InputError } from "../../common/errors.js";
import { declarationsOf } from "./declarations.js";
import type { DeclaredMetrics } from "./declared-metrics.js";
import { checkParameters } from "./exports.js";
import type { Script } from "./plug-in-file.js";
import type { Protocol } from "./protocol.js";

/** What a protocol's file exports. */
export interface ProtocolModule {
  readonly protocol: Protocol;
  /** Numbers that can be set as in "mine:name=3", with their defaults. */
  readonly parameters?: Readonly<Record<string, number>> | undefined;
  readonly metrics?: DeclaredMetrics | undefined;
  readonly usesEstimator?: boolean | undefined;
}

/** `label` says where it was given. */
export async function loadFunction(given: unknown, name: string, label: string): Promise<Script> {
  const exports = typeof given === "function" ? { protocol: given } : Object(given);
  if (typeof exports.protocol !== "function")
    throw expected(label, "a function, or an object with one as its protocol", given);
  const declared = declarationsOf(exports);
  const [ignored] = declared.ignored ?? [];
  if (ignored) throw new InputError(`${label}: it ${ignored.why}`);
  if (declared.metricsFault) throw new InputError(`${label}, ${declared.metricsFault}`);
  const parameters = checkParameters(exports.parameters, name);
  // Loaded late, since few runs need a parser.
  const { portableText } = await import("./function-text.js");
  const source = await portableText(exports.protocol, label);
  const digest = createHash("sha256").update(source).digest("hex");
  const file = { name, path: "", isSelfContained: true, hasImports: false };
  return { ...file, ...declared, source, digest, parameters };
}
