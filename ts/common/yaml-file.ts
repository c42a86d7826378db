// Reads YAML or JSON, and says on which line a value stands.
import { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument } from "yaml";
import { InputError, printable } from "./errors.js";
import { readSmallText } from "./small-file.js";

const MOST_MB = 1;

export interface YamlFile {
  readonly value: unknown;
  /** The file and the line of what these keys and indexes lead to, or of the last that exists. */
  locate(...path: readonly (string | number)[]): string;
}

/** `kind` names what it should be, as in "a campaign file". */
export async function readYaml(path: string, kind: string): Promise<YamlFile> {
  const name = printable(path);
  const lineCounter = new LineCounter();
  const at = (offset = 0): string => `${name}, line ${lineCounter.linePos(offset).line}`;
  const document = parseDocument(await readSmallText(path, kind, MOST_MB), {
    lineCounter,
    prettyErrors: false,
  });
  const [problem] = document.errors;
  if (problem)
    throw new InputError(
      `${at(problem.pos[0])}: ${printable(problem.message)}. Mend the YAML there.`,
    );
  const locate = (...steps: readonly (string | number)[]): string => {
    let node: unknown = document.contents;
    let offset = 0;
    for (const step of steps) {
      const pair = isMap(node)
        ? node.items.find(({ key }) => isScalar(key) && String(key.value) === step)
        : undefined;
      node = isSeq(node) && typeof step === "number" ? node.items[step] : pair?.value;
      const start = pair?.key ?? node;
      offset = (isNode(start) ? start.range?.[0] : undefined) ?? offset;
    }
    return at(offset);
  };
  try {
    return { value: document.toJS(), locate };
  } catch (error) {
    throw new InputError(
      `${name}: ${printable(error instanceof Error ? error.message : "")}. Write the values out.`,
    );
  }
}
