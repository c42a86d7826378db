// Turns a vega-lite specification that the user has edited into pictures.
import { once } from "node:events";
import { basename, dirname, resolve } from "node:path";
import { Worker } from "node:worker_threads";
import { errorCode, InputError, printable } from "../../common/errors.js";
import { readSmallText } from "../../common/small-file.js";
import type { TaskOptions } from "../../common/task.js";
import { pictures, type Rendered } from "../files.js";
import { openFont } from "../font.js";
import { type FigureOptions, formatsOf } from "../options.js";
import type { Answer, Order } from "./worker.js";

const WORKER = new URL("../../../dist/figures/edited/worker.js", import.meta.url);
const MOST = { mb: 50, heapMb: 2000, seconds: 60, squareIn: 400 } as const;
const SMALLER = "Give it less data.";

async function drawOnThread(order: Order, signal: AbortSignal | undefined): Promise<Answer> {
  const limits = { maxOldGenerationSizeMb: MOST.heapMb };
  const worker = new Worker(WORKER, { workerData: order, execArgv: [], resourceLimits: limits });
  const deadline = AbortSignal.timeout(1000 * MOST.seconds);
  try {
    const [answer] = await once(worker, "message", {
      signal: AbortSignal.any([deadline, signal ?? []].flat()),
    });
    return answer;
  } catch (error) {
    signal?.throwIfAborted();
    if (deadline.aborted)
      return { problem: `it was not drawn after ${MOST.seconds} s. ${SMALLER}` };
    if (errorCode(error) === "ERR_WORKER_OUT_OF_MEMORY")
      return { problem: `it needs over ${MOST.heapMb} MB. ${SMALLER}` };
    throw error;
  } finally {
    await worker.terminate();
  }
}

function parseSpec(text: string): Order["spec"] {
  try {
    const spec = JSON.parse(text, (_, value: unknown) => value);
    if (typeof spec === "object" && spec !== null && !Array.isArray(spec)) return spec;
  } catch (error) {
    if (error instanceof RangeError)
      throw new InputError(
        "it is nested thousands deep. Give a specification as --out writes them.",
      );
    throw new InputError(
      `it is not whole JSON (${error instanceof Error ? error.message : ""}). Mend it there.`,
    );
  }
  throw new InputError("it holds no vega-lite specification. Give one as --out writes them.");
}

async function renderText(
  text: string,
  path: string,
  options: FigureOptions & TaskOptions,
): Promise<Rendered> {
  const spec = parseSpec(text);
  const font =
    options.font ??
    (/\b(Arimo|Arial|Helvetica|sans)\b/i.test(String(spec.config?.font)) ? "sans" : "serif");
  const isGrey = options.grey ?? spec.usermeta?.grey === true;
  const answer = await drawOnThread(
    { spec, folder: dirname(resolve(path)), font, isGrey },
    options.signal,
  );
  if ("problem" in answer)
    throw new InputError(
      /\.$/.test(answer.problem) ? answer.problem : `${answer.problem}. Mend the specification.`,
    );
  const { widthPt, heightPt } = answer.drawn;
  if (!(Math.min(widthPt, heightPt) >= 1 && widthPt * heightPt <= MOST.squareIn * 72 ** 2))
    throw new InputError(
      `it is ${widthPt} by ${heightPt} pt. Give it a size of up to ${MOST.squareIn} square inches.`,
    );
  if (answer.hasGrown)
    options.onWarning?.(
      `${printable(path)} reaches beyond its padding, so its page is now ${widthPt} by ${heightPt} pt. To keep a size, change its width, height and padding.`,
    );
  const formats = formatsOf(options);
  return {
    name: basename(path)
      .replace(/\.vl\.json$/i, "")
      .replace(/[^\w-]/g, "-"),
    caption: undefined,
    widthPt,
    files: await pictures({ ...answer.drawn, font: openFont(font) }, formats, options),
  };
}

export async function renderEdited(
  path: string,
  options: FigureOptions & TaskOptions,
): Promise<Rendered> {
  const text = await readSmallText(path, "a specification", MOST.mb);
  return renderText(text, path, options).catch((error: unknown) => {
    throw error instanceof InputError
      ? new InputError(printable(`${path}: ${error.message}`))
      : error;
  });
}
