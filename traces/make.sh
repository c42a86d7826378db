#!/usr/bin/env bash
# Remakes the three traces from scenario/. Needs SUMO; the committed ones are from 1.15.0.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# SUMO copies its options into each trace's header, so use bare file names.
cp "$here"/scenario/*.xml "$work"
cd "$work"

convert() { netconvert --xml-validation never --xml-validation.net never --no-turnarounds "$@"; }
convert -n highway.nod.xml -e highway.edg.xml -o highway.net.xml
convert -n highway.nod.xml -e highway.edg.xml,works.edg.xml -o works.net.xml

# Ten minutes of warm-up, then 30 s at one sample a second.
record() {
  sumo --xml-validation never --xml-validation.net never --xml-validation.routes never \
    --no-step-log --no-warnings --seed 7 --step-length 0.1 --end 630.1 --time-to-teleport -1 \
    -n "$2" -a types.add.xml -r "$1.rou.xml" \
    --device.fcd.begin 600 --device.fcd.period 1 --fcd-output "$1.fcd.xml"
  gzip -9 -n -c "$1.fcd.xml" >"$here/$1.fcd.xml.gz"
}
record free-flow highway.net.xml
record dense highway.net.xml
record jam works.net.xml
