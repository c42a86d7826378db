// 8,000 vehicles on a 7.5 km square of streets 250 m apart, for 20 s. They turn back at its edge.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CACHE } from "./measure.js";

const SIDE_M = 7500;
const BLOCK_M = 250;

export function cityTrace(): string {
  let state = 1;
  const random = (): number => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
  const rows = ["time,id,x,y"];
  for (let id = 0; id < 8000; id++) {
    const isEastward = random() < 0.5;
    const speed = (8 + 6 * random()) * (random() < 0.5 ? 1 : -1);
    const lane = BLOCK_M * Math.floor(random() * (SIDE_M / BLOCK_M + 1)) + 1.6 * Math.sign(speed);
    const start = random() * SIDE_M;
    for (let time = 0; time <= 20; time++) {
      const along = SIDE_M - Math.abs(SIDE_M - Math.abs(start + speed * time));
      const place = isEastward ? [along, lane] : [lane, along];
      rows.push([time, id, ...place.map((metres) => metres.toFixed(2))].join());
    }
  }
  const path = join(CACHE, "city.csv");
  mkdirSync(CACHE, { recursive: true });
  writeFileSync(path, `${rows.join("\n")}\n`);
  return path;
}
