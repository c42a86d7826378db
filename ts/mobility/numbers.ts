import { show } from "../common/errors.js";
import { parseDecimal } from "../common/parameter.js";
import { Misread } from "./limits.js";

const POWERS: readonly number[] = Array.from({ length: 16 }, (_, i) => Number(`1e${i}`));
const STAMP =
  /^(\d{4})[-/](\d\d)[-/](\d\d)[T ](\d\d:\d\d:\d\d(?:[.,]\d+)?) ?(?:Z|UTC|GMT)?(?:([+-]\d\d)(?::?(\d\d))?(?: UTC)?)?$/i;
const CLOCK = /^(?:(\d+):)?(\d+):([0-5]?\d):([0-5]?\d(?:[.,]\d+)?)$/;
const GROUPED = /^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/;

/** The zone may be written +01, +0100 or +01:00. Without one, the time is taken as UTC. */
function stampS([
  ,
  year,
  month,
  day,
  clock,
  hours = "+00",
  minutes = "00",
]: RegExpExecArray): number {
  return Date.parse(`${year}-${month}-${day}T${clock.replace(",", ".")}${hours}:${minutes}`) / 1000;
}

/** Reads the numbers of one file, and watches that its decimal marks leave no doubt. */
export class Numbers {
  private sawPoint = false;
  private firstComma: string | undefined;
  private commaIsDecimal = false;
  private commaGroups = false;

  /** The usual case without making a string. Up to 15 digits, the division rounds as `Number` does. */
  fromBytes(bytes: Buffer, start: number, end: number, what: string): number {
    const negative = bytes[start] === 0x2d;
    let digits = 0;
    let whole = 0;
    let point = -1;
    for (let i = negative ? start + 1 : start; i < end; i++) {
      const digit = bytes[i] - 0x30;
      if (digit >= 0 && digit <= 9) {
        whole = whole * 10 + digit;
        digits++;
      } else if (digit === -2 && point < 0) {
        point = digits;
      } else {
        digits = 0;
        break;
      }
    }
    if (digits === 0 || digits > 15) return this.fromText(bytes.toString("utf8", start, end), what);
    if (point >= 0) {
      this.sawPoint = true;
      whole /= POWERS[digits - point];
    }
    return negative ? -whole : whole;
  }

  fromText(text: string, what: string): number {
    const plain = text.trim().replace("\u2212", "-");
    const value = parseDecimal(plain.replace(",", "."));
    if (!Number.isFinite(value)) {
      throw new Misread(
        `${what} is ${show(text)}. Write a plain number, without units or thousands separators.`,
      );
    }
    if (plain.includes(",")) {
      this.firstComma ??= plain;
      this.commaIsDecimal ||= !GROUPED.test(plain);
    } else if (plain.includes(".")) {
      this.sawPoint = true;
    }
    return value;
  }

  /** Seconds, SUMO's clock time [days:]hours:minutes:seconds, or an ISO 8601 date and time. */
  time(text: string): number {
    if (!text.includes(":")) return this.fromText(text, "the time");
    const stamp = STAMP.exec(text.trim());
    const seconds = stamp ? stampS(stamp) : parseClock(text);
    if (Number.isFinite(seconds)) return seconds;
    throw new Misread(
      `the time is ${show(text)}. Write seconds, a clock time such as 00:01:40.5, or a date and time such as 2024-05-01 08:00:00+01.`,
    );
  }

  /** Call at the end of the file. */
  checkMarks(): void {
    if (this.firstComma === undefined || (this.commaIsDecimal && !this.sawPoint)) return;
    throw new Misread(
      `it is ambiguous whether the comma in ${show(this.firstComma)} marks decimals or thousands` +
        `${this.sawPoint ? ", since other numbers have points" : ""}. ` +
        "Save the file with decimal points and without thousands separators.",
    );
  }

  /**
   * A spreadsheet's cell without thousands separators. "1,234.5" and "1,234,567" leave no doubt,
   * and after them neither does "1,234".
   */
  ungroup(text: string): string {
    if (!text.includes(",") || !GROUPED.test(text)) return text;
    this.commaGroups ||= /,.*[,.]/.test(text);
    this.sawPoint ||= this.commaGroups;
    return this.commaGroups ? text.replaceAll(",", "") : text;
  }
}

/** NaN unless the text is [days:]hours:minutes:seconds. */
export function parseClock(text: string): number {
  const match = CLOCK.exec(text.trim());
  if (!match) return Number.NaN;
  const [, days = "0", hours, minutes, seconds] = match;
  return (
    ((Number(days) * 24 + Number(hours)) * 60 + Number(minutes)) * 60 +
    Number(seconds.replace(",", "."))
  );
}
