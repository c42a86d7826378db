// The random numbers of plug-ins, and the numbers by which vehicles know each other.

/** Two Weyl sequences through a 32-bit mixer. A seed has 53 bits, and each of its streams is independent. */
export function seeded(seed: number, stream = 0): () => number {
  let [low, high] = [seed >>> 0, Math.floor(seed / 2 ** 32) ^ Math.imul(stream, 0x2c1b3c6d)];
  return (): number => {
    low = (low + 0x9e3779b9) | 0;
    high = (high + 0x7f4a7c15) | 0;
    let z = Math.imul(low ^ (low >>> 16), 0x85ebca6b) ^ high;
    z = Math.imul(z ^ (z >>> 13), 0xc2b2ae35);
    z = Math.imul(z ^ (z >>> 16), 0x85ebca6b);
    return ((z ^ (z >>> 15)) >>> 0) / 2 ** 32;
  };
}

/** What `Math.random` draws from on a plug-in's thread. */
export const mathRandom: { source: () => number } = { source: seeded(0) };

/** For a protocol's file, as it loads for a round. */
export const loadingStream = (seed: number, round: number): (() => number) =>
  seeded(seed, 2 * round + 1);

/**
 * Each track's address in a round. Tracks are in order along the road, which no vehicle could know, so
 * they are shuffled. One collision domain has no such order.
 */
export function addressesOf(
  { tracks, seed, oneDomain }: { tracks: number; seed: number; oneDomain: boolean },
  round: number,
): Int32Array {
  const random = seeded(seed, 2 * round + 2);
  const addresses = new Int32Array(tracks);
  for (let track = 0; track < tracks; track++) {
    const other = oneDomain ? track : Math.floor(random() * (track + 1));
    addresses[track] = addresses[other];
    addresses[other] = track;
  }
  return addresses;
}
