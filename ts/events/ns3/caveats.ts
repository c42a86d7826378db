// What an ns-3 trace cannot tell, and the warnings that say so.
import { basename } from "node:path";
import { plural, show } from "../../common/errors.js";
import type { Unknown } from "../batch.js";
import { FINE_STEP_NS } from "./airtime.js";
import type { Matches } from "./matcher.js";
import type { Survey } from "./survey.js";

export interface Caveat {
  readonly warning: string;
  readonly unknowns?: readonly Unknown[];
}

const MORE_DIGITS = "For finer times, call stream->GetStream()->precision(12) in ns-3.";
const ONE_STREAM = "For finer times, write one stream for all nodes, as docs/events.md shows.";
/** With six digits. */
const FINE_UNTIL_S = 10;
const NO_CHANNEL = "collisions, causes of loss and the busy ratio are null";
/** A few times the gap between two frames. */
const BUSY_STEP_NS = 1e5;
/** The shortest silence that results report. */
const SILENCE_STEP_NS = 1e8;
/** Up to this share of the receptions may be guesses. */
const TOLERATED_SHARE = 0.01;

function ofRounding({ files, stepNs, firstNs, airtimes }: Survey): Caveat | undefined {
  if (stepNs <= FINE_STEP_NS) return undefined;
  const rounded = `ns-3 rounded its times to ${stepNs / 1e6} ms, so`;
  // ns-3 opens the files of single devices itself, so their precision cannot be set.
  const finer = files[0].device ? ONE_STREAM : MORE_DIGITS;
  const remedy = firstNs < FINE_UNTIL_S * 1e9 ? `${finer} Or give --end ${FINE_UNTIL_S}.` : finer;
  if (stepNs >= SILENCE_STEP_NS) {
    return {
      warning: `${rounded} ${NO_CHANNEL}, as are update delay and blind spots. Moving nodes are placed at the rounded times. ${remedy}`,
      unknowns: ["overlaps", "busyTime", "silences"],
    };
  }
  // Rounding makes frames that follow closely seem to overlap, but by little of a long frame.
  if (stepNs <= BUSY_STEP_NS && 2 * stepNs <= 1000 * (airtimes.usualUs ?? 0))
    return {
      warning: `${rounded} collisions and causes of loss are null. ${remedy}`,
      unknowns: ["overlaps"],
    };
  return { warning: `${rounded} ${NO_CHANNEL}. ${remedy}`, unknowns: ["overlaps", "busyTime"] };
}

function ofChannel({ airtimes, nodeWithRadios }: Survey): Caveat | undefined {
  const because = (cause: string): Caveat => ({
    warning: `${cause}, so ${NO_CHANNEL}.`,
    unknowns: ["overlaps", "busyTime"],
  });
  if (nodeWithRadios !== undefined)
    return because(
      `Node ${nodeWithRadios} has several radios, and the trace does not say which share a channel`,
    );
  if (airtimes.usualUs === undefined)
    return because("Neither the frames' mode and size nor the times give their airtime");
  return airtimes.areMixed
    ? because("The frames differ in airtime, where the analyzer takes one for all")
    : undefined;
}

export function surveyCaveats(survey: Survey): Caveat[] {
  const caveats = [ofRounding(survey), ofChannel(survey)].filter((caveat) => caveat !== undefined);
  const { files } = survey;
  if (files[0].device) {
    const [first, last] = [files[0], files[files.length - 1]].map(({ path }) =>
      show(basename(path)),
    );
    caveats.unshift({
      warning: `Read ${plural(files.length, "file")} as one run, from ${first} to ${last}.`,
    });
  }
  if (survey.otherLines > 0)
    caveats.push({
      warning: `Left out ${plural(survey.otherLines, "line")} about other frames than broadcast data.`,
    });
  if (survey.hidesUnicast) {
    caveats.push({
      warning:
        "The trace has acknowledgements, and its QoS data frames have no addresses. Any unicast among them counts as broadcast, with each retry.",
    });
  }
  return caveats;
}

/** Where only some senders count, their reception ratio rests on who sent what. */
export function matchCaveats(
  { all, stray, guessed, near, guessedRange }: Matches,
  countsAllSenders: boolean,
): Caveat[] {
  const caveats: Caveat[] = [];
  if (stray > 0)
    caveats.push({
      warning: `Left out ${plural(stray, "reception")} with no send in the trace. Trace all nodes.`,
    });
  if (guessed === 0) return caveats;
  const beyond =
    guessedRange > 0
      ? ` For ${guessedRange.toLocaleString("en-US")}, so is whether it was in range.`
      : "";
  const guess = `The QoS frames have no addresses, so the sender is a guess for ${plural(guessed, "reception")} in ${all.toLocaleString("en-US")}.${beyond}`;
  const knowsRange = guessedRange <= TOLERATED_SHARE * near;
  if (knowsRange && guessed <= TOLERATED_SHARE * all) return [...caveats, { warning: guess }];
  const knowsPrr = knowsRange && countsAllSenders;
  const lost = `${knowsPrr ? "" : "PRR, "}PRR by distance, the loss map, causes of loss, update delay and blind spots`;
  caveats.push({
    warning: `${guess} ${lost} are null. Finer times, --mobility, or sending over UDP help to tell the frames apart.`,
    unknowns: knowsPrr ? ["senders"] : ["senders", "receptions"],
  });
  return caveats;
}
