// A sample's speed and heading, in 16 bits each.

/** In place of a speed or a heading that the file does not give. kNotStated in native/mobility/mobility.h. */
export const NOT_STATED = 0xffff;
/** In cm/s. Any higher speed is kept as this. */
export const TOP_SPEED = NOT_STATED - 1;
/** A whole turn, in hundredths of a degree. */
const TURN = 36_000;

/** From m/s to cm/s. Loggers write a negative speed for none. */
export function packSpeed(mPerS: number): number {
  return mPerS >= 0 ? Math.min(Math.round(100 * mPerS), TOP_SPEED) : NOT_STATED;
}

/** In m/s, or NaN. */
export function unpackSpeed(packed: number): number {
  return packed === NOT_STATED ? Number.NaN : packed / 100;
}

/** An angle's unit is known only when the file has been read. Those that may be radians get finer steps. */
export const MOST_RADIANS = 7;
const STEPS_PER_RADIAN = 2000;

export function packAngle(angle: number): number {
  if (!Number.isFinite(angle)) return NOT_STATED;
  if (Math.abs(angle) < MOST_RADIANS)
    return TURN + Math.round((angle + MOST_RADIANS) * STEPS_PER_RADIAN);
  return toHundredths(angle);
}

/** In the file's unit, or NaN. */
export function unpackAngle(packed: number): number {
  if (packed === NOT_STATED) return Number.NaN;
  return packed < TURN ? packed / 100 : (packed - TURN) / STEPS_PER_RADIAN - MOST_RADIANS;
}

/** From any number of degrees to hundredths within one turn. */
export function toHundredths(degrees: number): number {
  const hundredths = Math.round(100 * degrees);
  return hundredths - TURN * Math.floor(hundredths / TURN);
}
