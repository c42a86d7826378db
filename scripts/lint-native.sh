#!/usr/bin/env bash
# Checks the C++ with clang-format and clang-tidy. With --format, rewrites it instead.
set -euo pipefail
cd "$(dirname "$0")/.."
mapfile -t files < <(find native ns3 examples scripts test -name '*.cc' -o -name '*.h')
if [ "${1:-}" = --format ]; then exec clang-format -i "${files[@]}"; fi
clang-format --dry-run --Werror "${files[@]}"

headers=$(node -p "require('path').resolve(process.execPath, '../../include/node')")
tidy() { # the files on standard input, with these flags besides
  xargs -P "$(nproc)" -I{} clang-tidy --quiet {} -- -std=c++20 -Wall -Wextra -Inative "$@" \
    -isystem node_modules/node-addon-api -isystem "$headers" -DNAPI_VERSION=8 -DNAPI_CPP_EXCEPTIONS \
    2> >(grep -v 'warnings generated' >&2)
}
# The builds for one span, such as avx2_3.cc, have the same source as avx2.cc.
find native examples test -name '*.cc' ! -name '*_[0-9].cc' | tidy

# This makes the module's headers. It needs ns-3's.
module=$(mktemp -d)
trap 'rm -rf "$module"' EXIT
cmake -S ns3 -B "$module" >/dev/null
find ns3 -name '*.cc' | tidy -I"$module/include" -DCIDC_NS3_RELEASE='""'
