// vehicles.csv, in pieces, since a million vehicles would not fit in a string.
import type { Results } from "./results.js";
import { type Row, toCsv } from "./table.js";

const ROWS_PER_PIECE = 10_000;

export function* vehiclesCsv({ results, closeUps = [] }: Results): Generator<string> {
  const hasSizes = results.some(
    ({ vehicles, point }) => !point && vehicles !== results[0].vehicles,
  );
  let rows: Row[] = [];
  let header = true;
  for (const [i, { mac, vehicles, point }] of results.entries()) {
    for (const row of closeUps[i]?.vehicles?.() ?? []) {
      if (rows.push({ mac, ...(hasSizes && { vehicles }), ...point, ...row }) < ROWS_PER_PIECE)
        continue;
      yield toCsv(rows, { header });
      [rows, header] = [[], false];
    }
  }
  yield toCsv(rows, { header });
}
