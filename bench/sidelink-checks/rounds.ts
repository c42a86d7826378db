// The sums of each round of a sidelink MAC. Results pool the loss causes, and these checks need their spread.
import { runJob } from "../../ts/engine/engine.js";
import type { Job } from "../../ts/engine/job.js";
import { byTechnology } from "../../ts/engine/sidelink.js";
import type { Tally } from "../../ts/engine/sums.js";

export async function roundsOf(job: Job): Promise<readonly Tally[]> {
  return (await runJob(byTechnology(job)[0])).tallies[0].rounds;
}
