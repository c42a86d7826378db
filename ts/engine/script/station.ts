// Finds the members of a station that look like hooks, and that nothing would ever use.
import { existsSync, readFileSync } from "node:fs";
import { distance } from "fastest-levenshtein";
import { InputError, show } from "../../common/errors.js";

type Member = readonly [name: string, descriptor: PropertyDescriptor];

/** Its own, and those of its classes. */
function membersOf(station: object): Member[] {
  const members: Member[] = [];
  for (let at = station; at && at !== Object.prototype; at = Object.getPrototypeOf(at))
    members.push(...Object.entries(Object.getOwnPropertyDescriptors(at)));
  return members;
}

const resembles = (name: string, hook: string): boolean =>
  name !== hook && distance(name.toLowerCase(), hook.toLowerCase()) <= 2;

/** What the author may have meant by this member, as a sentence. Undefined if it looks like no hook. */
function remedyFor([name, { value }]: Member, station: object): string | undefined {
  if (resembles(name, "offsetUs") && !("offsetUs" in station)) return "Did you mean offsetUs?";
  if (typeof value !== "function" || name === "onMessage") return undefined;
  if (resembles(name, "onMessage")) return "Did you mean onMessage?";
  if (!/^on[A-Z]/.test(name)) return undefined;
  return (
    "The only hook is onMessage, whose view has all that was received since the last call. " +
    "Call it from there, or remove it."
  );
}

/** Whether the file reads it, or another member's code names it or could reach it without doing so. */
function isUsed(name: string, members: readonly Member[], path: string): boolean {
  const word = name.replace(/\W/g, "\\$&");
  const named = new RegExp(`\\b${word}\\b`);
  // For the file, and for a constructor, whose text is its whole class. These also define the member.
  const read = new RegExp(`\\.${word}\\b(?!\\s*=[^=])`);
  const handedOn = /\bthis\s*[[,);]/;
  if (existsSync(path) && read.test(readFileSync(path, "utf8"))) return true;
  return members.some(
    ([other, { value, get, set }]) =>
      other !== name &&
      [value, get, set].some((code: unknown) => {
        if (typeof code !== "function") return false;
        const text = Function.prototype.toString.call(code);
        return (other === "constructor" ? read : named).test(text) || handedOn.test(text);
      }),
  );
}

/** A station may keep state and helpers on itself, under any name that its code uses. `path` is its file. */
export function refuseUnusedHooks(station: object, path = ""): void {
  const members = membersOf(station);
  for (const member of members) {
    const remedy = remedyFor(member, station);
    if (remedy && !isUsed(member[0], members, path))
      throw new InputError(
        `returned a station with ${show(member[0])}, which nothing would use. ${remedy}`,
      );
  }
}
