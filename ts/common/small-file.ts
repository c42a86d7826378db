// Files of settings, which people write by hand and which are read whole.
import { isUtf8 } from "node:buffer";
import { readFile, stat } from "node:fs/promises";
import { InputError, printable } from "./errors.js";
import { fileError } from "./files.js";

/** `kind` names what it should be, as in "a campaign file". Every line of the text ends in \n. */
export async function readSmallText(path: string, kind: string, mostMb: number): Promise<string> {
  const name = printable(path);
  try {
    const facts = await stat(path);
    if (facts.size > mostMb * 1e6 || facts.isCharacterDevice())
      throw new InputError(`${name} is not ${kind} of up to ${mostMb} MB. Give a smaller file.`);
    const bytes = await readFile(path);
    const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
    const text = new TextDecoder(encoding).decode(bytes);
    // Spreadsheets on Windows save in its own code page.
    const isLegacy = encoding === "utf-8" && !isUtf8(bytes);
    return (isLegacy ? new TextDecoder("windows-1252").decode(bytes) : text).replace(
      /\r\n?/g,
      "\n",
    );
  } catch (error) {
    throw fileError("read", name, error);
  }
}
