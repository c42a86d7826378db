// Turns declared settings into flags, and the flags' values back into the library's options.
import { type Command, Option } from "commander";
import { type Parameter, parseValue } from "../common/parameter.js";
import { parseClock } from "../mobility/numbers.js";

const PLACEHOLDERS: Readonly<Record<string, string>> = { µs: "us", "km/h": "kmh", "%": "percent" };

export class Flags {
  private readonly attributes = new Map<string, string>();

  constructor(readonly command: Command) {}

  /** `key` is the option's name in the library. */
  add<T>(
    key: string,
    flags: string,
    help: string,
    parse?: (text: string, previous: T | undefined) => T,
  ): this {
    const option = new Option(flags, help);
    if (parse) option.argParser(parse);
    this.command.addOption(option);
    this.attributes.set(key, option.attributeName());
    return this;
  }

  declare(settings: Readonly<Record<string, Parameter>>): this {
    for (const [key, parameter] of Object.entries(settings)) {
      const { name, unit = "", help, choices, fallback } = parameter;
      const placeholder = choices ? "name" : (PLACEHOLDERS[unit] ?? unit.replace("/", "p")) || "n";
      const notes = [choices?.join(", "), fallback === undefined ? "" : `default: ${fallback}`]
        .filter(Boolean)
        .join("; ");
      this.add(key, `--${name} <${placeholder}>`, notes ? `${help} (${notes})` : help, (text) =>
        parseValue(
          parameter,
          unit === "s" && parseClock(text) >= 0 ? String(parseClock(text)) : text,
          `--${name}`,
        ),
      );
    }
    return this;
  }

  /** Starts a new heading in --help. */
  group(heading: string): this {
    this.command.optionsGroup(`${heading}:`);
    return this;
  }

  /** The given flags, by library key. The library checks them again, whatever type is claimed here. */
  values<T>(): T {
    const given = this.command.opts();
    const entries = [...this.attributes].map(([key, attribute]) => [key, given[attribute]]);
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  }
}

export function collect(text: string, previous: string[] | undefined): string[] {
  return [...(previous ?? []), text];
}
