import { inspect } from "node:util";
import { closest, distance } from "fastest-levenshtein";

/** A mistake in what the user gave. The message names the place, the cause and the remedy. */
export class InputError extends Error {
  override readonly name = "InputError";
}

/** Any value, short and safe for a terminal. */
export function show(value: unknown, most = 60): string {
  if (typeof value === "string") {
    return printable(JSON.stringify(value.length > most ? `${value.slice(0, most)}...` : value));
  }
  return inspect(value, {
    depth: 1,
    maxArrayLength: 6,
    maxStringLength: 60,
    breakLength: Infinity,
  });
}

/** Text without the control characters that could steer a terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, "?");
}

export function expected(name: string, wanted: string, received: unknown): InputError {
  return new InputError(`${name}: expected ${wanted}, received ${show(received)}.`);
}

/** A sentence that offers the nearest known name, or lists them all. */
export function suggest(name: string, known: readonly string[]): string {
  if (known.length === 0) return "There are none.";
  const typed = name.slice(0, 60).toLowerCase();
  const letters = (word: string): string => [...word].sort().join("");
  const near = closest(typed, known);
  const best =
    distance(typed, near.toLowerCase()) <= Math.min(3, Math.ceil(typed.length / 3))
      ? near
      : known.find(
          (other) =>
            letters(other) === letters(typed) ||
            (typed.length > 2 && other.toLowerCase().startsWith(typed)),
        );
  return best === undefined
    ? `Choose from ${known.slice(0, 40).join(", ")}${known.length > 40 ? ", .." : ""}.`
    : `Did you mean ${best}?`;
}

export function errorCode(error: unknown): string | undefined {
  const code: unknown = error instanceof Error ? Reflect.get(error, "code") : undefined;
  return typeof code === "string" ? code : undefined;
}

export function plural(count: number, noun: string): string {
  return `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
}
