// The set-up of a simulation in words, for captions. What differs between the points, or is not known, is left out.
import { plural, printable } from "../common/errors.js";
import { splitMac } from "../engine/mac-text.js";
import type { PathLoss } from "../scenario/path-loss.js";
import { mainParameters, SIDELINK_KINDS } from "../scenario/sidelink/parameters.js";
import { SIDELINK_BYTES } from "../scenario/sidelink/scenario.js";
import { scenarioNote } from "./filters.js";
import { formatNumber } from "./format.js";
import { knownSettings } from "./known-settings.js";
import { shortPaths, sidelinkPhrase } from "./labels.js";
import type { Result, Results, ScenarioRecord } from "./results.js";
import { hasBothTechnologies, isOfSidelink, LINK_CURVES_NOTE } from "./technologies.js";

const PATH_LOSSES: Readonly<Record<PathLoss, string>> = {
  "winner-b1": "WINNER+ B1",
  "two-ray": "two-ray",
  "log-distance": "log-distance",
  "3gpp-highway": "3GPP highway",
};

/** The last is that of an ns-3 trace. */
const BUILT_IN_MACS: readonly string[] = [
  "cidc",
  "80211p",
  "dcf",
  "edca",
  ...SIDELINK_KINDS,
  "ns-3",
];

/** A measured rate further from the setting than this share of it makes the setting only nominal. */
const RATE_TOLERANCE = 0.05;

const join = (separator: string, ...parts: readonly string[]): string =>
  parts.filter((part) => part !== "").join(separator);

/** The words with the value in place of "#". Empty unless the value is one number. */
const told = (words: string, value: unknown): string =>
  typeof value === "number" ? words.replace("#", String(Number(value.toPrecision(7)))) : "";

const bracketed = (...facts: readonly string[]): string =>
  join("", ...facts) && `(${join(", ", ...facts)})`;

/** What all the results say, or nothing. */
function agreed(results: readonly Result[], words: (result: Result) => string): string {
  const all = new Set(results.map(words));
  return all.size === 1 ? [...all][0] : "";
}

const count = (results: readonly Result[], noun: string): string =>
  agreed(results, ({ vehicles }) => plural(vehicles, noun));

const shortName = (path: string): string => printable(shortPaths([path]).get(path) ?? path);

/** The others of a mixed fleet included. */
const macsOf = (results: readonly Result[]): ReturnType<typeof splitMac>[] =>
  results.flatMap((result) => [result, ...(result.groups ?? [])]).map(({ mac }) => splitMac(mac));

const anyMacHas = (results: readonly Result[], ...parameters: readonly string[]): boolean =>
  macsOf(results).some(({ pairs }) => parameters.some((name) => pairs.has(name)));

/** A plug-in may choose each message's size, power and time. */
const hasPlugIn = (results: readonly Result[]): boolean =>
  macsOf(results).some(({ kind }) => !BUILT_IN_MACS.includes(kind));

/** The words about a setting that sidelink does not use. */
function for80211p(words: string, results: readonly Result[]): string {
  if (results.every(isOfSidelink)) return "";
  return words && hasBothTechnologies(results) ? `${words} for 802.11p` : words;
}

function traceName({ trace }: ScenarioRecord, results: readonly Result[]): string {
  if (typeof trace === "string") return `trace ${shortName(trace)}`;
  const names = new Set(results.map(({ point }) => point?.trace));
  return names.size > 1 && !names.has(undefined) ? plural(names.size, "trace") : "";
}

function traceFacts(settings: ScenarioRecord, results: readonly Result[]): string {
  const { beginS, endS, traceFormat, zone } = settings;
  // A sweep records only the window that was asked for, which may reach beyond the trace.
  const hasSpan = traceFormat && typeof beginS === "number" && typeof endS === "number";
  const density = agreed(results, ({ densityPerKm }) =>
    densityPerKm ? `${formatNumber(densityPerKm)} vehicles/km${zone ? " in the zone" : ""}` : "",
  );
  const duration = hasSpan ? told("# s", endS - beginS) : "";
  const vehicles = typeof settings.trace === "string" ? count(results, "vehicle") : "";
  return bracketed(duration, vehicles && `${vehicles} in all`, density);
}

function road(
  { layout, roadLengthM, speedKmh }: ScenarioRecord,
  results: readonly Result[],
): string {
  const kind =
    layout === "ring" ? "two-way ring road" : layout === "line" ? "straight road" : "road";
  const vehicles =
    layout === "line"
      ? count(results, "standing vehicle") || "standing vehicles"
      : count(results, "vehicle");
  return join(
    " ",
    kind,
    told("of # m", roadLengthM),
    vehicles && `with ${vehicles}`,
    told("at # km/h", speedKmh),
  );
}

function scene(settings: ScenarioRecord, results: readonly Result[]): string {
  const { layout, recordedBy, mobility, deltaPercent, roadLengthM } = settings;
  if (recordedBy === "ns-3") {
    const nodes = count(results, "node");
    const movement = typeof mobility === "string" ? `with mobility ${shortName(mobility)}` : "";
    return join(" ", "recorded in ns-3", bracketed(nodes), movement);
  }
  const trace = traceName(settings, results);
  const vehicles = count(results, "vehicle");
  if (layout === "domain") {
    const delta = typeof deltaPercent === "number" ? `δ = ${formatNumber(deltaPercent)}` : "";
    const source = trace && join(" ", trace, bracketed(delta), "as");
    return join(" ", source, "one collision domain", vehicles && `of ${vehicles}`);
  }
  if (layout === "trace") return trace && join(" ", trace, traceFacts(settings, results));
  const isRoad = layout === "line" || layout === "ring" || typeof roadLengthM === "number";
  return isRoad ? road(settings, results) : trace || vehicles;
}

function physicalRadio(settings: ScenarioRecord, results: readonly Result[]): string {
  const { powerDbm, pathLoss, shadowingDb, nakagamiM, blocking, busyDbm } = settings;
  const controlsPower =
    hasPlugIn(results) || macsOf(results).some(({ pairs }) => pairs.get("dcc") === "j2945");
  const model = Object.entries(PATH_LOSSES).find(([name]) => name === pathLoss)?.[1];
  return join(
    ", ",
    told(controlsPower ? "a nominal # dBm" : "# dBm", powerDbm),
    model ? `${model} path loss` : "",
    told("# dB shadowing", shadowingDb || null),
    told("Nakagami fading with m = #", nakagamiM),
    typeof blocking === "string" && blocking !== "none" ? "blocking by vehicles" : "",
    for80211p(told("busy from # dBm", busyDbm), results),
  );
}

function radio(settings: ScenarioRecord, results: readonly Result[]): string {
  const { radio: kind, rangeM, sensingRangeM } = settings;
  if (kind === "disk") {
    const sensing = sensingRangeM === rangeM ? "" : told("sensing range # m", sensingRangeM);
    return join(", ", "unit-disk radio", told("range # m", rangeM), sensing);
  }
  const physical = typeof kind === "string" ? physicalRadio(settings, results) : "";
  return join(", ", physical, told("receivers counted up to # m", rangeM));
}

function receiver({ receiver: kind, eifsUs }: ScenarioRecord): string {
  return kind === "ns3"
    ? join(" ", "receiver modelled on ns-3's", told("with an EIFS of # µs", eifsUs))
    : "";
}

/** The main parameters that all sidelink MACs share. Labels give the others. */
function sidelink(results: readonly Result[]): string {
  const own = results.filter(isOfSidelink);
  const shared = mainParameters("nr-v2x").map(({ name }) =>
    agreed(own, ({ mac }) => sidelinkPhrase([name, splitMac(mac).pairs.get(name) ?? ""])),
  );
  return join("", ...shared) && `sidelink with ${join(", ", ...shared)}`;
}

function size(settings: ScenarioRecord, results: readonly Result[]): string {
  const { bytes, mbps, txUs, certificateBytes } = settings;
  if (bytes === null) {
    const own = hasBothTechnologies(results) ? " for sidelink" : "";
    return join(
      " and ",
      for80211p(told("# µs airtime", txUs), results),
      results.some(isOfSidelink) ? `${SIDELINK_BYTES} bytes${own}` : "",
    );
  }
  const isOneChoice = typeof bytes === "number" || typeof bytes === "string";
  if (!isOneChoice || !(certificateBytes === null || typeof certificateBytes === "number"))
    return "";
  const sizes = String(bytes).split(",").map(Number);
  const [least, most] = [Math.min(...sizes), Math.max(...sizes)];
  const facts = bracketed(
    told("# more once a second", certificateBytes),
    for80211p(told("# Mb/s", mbps), results),
  );
  return join(" ", `${least === most ? least : `${least} to ${most}`} bytes`, facts);
}

function rate({ traffic, rateHz, jitterMs }: ScenarioRecord, results: readonly Result[]): string {
  if (typeof rateHz !== "number" || (traffic !== "periodic" && traffic !== "aperiodic")) return "";
  const isNominal =
    anyMacHas(results, "dcc") ||
    results.some(({ metrics: { sentRateHz, expiredRatio } }) => {
      const generatedHz = (sentRateHz?.mean ?? 0) / (1 - (expiredRatio.mean ?? 0));
      return generatedHz > 0 && Math.abs(generatedHz / rateHz - 1) > RATE_TOLERANCE;
    });
  const qualifier = isNominal ? "a nominal " : traffic === "aperiodic" ? "a mean of " : "";
  // A MAC may have its own jitter, and one that chooses its offsets has none.
  const jitter = anyMacHas(results, "jitter-ms", "offsets")
    ? ""
    : told("with ±# ms jitter", jitterMs);
  return join(" ", told(`at ${qualifier}# Hz`, rateHz), jitter);
}

function messages(settings: ScenarioRecord, results: readonly Result[]): string {
  const { traffic } = settings;
  const kind = traffic === "periodic" || traffic === "aperiodic" ? traffic : "";
  const noun = traffic === "cam" ? "ETSI CAMs" : join(" ", kind, "messages");
  const length = size(settings, results);
  const hasReports = macsOf(results).some(({ pairs }) => Number(pairs.get("report-bytes")) > 0);
  const words = join(
    " ",
    noun,
    length && `of ${length}${hasReports ? " plus any two-hop report" : ""}`,
    rate(settings, results),
  );
  if (words === "messages") return "";
  return hasPlugIn(results) ? `${words}, unless a plug-in chooses otherwise` : words;
}

function rounds({ cycles, rateHz, roundS }: ScenarioRecord, results: readonly Result[]): string {
  const counts = results.map((result) => result.rounds).sort((a, b) => a - b);
  const [least, most] = [counts[0], counts[counts.length - 1]];
  const length =
    typeof cycles !== "number"
      ? told("of # s", roundS)
      : typeof rateHz === "number"
        ? told("of # s", Number((cycles / rateHz).toFixed(3)))
        : `of ${plural(cycles, "message cycle")}`;
  return join(" ", least < most ? `${least} to` : "", plural(most, "round"), length);
}

function sentence(...clauses: readonly string[]): string {
  const text = join("; ", ...clauses);
  return text && ` ${text[0].toUpperCase()}${text.slice(1)}.`;
}

/** Sentences to follow a caption: scene and radio, messages and rounds, then simulator and filters. */
export function setupNote({ scenario, results, comparison }: Results): string {
  const settings = knownSettings(scenario);
  // A trace that is run as one collision domain still records the radio of its road replay.
  const hasPlaces = results.every(({ prrByDistance }) => prrByDistance.length > 0);
  const onRoad = radio(settings, results);
  return (
    sentence(
      scene(settings, results),
      hasPlaces ? onRoad : comparison ? `for the road replay, ${onRoad}` : "",
      for80211p(receiver(settings), results),
      sidelink(results),
    ) +
    sentence(messages(settings, results), rounds(settings, results)) +
    (hasBothTechnologies(results) ? ` ${LINK_CURVES_NOTE}` : "") +
    scenarioNote(scenario)
  );
}
