// Keeps a plug-in from ending the process, which would lose the run with no word of why.

const isOwnProcess = (pid: unknown): boolean =>
  [0, process.pid, -process.pid].includes(Number(pid));

/**
 * Until the function that it returns is called, `process.exit` and its like call `refuse`, with words that
 * follow "it".
 */
export function refuseExits(refuse: (what: string) => never): () => void {
  const { exit, abort, kill } = process;
  const original = { exit, abort, kill, reallyExit: Reflect.get(process, "reallyExit") };
  for (const name of Object.keys(original)) {
    Reflect.set(process, name, (pid: number, signal?: string | number): true =>
      name === "kill" && (signal === 0 || !isOwnProcess(pid))
        ? kill(pid, signal)
        : refuse(`called process.${name}. To stop the run, throw an error.`),
    );
  }
  return (): void => void Object.assign(process, original);
}
