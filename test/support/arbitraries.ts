// Random scenarios. Fast message rates keep the plain loop quick, and reach saturation.
import fc from "fast-check";
import { addon } from "../../ts/engine/addon.js";
import { domainLayout, roadLayout } from "../../ts/scenario/layout.js";
import { moving } from "./engine.js";
import { fixture } from "./files.js";

/** CIDC_FUZZ=n tries n times as many cases, from a fresh seed. */
export function runs(numRuns, seed) {
  const factor = Number(process.env.CIDC_FUZZ ?? 0);
  return factor
    ? { numRuns: numRuns * factor, endOnFailure: true }
    : { numRuns, seed, endOnFailure: true };
}

/** Without fast-check's leaning towards the smallest values. */
export const between = (min, max) => fc.noBias(fc.integer({ min, max }));
export const oneOf = (...values) => fc.noBias(fc.constantFrom(...values));

// The sanitizer build has the example estimator, which takes the receiver-by-receiver path.
const EXAMPLES = addon().catalogue.estimators.some(({ name }) => name === "recent")
  ? Array(4).fill("cidc:estimator=recent")
  : [];

const traffic = oneOf(
  "",
  "",
  "",
  ",delta=5",
  ",delta=40",
  ",refresh-hz=1",
  ",delta=10,refresh-hz=2",
);
const table = fc
  .tuple(
    oneOf(1, 2, 3),
    oneOf("warm", "cold"),
    oneOf(2, 7, 10, 35, 250, 1000),
    oneOf("", "", ",horizon-us=700", ",horizon-us=3000", ",horizon-us=30000"),
  )
  .map(
    ([m, start, timeout, horizon]) =>
      `cidc:estimator=table,m=${m},start=${start},timeout-ms=${timeout}${horizon}`,
  );
const others = oneOf(
  "cidc:estimator=exact",
  "cidc:estimator=exact,m=1",
  "cidc:estimator=exact,m=300",
  "80211p:w=4",
  "80211p:w=64",
  "80211p:w=9000",
  "dcf:w=16",
  "dcf:w=2",
  "dcf:like=ns3",
  "dcf:w=200",
  "edca:ac=vo",
  "edca:ac=bk",
  ...EXAMPLES,
);
export const macs = fc.tuple(fc.oneof(table, others), traffic).map((parts) => parts.join(""));

const SCRIPT = fixture("protocols/restless.mjs");
const steps = oneOf(
  "",
  ",offsets=two-hop",
  ",offsets=two-hop,report-bytes=40,margin=0",
  ",offsets=two-hop,clock-error-us=100",
  ",offsets=two-hop-shared",
  ",offsets=two-hop-shared,guard=300,clock-error-us=100",
);

/** A MAC, and perhaps `others`, whose frames or times may differ from vehicle to vehicle. */
export const fleets = fc
  .tuple(
    fc.oneof(macs, macs, oneOf(`${SCRIPT}:wild=1`, `${SCRIPT}:wild=0,delta=10`)),
    steps,
    oneOf("", "", ",share=30", ",share=70"),
    macs,
    steps,
  )
  .map(([mac, step, share, others, theirs]) => ({
    // A protocol may not time its own calls beside an offset part.
    mac:
      (step ? mac.replace("wild=1", "wild=0") : mac) +
      (step || share || mac.startsWith(SCRIPT) ? step + share : ",share=100"),
    others: share ? others + theirs : undefined,
  }));

const choosy = oneOf(
  "wild=1",
  "wild=1,estimator=table",
  "wild=1,delta=10,clock-error-us=40",
  "wild=0,refresh-hz=1,estimator=table",
  "wild=0,offsets=two-hop",
  "wild=0,dcc=adaptive",
).map((rest) => `${SCRIPT}:choosy=1,${rest}`);

/** A protocol that makes every kind of decision, alone or in a mixed fleet. */
export const choosyFleets = fc
  .tuple(choosy, oneOf("", ",share=60"), fc.oneof(macs, macs, choosy))
  .map(([mac, share, others]) => ({ mac: mac + share, others: share ? others : undefined }));

export const timings = fc
  .tuple(
    oneOf(
      { rateHz: 500, cycles: 50 },
      { rateHz: 100, cycles: 45 },
      { rateHz: 30, cycles: 24 },
      { rateHz: 10, cycles: 4 },
      { rateHz: 3, cycles: 2 },
    ),
    oneOf(40, 254, 260, 332),
    between(0, 1e6),
  )
  .map(([pace, txUs, seed]) => ({
    ...pace,
    txUs,
    seed,
    warmUpS: seed % 4 ? 0 : Math.floor(pace.cycles / 2) / pace.rateHz,
  }));

export function generator(seed) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

const SHAPES = {
  straight: (s) => [s, 0],
  northward: (s) => [5, s],
  corner: (s, length) => [Math.min(s, length / 2), Math.max(0, s - length / 2)],
  loop: (s, length) => [Math.cos, Math.sin].map((f) => (length / 6) * (1 + f((6 * s) / length))),
};

/** Vehicles come, go, and cross much of the road within the run. */
function randomTrace(count, lengthM, shape, seed, durationS) {
  const random = generator(seed);
  const endMs = Math.ceil(durationS * 1000);
  const reach = lengthM * [0.02, 0.3, 1][seed % 3];
  const tracks = Array.from({ length: count }, () => {
    const from = random() < 0.7 ? 0 : Math.floor(random() * endMs * 0.8);
    const to = random() < 0.7 ? endMs : from + Math.floor(random() * (endMs - from));
    let along = random() * lengthM;
    return [...new Set([from, Math.floor((from + to) / 2), to])].map((ms) => {
      along = Math.min(lengthM, Math.max(0, along + (random() - 0.5) * reach));
      const [x, y] = SHAPES[shape](along, lengthM);
      return [ms, x, y + random() * 10];
    });
  });
  return moving(tracks, endMs / 1000);
}

/** Vehicles drive along the streets of a square grid, and some come late or leave early. */
export function cityTracks(count, sideM, endMs, seed) {
  const random = generator(seed);
  return Array.from({ length: count }, () => {
    const [street, from] = [250 * Math.round((random() * sideM) / 250), random() * sideM];
    const to = Math.min(sideM, Math.max(0, from + 200 * (random() - 0.5)));
    const times =
      random() < 0.8
        ? [0, endMs]
        : [0.4 * random(), 1 - 0.4 * random()].map((share) => Math.round(share * endMs));
    const isEastward = random() < 0.5;
    return [from, to].map((along, i) => [
      times[i],
      ...(isEastward ? [along, street] : [street, along]),
    ]);
  });
}

const counts = fc.oneof(between(1, 12), between(60, 200));
const lengths = oneOf(400, 1500, 4000, 12000);

export const domains = fc
  .tuple(counts, timings)
  .map(([count, settings]) => ({ layout: domainLayout(count), settings }));

export const radios = fc.oneof(
  oneOf({}),
  oneOf({}, { sensingRangeM: 180 }, { sensingRangeM: 900 }, { rangeM: 1500, sensingRangeM: 4500 }),
  oneOf(
    {},
    { captureDb: 5, nakagamiM: 1 },
    { sinrDb: 4, shadowingDb: 0, captureDb: 0, rangeM: 200 },
    { pathLoss: "log-distance", exponent: 2.7, floorDbm: -90 },
    { shadowingM: 10, busyDbm: -95 },
    { blocking: "tall", busyDbm: -75 },
    { radio: "3gpp-highway", powerDbm: 10 },
  ).map((more) => ({ radio: "highway", ...more })),
);

/** The same settings, less those of the ideal receiver. Short frames and a long EIFS let it end early. */
export function withNs3Receiver({ sinrDb, captureDb, sensingRangeM, ...settings }) {
  return {
    ...settings,
    ...(settings.txUs === 40 && { txUs: 48 }),
    receiver: "ns3",
    eifsUs: [178, 122, 900][settings.seed % 3],
  };
}

export const roads = fc
  .tuple(
    counts,
    lengths,
    oneOf("line", "ring", ...Object.keys(SHAPES)),
    timings,
    oneOf(7, 50, 50, 130),
    fc.boolean(),
    radios,
  )
  .map(([count, lengthM, shape, timing, binM, zoned, radio]) => ({
    layout:
      shape in SHAPES
        ? randomTrace(count, lengthM, shape, timing.seed, timing.cycles / timing.rateHz)
        : roadLayout(count, lengthM, shape === "ring" ? 1000 : undefined),
    settings: {
      ...timing,
      ...radio,
      binM,
      zone: zoned
        ? { x: [0, lengthM / 4], y: timing.seed % 2 ? [-1, lengthM / 5] : undefined }
        : undefined,
    },
  }));

const controlled = fc
  .tuple(
    oneOf(
      "edca:ac=be",
      "dcf:w=16",
      "cidc:estimator=table",
      "cidc:estimator=table,timeout-ms=150,start=cold",
      `${SCRIPT}:wild=0`,
    ),
    oneOf("", ",dcc=reactive", ",dcc=adaptive,busy-target=0.1", ",dcc=dual-alpha", ",dcc=j2945"),
    oneOf("", "", ",offsets=two-hop", ",offsets=two-hop-shared", ",clock-error-us=50", ",delta=5"),
  )
  .map((parts) => parts.join(""));

/** Few vehicles with long frames, which load the channel enough for congestion control to act. */
export const realTraffic = fc
  .tuple(
    between(3, 24),
    oneOf("domain", "line", "ring", "corner", "loop"),
    oneOf(
      {},
      { traffic: "cam" },
      { traffic: "cam" },
      { traffic: "aperiodic" },
      { jitterMs: 30 },
      { rateHz: 7 },
    ),
    oneOf({ bytes: 1500 }, { bytes: "2500,200,900" }, { bytes: 800, certificateBytes: 1200 }),
    radios,
    fc.tuple(controlled, controlled, fc.boolean()),
    between(0, 1e6),
  )
  .map(([count, shape, traffic, sizes, radio, [mac, others, isMixed], seed]) => ({
    layout:
      shape === "domain"
        ? domainLayout(count)
        : shape in SHAPES
          ? randomTrace(count, 600, shape, seed, 2.8)
          : roadLayout(count, 900, shape === "ring" ? 90 : undefined),
    settings: {
      ...traffic,
      ...sizes,
      ...(shape !== "domain" && radio),
      mbps: 3,
      cycles: traffic.rateHz ? 19 : 28,
      warmUpS: seed % 3 ? 0 : 0.5,
      seed,
    },
    mac: isMixed ? { mac: `${mac},share=50`, others } : { mac },
  }));

const sidelinkMacs = fc
  .tuple(
    oneOf("lte-v2x:mcs=7", "lte-v2x:bandwidth-mhz=20", "nr-v2x:spacing-khz=30,bandwidth-mhz=20"),
    oneOf("", ",repeat=on"),
    oneOf(",keep=0", ",keep=0", ",keep=0.4,emission=off", ",keep=0,first-select=random"),
    oneOf(
      "",
      ",sensitivity-dbm=-88",
      ",reselect-after=1,t1-slots=3",
      ",rsrp-dbm=-100,candidates=5",
    ),
  )
  .map((parts) => parts.join(""));

/** Few vehicles run for longer than the second that they remember, and many fill several tiles. */
export const sidelinks = fc
  .tuple(
    fc.oneof(between(2, 16), between(66, 140)),
    oneOf(400, 1500, 5000, 12000),
    oneOf("line", "ring", "ring", ...Object.keys(SHAPES)),
    oneOf({}, { traffic: "cam" }, { traffic: "aperiodic" }, { jitterMs: 40 }, { rateHz: 30 }),
    oneOf({}, { bytes: "500,100,190" }, { bytes: 700 }),
    oneOf(
      {},
      { nakagamiM: 1, rangeM: 200 },
      { shadowingM: 10 },
      { blocking: "tall" },
      { pathLoss: "log-distance", exponent: 3, shadowingDb: 0 },
      { radio: "3gpp-highway", powerDbm: 0 },
    ),
    sidelinkMacs,
    between(0, 1e6),
  )
  .map(([count, lengthM, shape, traffic, sizes, radio, mac, seed]) => {
    const cycles = traffic.rateHz ? 30 : count > 16 ? 6 : 24;
    return {
      layout:
        shape in SHAPES
          ? randomTrace(count, lengthM, shape, seed, cycles / (traffic.rateHz ?? 10))
          : roadLayout(count, lengthM, shape === "ring" ? 1000 : undefined),
      settings: {
        radio: "highway",
        ...traffic,
        ...sizes,
        ...radio,
        cycles,
        seed,
        warmUpS: seed % 3 ? 0 : 0.2,
        zone: seed % 5 ? undefined : { x: [0, lengthM / 2] },
      },
      mac,
    };
  });
