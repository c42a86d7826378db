import { expected, InputError, show, suggest } from "./errors.js";

/** A setting, declared once for validation, --help and the docs. The engine's parts use the same shape. */
export interface Parameter {
  /** As a flag or a campaign key, without dashes in front. */
  readonly name: string;
  readonly help: string;
  readonly unit?: string;
  readonly fallback?: number | string;
  readonly min?: number;
  readonly max?: number;
  readonly whole?: boolean;
  /** Makes it a word instead of a number. */
  readonly choices?: readonly string[];
  /** Other spellings of those words, in typed text. */
  readonly synonyms?: Readonly<Record<string, string>>;
  /** The only numbers that it may be. */
  readonly numbers?: readonly number[];
  /** Makes it any text, such as a path. */
  readonly isText?: boolean;
  /** For help: what holds when it is left out, if it has no fallback. */
  readonly absent?: string;
}

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** NaN for anything but a plain decimal: `Number` alone takes "", "0x10" and "Infinity". */
export function parseDecimal(text: string): number {
  return DECIMAL.test(text.trim()) ? Number(text) : Number.NaN;
}

export function describeValues(parameter: Parameter): string {
  if (parameter.choices) return parameter.choices.join(" or ");
  const unit = parameter.unit ? ` ${parameter.unit}` : "";
  if (parameter.numbers) return `${parameter.numbers.join(" or ")}${unit}`;
  if (parameter.isText) return "some text";
  const kind = parameter.whole ? "a whole number" : "a number";
  return `${kind} from ${parameter.min} to ${parameter.max}${unit}`;
}

export function checkValue(parameter: Parameter, value: unknown, label: string): number | string {
  const { choices, numbers, isText, min = -Infinity, max = Infinity, whole } = parameter;
  if (choices) {
    if (typeof value === "string" && choices.includes(value)) return value;
  } else if (isText) {
    if (typeof value === "string" && value !== "") return value;
  } else if (numbers) {
    if (typeof value === "number" && numbers.includes(value)) return value;
  } else if (typeof value === "number" && value >= min && value <= max) {
    if (!whole || Number.isInteger(value)) return value;
  }
  throw expected(label, describeValues(parameter), value);
}

/** The same for a value that was typed as text. */
export function parseValue(parameter: Parameter, text: string, label: string): number | string {
  const { choices, synonyms = {}, isText } = parameter;
  if (Object.hasOwn(synonyms, text)) return synonyms[text];
  const number = parseDecimal(text);
  return checkValue(parameter, choices || isText || Number.isNaN(number) ? text : number, label);
}

/** Checks an options object against declarations by key. `others` are keys that the caller checks. */
export function checkOptions(
  options: unknown,
  declared: Readonly<Record<string, Parameter>>,
  others: readonly string[] = [],
): void {
  if (typeof options !== "object" || options === null || Array.isArray(options)) {
    throw expected("options", "an object", options);
  }
  for (const [key, value] of Object.entries(options)) {
    if (value === undefined) continue;
    const parameter = Object.hasOwn(declared, key) ? declared[key] : undefined;
    if (others.includes(key)) {
      if (key === "signal" && !(value instanceof AbortSignal))
        throw expected(key, "an AbortSignal", value);
      if (/^on[A-Z]/.test(key) && typeof value !== "function")
        throw expected(key, "a function", value);
    } else if (parameter) {
      checkValue(parameter, value, key);
    } else {
      const hint = suggest(key, [...Object.keys(declared), ...others]);
      throw new InputError(`There is no option ${show(key)}. ${hint}`);
    }
  }
}

export function checkPath(path: unknown, label: string): string {
  if (typeof path === "string" && path !== "" && !path.includes("\0")) return path;
  throw expected(label, "a path", path);
}
