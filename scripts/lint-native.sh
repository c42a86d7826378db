#!/usr/bin/env bash
# Checks the C++ with clang-format and clang-tidy. With --format, rewrites it instead.
set -euo pipefail
cd "$(dirname "$0")/.."
mapfile -t files < <(find native ns3 examples scripts test -name '*.cc' -o -name '*.h')
if [ "${1:-}" = --format ]; then exec clang-format -i "${files[@]}"; fi
clang-format --dry-run --Werror "${files[@]}"

headers=$(node -p "require('path').resolve(process.execPath, '../../include/node')")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cmake -S ns3 -B "$work/module" >/dev/null # makes the module's headers, and needs ns-3's
flags=(-std=c++20 -Wall -Wextra -Inative -I"$work/module/include" -DCIDC_NS3_RELEASE='""'
  -isystem node_modules/node-addon-api -isystem "$headers" -DNAPI_VERSION=8 -DNAPI_CPP_EXCEPTIONS)

each() {
  printf '%s\n' "$@" | xargs -P "$(nproc)" -I{} clang-tidy --quiet {} -- "${flags[@]}" 2> >(grep -v 'warnings generated' >&2)
}

# Most of clang-tidy's time goes on headers, so it first gets a folder's files as one, under that
# folder's rules. Only if that fails does it get each, and so names the place.
together() {
  local folder=$1 sources source includes=()
  mapfile -t sources < <(find "$folder" -name '*.cc' ! -path '*/builds/*' | sort)
  for source in "${sources[@]}"; do includes+=(-iquote "${source%/*}"); done
  mkdir "$work/$folder"
  find . "$folder" -maxdepth 1 -name .clang-tidy -exec cp --parents {} "$work" \;
  cat "${sources[@]}" >"$work/$folder/all.cc"
  clang-tidy --quiet "$work/$folder/all.cc" -- "${flags[@]}" "${includes[@]}" >/dev/null 2>&1 || each "${sources[@]}"
}

together native
together ns3
# The builds for one span, such as avx2_3.cc, have the same source as avx2.cc.
mapfile -t others < <(find native/loops/road/builds examples test -name '*.cc' ! -name '*_[0-9].cc')
each "${others[@]}"
