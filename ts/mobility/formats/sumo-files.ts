// SUMO files that people take for a trace, by root element.
const KINDS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    netstate: "netstate dump (--netstate-dump)",
    "full-export": "full output (--full-output)",
    trajectories: "Amitran output (--amitran-output)",
    tripinfos: "trip summary (--tripinfo-output)",
    routes: "route file",
    net: "road network",
    nodes: "node file",
    edges: "edge file",
    additional: "additional file",
    configuration: "configuration",
    sumoconfiguration: "configuration",
    summary: "summary (--summary-output)",
    statistics: "statistics file (--statistic-output)",
    meandata: "edge or lane data file (--edgedata-output)",
    "queue-export": "queue output (--queue-output)",
    lanechanges: "lane change output (--lanechange-output)",
    collisions: "collision output (--collision-output)",
    stops: "stop output (--stop-output)",
  }),
);

export const MAKE_A_TRACE = "Make a trace with: sumo -c my.sumocfg --fcd-output trace.xml";

export function describeRoot(root: string): string {
  const kind = KINDS.get(root.toLowerCase());
  const what = kind ? `this is a SUMO ${kind}` : `this is XML with the root <${root.slice(0, 40)}>`;
  return `${what}, not a trace of vehicle positions. ${MAKE_A_TRACE}`;
}

/** SUMO gives a vehicle whose parameters change a type of its own, named TYPE@VEHICLE. */
export function baseType(name: string): string {
  return name.split("@", 1)[0];
}
