// The variables in the scopes around a function. Its text cannot tell whether `Map` is JavaScript's or an
// import, so V8 is asked, through a session within this process that opens no port.
import type { Runtime } from "node:inspector";

const KEY = "cidc-sim: the function under inspection";

/** By name, each with V8's description of its value, which for a function is its text. */
export async function enclosingVariables(inspected: unknown): Promise<Map<string, string>> {
  // Loaded late, since a Node that was built without the inspector fails here.
  const { Session } = await import("node:inspector");
  const session = new Session();
  const ask = <Answer>(method: string, parameters: object): Answer => {
    let outcome: { error: Error | null; answer: unknown } | undefined;
    // A session on its own thread answers at once.
    session.post(method, parameters, (error, answer) => {
      outcome = { error, answer };
    });
    if (outcome?.error !== null) throw outcome?.error ?? new Error("V8 gave no answer");
    return outcome.answer as Answer;
  };
  const contentsOf = (object?: Runtime.RemoteObject): Runtime.GetPropertiesReturnType =>
    ask("Runtime.getProperties", { objectId: object?.objectId, ownProperties: true });
  session.connect();
  Reflect.set(globalThis, KEY, inspected);
  try {
    const { result } = ask<Runtime.EvaluateReturnType>("Runtime.evaluate", {
      expression: `this[${JSON.stringify(KEY)}]`,
    });
    const list = contentsOf(result).internalProperties?.find(({ name }) => name === "[[Scopes]]");
    const variables = contentsOf(list?.value)
      .result.filter(({ value }) => value?.objectId && value.description !== "Global")
      .flatMap(({ value }) => contentsOf(value).result);
    // The innermost scope comes first, and must win.
    return new Map(variables.reverse().map(({ name, value }) => [name, value?.description ?? ""]));
  } finally {
    Reflect.deleteProperty(globalThis, KEY);
    session.disconnect();
  }
}
