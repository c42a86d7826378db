// What an edited specification may read: the files in its own folder, and nothing else.
import { readFile, realpath, stat } from "node:fs/promises";
import { isAbsolute, relative, resolve, sep } from "node:path";
import type { Loader } from "vega";
import { InputError, show } from "../../common/errors.js";

const MOST_MB = 100;

async function pathWithin(folder: string, url: string): Promise<string> {
  const remedy = "Put the data in the specification, or in a file beside it.";
  if (/^([a-z][\w+.-]+:|[/\\]{2})/i.test(url.trim()))
    throw new InputError(
      `it asks for the URL ${show(url)}, and nothing is loaded from one. ${remedy}`,
    );
  const isOutside = (base: string, path: string): boolean => {
    const way = relative(base, path);
    return way.split(sep)[0] === ".." || isAbsolute(way);
  };
  const path = resolve(folder, url);
  const real = isOutside(folder, path) ? path : await realpath(path).catch(() => undefined);
  if (real === undefined)
    throw new InputError(`it asks for ${show(url)}, which does not exist. ${remedy}`);
  if (isOutside(await realpath(folder), real))
    throw new InputError(`it asks for ${show(url)}, which is outside its folder. ${remedy}`);
  const facts = await stat(real);
  if (!facts.isFile() || facts.size > MOST_MB * 1e6)
    throw new InputError(`${show(url)} is not a file of up to ${MOST_MB} MB. ${remedy}`);
  return real;
}

/** vega would only warn of a refusal and draw without the data, so they are kept in `refusals` too. */
export function folderLoader(folder: string, refusals: unknown[]): Loader {
  const refuse = (error: unknown): never => {
    refusals.push(error);
    throw error;
  };
  const load = (url: string): Promise<string> =>
    pathWithin(folder, String(url))
      .then((path) => readFile(path, "utf8"))
      .catch(refuse);
  const sanitize = async (url: string): Promise<never> =>
    refuse(
      new InputError(
        `it has an image or a link, ${show(url)}, which cannot be drawn. Leave it out.`,
      ),
    );
  return { load, file: load, http: load, sanitize };
}
