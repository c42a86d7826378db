/** The binomial probabilities of 0 to `most` successes in `trials`. */
export function binomial(trials: number, chance: number, most: number): Float64Array {
  const masses = new Float64Array(most + 1);
  if (chance >= 1) return masses.map((_, k) => Number(k === trials));
  // In logarithms, since the first masses can be too small for a double when later ones are not.
  let log = trials * Math.log1p(-chance);
  for (let k = 0; k <= Math.min(most, trials); k++) {
    masses[k] = Math.exp(log);
    log += Math.log(((trials - k) / (k + 1)) * (chance / (1 - chance)));
  }
  return masses;
}
