// CIDC with a little randomness, so that two vehicles which collide do not collide for ever.
//   cidc replay traces/dense.fcd.xml.gz --mac cidc --mac ./examples/jittered.mjs:spread=8

export const parameters = { m: 2, spread: 4 };

/** @type {import("cidc-sim").RuleFunction} */
export default (intensity, { m, spread }) => [m * intensity, m * intensity + spread - 1];
