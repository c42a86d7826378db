import { checkOptions, checkValue, type Parameter } from "../common/parameter.js";
import { DIFS_US, MINI_SLOT_US } from "../engine/names.js";
import { SETTINGS, VEHICLES } from "../scenario/settings.js";

/** One collision domain, as the paper's analysis sees it. */
export interface Load {
  readonly vehicles: number;
  /** Default 254. */
  readonly txUs?: number | undefined;
  /** Default 10. */
  readonly rateHz?: number | undefined;
  /** CIDC's M. Default 2. */
  readonly m?: number | undefined;
}

/** The paper's letters. `arrival` is λ·Ts, the chance that a given vehicle generates in a mini-slot. */
export interface Symbols {
  readonly N: number;
  readonly K: number;
  readonly M: number;
  readonly arrival: number;
}

const M: Parameter = { name: "m", help: "CIDC's M", min: 1, max: 1024, whole: true };

export function symbolsOf(load: Load): Symbols {
  checkOptions(load, { vehicles: VEHICLES, txUs: SETTINGS.txUs, rateHz: SETTINGS.rateHz, m: M });
  checkValue(VEHICLES, load.vehicles, "vehicles");
  const {
    vehicles,
    txUs = SETTINGS.txUs.fallback,
    rateHz = SETTINGS.rateHz.fallback,
    m = 2,
  } = load;
  return {
    N: vehicles,
    K: Math.ceil((txUs + DIFS_US) / MINI_SLOT_US),
    M: m,
    arrival: (rateHz * MINI_SLOT_US) / 1e6,
  };
}

/** The chance that at least one of N vehicles generates within this many mini-slots. */
export function anyArrival({ N, arrival }: Symbols, miniSlots: number): number {
  return -Math.expm1(N * Math.log1p(-arrival * miniSlots));
}
