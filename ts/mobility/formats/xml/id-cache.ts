import { decodeId } from "../../lines.js";

const SLOTS = 1 << 18;
const SLOT_BYTES = 32;

/**
 * Finds the number of a vehicle or a type from its id's bytes. Making a string for every record would take as
 * long as all the rest of the parsing. Each id has one slot, and a clash merely costs a look-up.
 */
export class IdCache {
  private readonly keys = new Uint8Array(SLOTS * SLOT_BYTES);
  private readonly numbers = new Int32Array(SLOTS);
  private readonly lengths = new Uint8Array(SLOTS);

  constructor(private readonly lookUp: (id: string) => number) {}

  find(bytes: Buffer, start: number, end: number): number {
    const length = end - start;
    if (length === 0 || length > SLOT_BYTES)
      return this.lookUp(decodeId(bytes.subarray(start, end)));
    // Ids that differ in their last digit get neighbouring slots, which is kind to the memory cache.
    let hash = 0;
    for (let i = start; i < end; i++) hash = (Math.imul(hash, 11) + bytes[i]) | 0;
    const slot = hash & (SLOTS - 1);
    const key = slot * SLOT_BYTES;
    let same = this.lengths[slot] === length;
    for (let i = 0; same && i < length; i++) same = this.keys[key + i] === bytes[start + i];
    if (!same) {
      this.numbers[slot] = this.lookUp(decodeId(bytes.subarray(start, end)));
      this.lengths[slot] = length;
      this.keys.set(bytes.subarray(start, end), key);
    }
    return this.numbers[slot];
  }
}
