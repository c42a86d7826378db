// npm run validate [-- NAME...]: real ns-3 beside us, the published curves, sidelink, and our intervals. Exits with 1 if a bound is missed.
import { join } from "node:path";
import type { Figure } from "../ts/figures/figure.js";
import { save } from "../ts/library/save.js";
import { agree, explain, gain, gainInJam } from "./beside-ns3.js";
import { checkIntervals } from "./intervals.js";
import { chosen, ROOT } from "./measure.js";
import { comparePublished } from "./published.js";
import { checkReceiver } from "./receiver.js";
import { checkSidelink } from "./sidelink-checks/index.js";

const CHECKS: Readonly<Record<string, () => Promise<Figure[]>>> = {
  published: comparePublished,
  intervals: checkIntervals,
  agree,
  explain,
  gain,
  jam: gainInJam,
  receiver: checkReceiver,
  sidelink: checkSidelink,
};

for (const check of chosen(CHECKS)) {
  const figures = await check();
  if (figures.length === 0) continue;
  await save(join(ROOT, "out/validation"), figures, { source: "plot", outdates: [] }, {});
  console.log(
    `Figures: ${figures.map(({ name }) => `out/validation/figures/${name}.pdf`).join(", ")}`,
  );
}
