// The text of a function of the calling program, if that text means the same on another thread.
import { type AnyNode, parseExpressionAt } from "acorn";
import { InputError, printable } from "../../common/errors.js";
import { enclosingVariables } from "./closure.js";
import { outerNames } from "./outer-names.js";
import { STANDARD_GLOBALS } from "./reuse.js";

/** Every thread has these. Those that lead to any other global by its name are left out. */
const SHARED_GLOBALS: readonly string[] = [
  ...STANDARD_GLOBALS.filter((name) => !["globalThis", "eval", "Function"].includes(name)),
  ...["Buffer", "TextDecoder", "TextEncoder", "structuredClone", "performance"],
];

/** esbuild, and so tsx, wraps inner functions in calls of `__name`, which only sets their names. */
const NAME_HELPER = {
  pattern: /^\(\w+, ?\w+\) ?=> ?__defProp\(\w+, ?"name", ?\{ ?value, ?configurable: ?true ?\}\)$/,
  source: '(target, value) => Object.defineProperty(target, "name", { value, configurable: true })',
} as const;

const NATIVE_CODE = /\{\s*\[native code\]\s*\}$/;
const textOf = (given: unknown): string => Function.prototype.toString.call(given);

/** Whether the program has put something of its own in the place of one of JavaScript's functions. */
function isReplaced(name: string): boolean {
  const value = STANDARD_GLOBALS.includes(name) && Reflect.get(globalThis, name);
  return typeof value === "function" && !NATIVE_CODE.test(textOf(value));
}

const MOST_NAMED = 5;
const USE_A_FILE = "put the protocol in a file and give its path as the MAC";

function parsed(text: string): AnyNode | undefined {
  try {
    return parseExpressionAt(text, 0, { ecmaVersion: "latest", sourceType: "module" });
  } catch {
    return undefined;
  }
}

/** The text of a method, `protocol(vehicle) {}`, is no expression. */
function asExpression(text: string): string {
  const object = parsed(`{${text}}`);
  const [method] = object?.type === "ObjectExpression" ? object.properties : [];
  // `function (vehicle) {}` reads as a method too, and comes out unchanged.
  if (method?.type !== "Property" || method.value.type !== "FunctionExpression") return text;
  const { async, generator, start } = method.value;
  return `${async ? "async " : ""}function${generator ? "*" : ""} ${text.slice(start - 1)}`;
}

/** As an expression. `label` begins an error's message. */
export async function portableText(protocol: unknown, label: string): Promise<string> {
  const refusal = (cause: string, remedy: string): InputError =>
    new InputError(
      `${label}: ${cause}. A protocol runs on other threads, made anew from its text for each round. ${remedy}.`,
    );
  const text = asExpression(textOf(protocol));
  const node = parsed(text);
  if (node?.type !== "FunctionExpression" && node?.type !== "ArrowFunctionExpression")
    throw NATIVE_CODE.test(text)
      ? refusal(
          "the function is bound, native or a proxy, so it has no text",
          `Give the plain function with its numbers in parameters, or ${USE_A_FILE}`,
        )
      : refusal(
          "its text is not that of a plain function in strict mode",
          `Write it as (vehicle) => ({ onMessage(view) {} }), or ${USE_A_FILE}`,
        );
  const names = outerNames(node);
  const enclosing = await (names.length > 0 ? enclosingVariables(protocol) : undefined)?.catch(
    (error: unknown) => {
      throw refusal(
        `this Node cannot tell whether ${names[0]} is a global (${printable(String(error))})`,
        `Instead, ${USE_A_FILE}`,
      );
    },
  );
  const hasHelper =
    names.includes("__name") && NAME_HELPER.pattern.test(enclosing?.get("__name") ?? "");
  const outer = names.filter((name) =>
    name === "__name"
      ? !hasHelper
      : !SHARED_GLOBALS.includes(name) || enclosing?.has(name) || isReplaced(name),
  );
  if (outer.length > 0) {
    const more = outer.length > MOST_NAMED ? ` and ${outer.length - MOST_NAMED} more` : "";
    throw refusal(
      `the function uses ${outer.slice(0, MOST_NAMED).join(", ")}${more} from outside itself`,
      `Define what it needs inside it, pass numbers in parameters, or ${USE_A_FILE}`,
    );
  }
  return hasHelper ? `((__name) => ${text})(${NAME_HELPER.source})` : `(${text})`;
}
