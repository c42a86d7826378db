// Draws one edited specification. It may ask for any amount of work, so it gets a thread that can be ended.
import { parentPort, workerData } from "node:worker_threads";
import type { TopLevelSpec } from "vega-lite";
import { openFont } from "../font.js";
import { type Drawn, draw, toVega } from "../render.js";
import { folderLoader } from "./loader.js";

export interface Order {
  readonly spec: TopLevelSpec;
  readonly folder: string;
  readonly font: string;
  readonly isGrey: boolean;
}

export type Answer =
  { readonly drawn: Drawn; readonly hasGrown: boolean } | { readonly problem: string };

/** vega's bounds of a mark are this much too generous. */
const SLACK_PT = 1.5;

async function drawEdited({ spec, folder, font, isGrey }: Order): Promise<Answer> {
  const config = { ...spec.config, font: openFont(font).family };
  const attempt = async (more: object): Promise<Drawn> => {
    const refusals: unknown[] = [];
    const drawing = draw(
      toVega({ ...spec, config, ...more }),
      isGrey,
      folderLoader(folder, refusals),
    );
    return drawing.finally(() => {
      if (refusals.length > 0) throw refusals[0];
    });
  };
  const drawn = await attempt({});
  if (drawn.overflowPt.every((points) => points <= SLACK_PT)) return { drawn, hasGrown: false };
  return { drawn: await attempt({ autosize: "pad", padding: 2 }), hasGrown: true };
}

const answer = await drawEdited(workerData).catch(
  (error: unknown): Answer => ({ problem: error instanceof Error ? error.message : String(error) }),
);
parentPort?.postMessage(answer);
