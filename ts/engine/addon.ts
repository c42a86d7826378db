// The engine, whichever build it is. It is loaded at its first use.
import type { Addon } from "./addon-types.js";
import { type Engine, loadEngine } from "./load.js";

let loaded: Engine | undefined;

export function engine(): Engine {
  loaded ??= loadEngine();
  return loaded;
}

export const addon = (): Addon => engine().addon;
