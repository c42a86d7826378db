// Which parts a MAC's text chooses, and the values of all their parameters.
import { InputError, show, suggest } from "../common/errors.js";
import { type Parameter, parseValue } from "../common/parameter.js";
import { TRAFFIC_SETTINGS, type Traffic } from "../scenario/traffic.js";
import { addon } from "./addon.js";
import type { PartKind } from "./addon-types.js";

/** Every MAC takes these. */
export const SHARED_PARAMETERS: readonly Parameter[] = [
  {
    name: "delta",
    help: "δ: the share of vehicles replaced by newcomers in each cycle",
    unit: "%",
    min: 0,
    max: 100,
  },
  {
    name: "refresh-hz",
    help: "μ: how often a vehicle draws a new offset",
    unit: "Hz",
    min: 0,
    max: 1000,
  },
  {
    name: "clock-error-us",
    help: "each vehicle's clock is off by up to this, either way",
    unit: "µs",
    min: 0,
    max: 150,
  },
  { ...TRAFFIC_SETTINGS.jitterMs, help: "as --jitter-ms, for this MAC alone" },
  {
    name: "share",
    help: "the vehicles that use this MAC; the rest use --others",
    unit: "%",
    min: 0,
    max: 100,
  },
];

interface Step {
  /** The parameter that chooses its part. */
  readonly key: string;
  readonly field: "offsets" | "congestion";
  /** The value that chooses no part, which is the default. */
  readonly none: string;
  readonly kinds: readonly PartKind[];
}

export function steps(): Step[] {
  const { offsets, congestions } = addon().catalogue;
  const all: Step[] = [
    { key: "offsets", field: "offsets", none: "fixed", kinds: offsets },
    { key: "dcc", field: "congestion", none: "none", kinds: congestions },
  ];
  return all.filter(({ kinds }) => kinds.length > 0);
}

export function findKind(
  kinds: readonly PartKind[],
  name: string,
  label: string,
  noun: string,
): PartKind {
  const kind = kinds.find((other) => other.name === name);
  if (kind) return kind;
  const hint = suggest(
    name,
    kinds.map((other) => other.name),
  );
  throw new InputError(`${label}: there is no ${noun} ${show(name)}. ${hint}`);
}

function refuseUnknown(
  key: string,
  known: readonly string[],
  kind: PartKind,
  label: string,
): never {
  const choices = [
    { key: "estimator", kinds: kind.usesEstimator ? addon().catalogue.estimators : [] },
    ...steps(),
  ];
  for (const step of choices) {
    const owner = step.kinds.find(({ parameters }) => parameters.some(({ name }) => name === key));
    if (owner)
      throw new InputError(
        `${label}: ${key} belongs to the ${owner.name} ${step.key}. Add ${step.key}=${owner.name}.`,
      );
  }
  throw new InputError(`${label}: there is no parameter ${show(key)}. ${suggest(key, known)}`);
}

export interface Surroundings {
  readonly oneDomain: boolean;
  readonly isPhysical?: boolean;
  readonly traffic?: Traffic["part"];
  /** δ / 100 by cycle, as measured on a trace. It is what `delta=trace` stands for. */
  readonly measured?: Float64Array;
}

export interface Parts {
  readonly chosen: { readonly offsets?: string; readonly congestion?: string };
  /** With defaults filled in, in the order in which a MAC's name has them. */
  readonly values: Record<string, number | string>;
}

/** A user's file keeps its own parameters, even where one has the name of one of ours. */
export function resolveParts(
  kind: PartKind,
  isOurs: boolean,
  pairs: ReadonlyMap<string, string>,
  where: Surroundings,
  label: string,
): Parts {
  const isFree = (name: string): boolean => !kind.parameters.some((own) => own.name === name);
  const free = steps().filter(({ key }) => isFree(key));
  const parts = free.flatMap((step) => {
    const name = pairs.get(step.key)?.toLowerCase() ?? step.none;
    const kinds = [{ name: step.none, help: "", parameters: [] }, ...step.kinds];
    return name === step.none ? [] : { step, part: findKind(kinds, name, label, step.key) };
  });
  const defaults: Record<string, number | string> = Object.assign(
    {},
    addon().catalogue.traffics.find(({ name }) => name === where.traffic?.kind)?.defaults,
    // The offset part knows best how long to wait for a neighbour.
    ...parts
      .toReversed()
      .flatMap(({ part }) => [part.defaults, where.isPhysical && part.physicalDefaults]),
  );
  const values: Parts["values"] = {};
  const known = ["label", ...free.map(({ key }) => key)];
  const take = (parameters: readonly Parameter[], hasDefaults = true): void => {
    for (const parameter of parameters.filter(({ name }) => !(name in values))) {
      const { name } = parameter;
      const given = pairs.get(name);
      const fallback = (hasDefaults ? defaults[name] : undefined) ?? parameter.fallback;
      const isMeasured = name === "delta" && given === "trace" && where.measured;
      const value =
        given === undefined
          ? fallback
          : isMeasured
            ? given
            : parseValue(parameter, given, `${label}, ${name}`);
      if (value !== undefined) values[name] = value;
      known.push(name);
    }
  };

  const estimator = String(
    pairs.get("estimator") ?? defaults.estimator ?? (where.oneDomain ? "exact" : "table"),
  );
  if (kind.usesEstimator) values.estimator = estimator;
  take(kind.parameters, isOurs);
  if (kind.usesEstimator)
    take(findKind(addon().catalogue.estimators, estimator, label, "estimator").parameters);
  for (const { step, part } of parts) {
    values[step.key] = part.name;
    take(part.parameters);
  }
  take(SHARED_PARAMETERS);
  const all = [...new Set([...Object.keys(values), ...known])];
  for (const key of pairs.keys()) if (!all.includes(key)) refuseUnknown(key, all, kind, label);
  return {
    chosen: Object.fromEntries(parts.map(({ step, part }) => [step.field, part.name])),
    values,
  };
}
