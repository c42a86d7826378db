// Finds the files of one ns-3 run: one for all nodes, or PREFIX-NODE-DEVICE.tr for each device.
import { readdir, stat } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { InputError, printable, show } from "../../common/errors.js";
import { fileError } from "../../common/files.js";
import { Input } from "../../mobility/input.js";
import { headText } from "../../mobility/lines.js";
import { type Ns3File, TRACE_ALL_NODES } from "./lines.js";

const NAME = /^(.*)-(\d+)-(\d+)\.tr(?:\.gz)?$/;
/** A first line without the node's path. A node that heard nothing and sent nothing has none. */
const STARTS_AS_DEVICE = /^\s*(?:$|[-+dtr] [\d.e+-]+ (?:\w+ ?)?ns3::)/;

const prefixOf = (path: string): string | undefined => NAME.exec(resolve(path))?.[1];

async function namedAsDevices(folder: string): Promise<string[]> {
  const names = await readdir(folder).catch((error: unknown) => {
    throw fileError("read", printable(folder), error);
  });
  return names.filter((name) => NAME.test(name)).map((name) => join(folder, name));
}

async function isOfOneDevice(path: string): Promise<boolean> {
  const input = await Input.open(path, {});
  await input.close();
  return STARTS_AS_DEVICE.test(headText(input).text);
}

/** A folder stands for the files in it, and one device's file for all with its prefix. */
async function expand(path: string): Promise<string[] | undefined> {
  const facts = await stat(path).catch(() => undefined);
  if (facts?.isDirectory()) {
    const inFolder = await namedAsDevices(path);
    return inFolder.length > 0 ? inFolder : undefined;
  }
  if (!facts?.isFile() || !NAME.test(path) || !(await isOfOneDevice(path))) return undefined;
  return (await namedAsDevices(dirname(path))).filter(
    (other) => prefixOf(other) === prefixOf(path),
  );
}

/** In order of their nodes. Undefined if the one path given is not of such files. */
export async function findDeviceFiles(given: readonly string[]): Promise<Ns3File[] | undefined> {
  const paths = given.length > 1 ? given : await expand(given[0]);
  const seen = new Set<string>();
  const files = paths?.map((path) => {
    const [, , node, radio] = NAME.exec(basename(path)) ?? [];
    const fault =
      node === undefined
        ? "is not named PREFIX-NODE-DEVICE.tr, as ns-3 names the file of one node. Give any other trace alone"
        : prefixOf(path) !== prefixOf(paths[0])
          ? `has another prefix than ${show(paths[0], 500)}. Give the files of one run`
          : seen.has(`${node}-${radio}`) && "is the second file of its device. Keep one";
    if (fault) throw new InputError(`${show(path, 500)} ${fault}.`);
    seen.add(`${node}-${radio}`);
    return { path, device: { node: Number(node), radio } };
  });
  return files?.sort((a, b) => a.device.node - b.device.node);
}

/** For a file whose lines lack their node, and whose name does not give it either. */
export function describeNameless(head: string): string | undefined {
  return STARTS_AS_DEVICE.test(head)
    ? "its lines do not say which node they are of. Give each node's file under ns-3's name for it, " +
        `PREFIX-NODE-DEVICE.tr with numbers, or give one trace of all nodes. ${TRACE_ALL_NODES}`
    : undefined;
}
