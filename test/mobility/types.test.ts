import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { readTrace, replay, sweep } from "../../ts/index.js";
import { cidc, fixture, HIGHWAY, refuses, scratch, stream, unpacked } from "../support/files.js";
import { listTracks, table } from "../support/traces.js";

const read = (text, options) => readTrace(stream(text), options);
const OBJECTS = readFileSync(fixture("faults/files/object-type.csv"), "utf8");
const TYPES = ["car", "car", "bicycle", "tram", "pedestrian"];
const STREET = table("time,id,x,y,type", 4, 5, (t, v) => [t, v, 500 + 50 * v + 9 * t, 0, TYPES[v]]);

function written(text, name = "street.csv", folder = scratch()) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

describe("pedestrians in a table", () => {
  for (const column of ["object_type", "label", "category", "vehicle_class", "Agent Type"]) {
    it(`are told by a column ${column}`, async () => {
      const { vehicles, records, types } = await read(OBJECTS.replace("object_type", column));
      assert.deepEqual([vehicles, records, types], [3, 63, { vehicle: 3 }]);
    });
  }

  for (const name of ["TYPE_PEDESTRIAN", "human.pedestrian.adult", "Person", "walker.0001"]) {
    it(`may be called ${name}`, async () =>
      assert.equal((await read(OBJECTS.replaceAll("pedestrian", name))).vehicles, 3));
  }

  it("are told by any such column, by one that --columns names, and beside a lane's number", async () => {
    const extended = OBJECTS.replace(/.+/g, (line, at) => `${line},${at ? "2,1" : "type,lane"}`);
    assert.equal((await read(extended)).vehicles, 3);
    const other = OBJECTS.replace("object_type", "what");
    assert.equal((await read(other, { columns: { type: "what" } })).vehicles, 3);
  });
});

describe("--types", () => {
  it("is advised where bicycles and trams count as vehicles", async () => {
    const { types, warnings } = await read(STREET);
    assert.deepEqual(types, { bicycle: 1, car: 2, tram: 1 });
    assert.match(warnings.join("\n"), /"bicycle", "tram" counts as a vehicle.*--types/);
  });

  it("reads only those, in any letter case, and says so", async () => {
    const { vehicles, records, types, warnings } = await read(STREET, { types: "Car, tram" });
    assert.deepEqual([vehicles, records, types], [3, 12, { car: 2, tram: 1 }]);
    assert.match(warnings.join("\n"), /type "car", "tram", and left out 4 records of "bicycle"/);
  });

  it("counts the spellings of a type as one", async () =>
    assert.deepEqual(
      (await read(STREET.replace(/(550,0,)car/, "$1CAR."), { types: "car" })).types,
      { car: 2 },
    ));

  it("gives the same from SUMO's XML and CSV as from a file without the others", async () => {
    const xml = unpacked("forms/highway.fcd.xml");
    const wanted = await read(xml.replace(/<vehicle (?![^>]*type="truck").*/g, ""));
    assert.ok(wanted.vehicles > 0 && wanted.vehicles < 100);
    const renamed = xml.replace(/type="truck"/g, 'type="truck@east.1"');
    for (const text of [xml, renamed, unpacked("forms/highway.fcd.csv")])
      assert.deepEqual(listTracks(await read(text, { types: ["truck"] })), listTracks(wanted));
  });

  it("knows the types of NGSIM, pNEUMA, Vissim and highD", async () => {
    const typesOf = async (source, types) => (await readTrace(source, { types })).types;
    const ngsim = table("Vehicle_ID,Global_Time,Local_X,Local_Y,v_Class", 2, 2, (t, v) => [
      v,
      100 * t,
      9,
      900 + 90 * v + 5 * t,
      2 + v,
    ]);
    assert.deepEqual(await typesOf(stream(ngsim), "truck"), { truck: 1 });
    const pneuma = await typesOf(fixture("faults/mobility/pneuma.csv"), "car");
    assert.deepEqual(Object.keys(pneuma), ["Car"]);
    const vissim = "$VEHICLE:SIMSEC;NO;VEHTYPE;COORDFRONT\n1;1;100;500 0 0\n1;2;610;600 0 0\n";
    assert.deepEqual(await typesOf(stream(vissim), [100]), { 100: 1 });
    const folder = scratch();
    written("id,class\n1,Car\n2,Truck\n", "01_tracksMeta.csv", folder);
    const highd = "frame,id,x,y,width,height\n1,1,300,20,4,2\n1,2,400,20,4,2\n";
    assert.deepEqual(await typesOf(written(highd, "01_tracks.csv", folder), "car"), { Car: 1 });
  });

  it("is a flag of inspect and replay, and a key of campaigns", async () => {
    const path = written(STREET);
    const { stdout } = cidc(["inspect", path, "--types", "car", "--types", "tram"]);
    assert.match(stdout, /Vehicles +3,.*\nTypes +car \(2\), tram \(1\)\n/);
    const { scenario, results } = await replay(path, { types: "car", mac: "cidc", rounds: 1 });
    assert.deepEqual([scenario.types, results[0].vehicles], [["car"], 2]);
    const types = ["car", "car,tram", ["car", "tram", "bicycle"]];
    const swept = await sweep({ trace: path, types, mac: "cidc", rounds: 1 }, scratch());
    assert.deepEqual(
      swept.results.map(({ vehicles }) => vehicles),
      [2, 3, 4],
    );
  });

  it("refuses an unknown type, a file without types, and an empty name", async () => {
    await refuses(read(STREET, { types: "car,bus" }), /type "bus"\. .* "bicycle", "car", "tram"\./);
    const ns2 = fixture("forms/highway.ns2mobility.tcl.gz");
    await refuses(readTrace(ns2, { types: "car" }), /gives its vehicles no types/);
    for (const types of ["car,", [], [null]])
      await refuses(readTrace(HIGHWAY, { types }), /types: expected types of vehicle/);
  });
});
