// Whether a thread that has run a self-contained plug-in is as good as a new one. Starting a thread takes longer
// than a small round. But the plug-in may have left state in the globals, and Node never frees a module.
import { getHeapSpaceStatistics, getHeapStatistics } from "node:v8";
import { runInNewContext } from "node:vm";

/** Earlier instances of a file may hold this much. */
const MOST_RETAINED_BYTES = 32e6;

/** Such as Math and Array. To look into Node's own globals would load them. */
export const STANDARD_GLOBALS: readonly string[] = runInNewContext(
  "Object.getOwnPropertyNames(globalThis)",
);

/** The names of all globals, and what the standard ones and their prototypes hold. */
function globalState(): unknown[] {
  const state: unknown[] = Reflect.ownKeys(globalThis);
  for (const name of STANDARD_GLOBALS) {
    const global = Reflect.get(globalThis, name);
    state.push(global);
    for (const object of [global, global?.prototype]) {
      if (Object(object) !== object || object === globalThis) continue;
      for (const key of Reflect.ownKeys(object)) {
        const { value, get } = Reflect.getOwnPropertyDescriptor(object, key) ?? {};
        state.push(key, get ?? value);
      }
    }
  }
  return state;
}

/** Without the young generation, which is mostly garbage. */
function retainedBytes(): number {
  return getHeapSpaceStatistics()
    .filter(({ space_name }) => !space_name.startsWith("new_"))
    .reduce((sum, space) => sum + space.space_used_size, getHeapStatistics().external_memory);
}

const bytesAtStart = retainedBytes();

/** Call it before a self-contained file loads. Its result says, later, whether the thread may be used again. */
export function watchThread(): () => boolean {
  const before = globalState();
  return (): boolean => {
    if (retainedBytes() - bytesAtStart > MOST_RETAINED_BYTES) return false;
    const now = globalState();
    return now.length === before.length && now.every((item, i) => Object.is(item, before[i]));
  };
}
