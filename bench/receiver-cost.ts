// What --receiver ns3 costs beside the ideal receiver.
import { readTrace, replay, run } from "../ts/index.js";
import { bigTrace, inTurns, report } from "./measure.js";

export async function receiverCost(): Promise<void> {
  const trace = await readTrace(bigTrace());
  const round = { mac: "edca", rounds: 1, cycles: 60, threads: 1 };
  for (const scene of ["big trace", "2,048 standing"]) {
    for (const radio of ["disk", "highway"] as const) {
      const attemptNs = (receiver: "ns3" | "ideal") => async (): Promise<number> => {
        const options = { ...round, radio, receiver };
        const { results, timing } = await (scene === "big trace"
          ? replay(trace, options)
          : run({ ...options, vehicles: 2048, roadLengthM: 10_000 }));
        return (1e9 * timing.engineSeconds) / results[0].receptionAttempts;
      };
      const [ns3, ideal] = await inTurns(5, [attemptNs("ns3"), attemptNs("ideal")]);
      report(
        `Cost of ns3 over ideal, ${scene}, ${radio}`,
        ns3 / ideal,
        { most: 2 },
        `${ns3.toFixed(2)} against ${ideal.toFixed(2)} ns an attempt`,
      );
    }
  }
}
