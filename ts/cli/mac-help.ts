import { isDeepStrictEqual } from "node:util";
import type { Parameter } from "../common/parameter.js";
import { addon } from "../engine/addon.js";
import { SHARED_PARAMETERS, steps } from "../engine/mac-parts.js";
import { listedMacs } from "../engine/macs.js";
import { SIDELINK_MACS } from "../engine/sidelink-mac.js";
import { isSidelinkKind } from "../scenario/sidelink/parameters.js";
import { SIDELINK_BYTES } from "../scenario/sidelink/scenario.js";

function parameterLine(parameter: Parameter): string {
  const { name, help, unit, fallback, absent = "off", choices, numbers } = parameter;
  const notes = [(choices ?? numbers)?.join(", "), unit, `default: ${fallback ?? absent}`]
    .filter(Boolean)
    .join("; ");
  return `    ${`${name} `.padEnd(16)}${help} (${notes})`;
}

export function macHelp(): string {
  const { estimators } = addon().catalogue;
  const macs = listedMacs().filter(({ name }) => !isSidelinkKind(name));
  const [lte, nr] = SIDELINK_MACS;
  const differing = nr.parameters.filter((own, i) => !isDeepStrictEqual(own, lte.parameters[i]));
  const section = (kinds: typeof estimators): string[] =>
    kinds.flatMap(({ name, help, parameters, defaults }) => [
      `  ${name.padEnd(18)}${help}`,
      ...parameters.map(parameterLine),
      ...(defaults && Object.keys(defaults).length > 0
        ? [
            `    It also changes these defaults: ${Object.entries(defaults)
              .map((pair) => pair.join("="))
              .join(", ")}`,
          ]
        : []),
    ]);
  return [
    "",
    "MACs, as in --mac cidc:estimator=exact,m=3 --mac 80211p:w=32",
    ...section(macs),
    "  ./FILE.mjs        a back-off rule or a whole protocol of your own, also in TypeScript (docs/plugins.md)",
    "  any MAC",
    ...SHARED_PARAMETERS.map(parameterLine),
    "    label           its name in tables and legends",
    "  A number may be a series, as in 80211p:w=16:128:16.",
    "",
    `Sidelink MACs, which need a physical radio and send ${SIDELINK_BYTES} bytes by default (docs/sidelink.md)`,
    ...section([
      lte,
      { ...nr, help: `${nr.help}, with the same parameters but for`, parameters: differing },
    ]),
    "  Of the parameters of any MAC, they take only jitter-ms and label.",
    "",
    "Estimators, chosen with estimator=NAME",
    ...section(estimators),
    ...steps().flatMap(({ key, none, kinds }) => [
      "",
      `In any MAC, ${key}=NAME (default: ${none})`,
      ...section(kinds),
    ]),
  ].join("\n");
}
