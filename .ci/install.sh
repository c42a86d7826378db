#!/usr/bin/env bash
# Installs the package in empty folders as users do, and replays a trace with the command and the
# library. The tarball is built with node-gyp and the git URL with cmake-js, so both builds are tried.
set -euo pipefail
repo=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

try() { # build tool, what to install
  mkdir "$work/$1 user" && cd "$work/$1 user"
  echo '{ "private": true, "type": "module" }' >package.json
  CIDC_BUILD=$1 npm install --silent --prefer-offline "$2"
  grep -q "\"tool\":\"$1\"" node_modules/cidc-sim/build/stamp.json
  cp node_modules/cidc-sim/traces/free-flow.fcd.xml.gz trace.gz
  npx cidc replay trace.gz --rounds 2 --out out >/dev/null
  test -s out/figures/prr-by-distance.pdf
  node --input-type=module -e '
    import assert from "node:assert/strict";
    import { readFileSync } from "node:fs";
    import { replay } from "cidc-sim";
    const { results } = await replay("trace.gz", { rounds: 2 });
    assert.deepEqual(results, JSON.parse(readFileSync("out/results.json")).results);'
  echo "installed with $1: the command and the library agree"
}

# Packing rewrites dist/, which tests may be using, so pack a clone.
git clone --quiet "$repo" "$work/clone"
ln -s "$repo/node_modules" "$work/clone/node_modules"
tarball=$work/$(cd "$work/clone" && npm pack --silent --pack-destination "$work")

# Unoptimised, because this is about installing, and that saves minutes.
CXXFLAGS=-O0 try gyp "$tarball"
npm_cmake_CMAKE_CXX_FLAGS_RELEASE=-O0 try cmake "git+file://$repo"
