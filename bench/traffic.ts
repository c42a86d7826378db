// What real traffic, congestion control and the 3GPP channel cost.
import { type ReplayOptions, readTrace, replay } from "../ts/index.js";
import { bigTrace, inTurns, report } from "./measure.js";

export async function realTraffic(): Promise<void> {
  const trace = await readTrace(bigTrace());
  const attemptNs = (options: ReplayOptions) => async (): Promise<number> => {
    const { results, timing } = await replay(trace, {
      mac: "edca",
      rounds: 1,
      threads: 1,
      ...options,
    });
    return (1e9 * timing.engineSeconds) / results[0].receptionAttempts;
  };
  const cases: [string, ReplayOptions, ReplayOptions][] = [
    ["CAMs with adaptive DCC over periodic edca", { traffic: "cam", mac: "edca:dcc=adaptive" }, {}],
    [
      "3gpp-highway over highway",
      { radio: "3gpp-highway", cycles: 60 },
      { radio: "highway", cycles: 60 },
    ],
  ];
  for (const [label, ...options] of cases) {
    const [ours, plain] = await inTurns(3, options.map(attemptNs));
    report(
      `Cost of an attempt, ${label}`,
      ours / plain,
      { most: 2 },
      `${ours.toFixed(2)} against ${plain.toFixed(2)} ns`,
    );
  }
}
