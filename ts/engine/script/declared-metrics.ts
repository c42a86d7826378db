// The metrics that a protocol declares, and the checks of that declaration.
import { expected, InputError, show, suggest } from "../../common/errors.js";

export interface MetricDeclaration {
  /** For axes and tables, such as "Neighbours known". */
  readonly title: string;
  readonly unit?: string | undefined;
}

/** What a protocol exports as `metrics`, by the names that `vehicle.record` takes. */
export type DeclaredMetrics = Readonly<Record<string, MetricDeclaration>>;

const MOST_METRICS = 32;
const LONGEST = { name: 40, title: 100, unit: 20 } as const;
const EXAMPLE = '{ title: "Neighbours known", unit: "vehicles" }';

const isPlainObject = (value: unknown): value is Record<string, unknown> =>
  Object.prototype.toString.call(value) === "[object Object]";

function checkName(name: string): void {
  if (name in Object.prototype || name === "prototype")
    throw new InputError(
      `metrics: ${show(name)} has a meaning in JavaScript's objects. Choose another name.`,
    );
  if (!/^[a-z][\w-]*$/i.test(name) || name.length > LONGEST.name)
    throw expected(
      "metrics",
      `a name of up to ${LONGEST.name} letters, digits, - and _ that starts with a letter`,
      name,
    );
}

function checkText(text: unknown, label: string, longest: number): string {
  if (
    typeof text === "string" &&
    text.length <= longest &&
    !/[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{NChar}]/u.test(text)
  )
    return text.trim();
  throw expected(label, `one line of text, of up to ${longest} characters`, text);
}

function checkDeclaration(given: unknown, label: string): MetricDeclaration {
  if (!isPlainObject(given)) throw expected(label, `an object such as ${EXAMPLE}`, given);
  const { title: givenTitle, unit: givenUnit = "", ...rest } = given;
  const [stray] = Object.keys(rest);
  if (stray !== undefined)
    throw new InputError(
      `${label}: ${show(stray)} means nothing. ${suggest(stray, ["title", "unit"])}`,
    );
  const title = checkText(givenTitle, `${label}.title`, LONGEST.title);
  if (title === "") throw expected(`${label}.title`, "some words for axes and tables", givenTitle);
  const unit = checkText(givenUnit, `${label}.unit`, LONGEST.unit);
  return { title, ...(unit !== "" && { unit }) };
}

export function checkMetrics(given: unknown): DeclaredMetrics {
  if (!isPlainObject(given))
    throw expected("metrics", `an object such as { known: ${EXAMPLE} }`, given);
  const names = Object.keys(given);
  // In an object literal, the key __proto__ sets the prototype, and makes no property.
  if (Object.hasOwn(Object.getPrototypeOf(given) ?? {}, "title")) checkName("__proto__");
  if (names.length > MOST_METRICS)
    throw new InputError(
      `metrics: there are ${names.length}, and the limit is ${MOST_METRICS}. Declare fewer.`,
    );
  names.forEach(checkName);
  return Object.fromEntries(
    names.map((name) => [name, checkDeclaration(given[name], `metrics.${name}`)]),
  );
}

/** The metrics of several protocols. Those of one name are one metric, with the title of the first. */
export function jointMetrics(all: readonly (DeclaredMetrics | undefined)[]): DeclaredMetrics {
  const joint = new Map<string, MetricDeclaration>();
  for (const [name, declaration] of all.flatMap((one) => Object.entries(one ?? {}))) {
    const first = joint.get(name) ?? declaration;
    const units = [first, declaration].map(({ unit = "" }) => show(unit));
    if (units[0] !== units[1])
      throw new InputError(
        `--mac: two protocols have a metric ${show(name)}, with the units ${units.join(" and ")}. Give them the same unit or different names, or take them one at a time.`,
      );
    joint.set(name, first);
  }
  return Object.fromEntries(joint);
}
