// The tables of a physical radio, in the form that is fastest for the engine.
import { metresAt, type RadioTables, STEP_MM } from "../scenario/radio.js";

interface MeanPower {
  readonly squareLawMwMm2?: number;
  readonly fourthLawMwMm4?: number;
  /** Where the laws do not fit. */
  readonly meanMw?: Float32Array;
}

/** PhysicalSpec in native/radio/radio_spec.h. */
export interface PhysicalSpec extends Omit<RadioTables, "meanMw" | "cellsPerStep">, MeanPower {
  readonly farthestMm: number;
  readonly cellsPerM?: Float32Array;
}

/** The laws are used if they are this close to the table at every step, which allows for rounding alone. */
const LAW_TOLERANCE = 1e-6;
const NO_FOURTH_LAW = 1e38;
const STEPS_PER_M = 1000 / STEP_MM;

/** Most path losses go with the square of the distance and then with its fourth power, which needs no look-up. */
function meanPower(meansMw: Float32Array): MeanPower {
  const squareMm2 = (step: number): number => (1000 * metresAt(step)) ** 2;
  const last = meansMw.length - 1;
  const squareLawMwMm2 = meansMw[0] * squareMm2(0);
  const fourthLawMwMm4 = [NO_FOURTH_LAW, meansMw[last] * squareMm2(last) ** 2].find((fourth) =>
    meansMw.every((wantedMw, step) => {
      const lawMw = Math.min(squareLawMwMm2, fourth / squareMm2(step)) / squareMm2(step);
      return Math.abs(lawMw / wantedMw - 1) < LAW_TOLERANCE;
    }),
  );
  return fourthLawMwMm4 === undefined
    ? { meanMw: Float32Array.from([...meansMw, 0]) }
    : { squareLawMwMm2, fourthLawMwMm4 };
}

function convert({
  meanMw,
  cellsPerStep,
  clearShare,
  blockedGain,
  ...rest
}: RadioTables): PhysicalSpec {
  // Without the closing 0, unless no signal reaches even the first step.
  const meansMw = meanMw.subarray(0, Math.max(1, meanMw.length - 1));
  const farthestMm = STEP_MM * (meansMw.length - 1);
  const byMetre = (byStep: Float32Array): Float32Array =>
    Float32Array.from(
      { length: Math.floor(farthestMm / 1000) + 2 },
      (_, metres) => byStep[Math.min(STEPS_PER_M * metres, byStep.length - 1)],
    );
  return {
    ...rest,
    farthestMm,
    ...meanPower(meansMw),
    ...(cellsPerStep && { cellsPerM: cellsPerStep.map((cells) => STEPS_PER_M * cells) }),
    ...(clearShare && { clearShare: byMetre(clearShare) }),
    ...(blockedGain && { blockedGain: byMetre(blockedGain) }),
  };
}

const converted = new WeakMap<RadioTables, PhysicalSpec>();

export function physicalSpecOf(tables: RadioTables): PhysicalSpec {
  const spec = converted.get(tables) ?? convert(tables);
  converted.set(tables, spec);
  return spec;
}
