#!/usr/bin/env bash
# Runs the native engine's tests on a build with AddressSanitizer and UndefinedBehaviorSanitizer.
set -euo pipefail
cd "$(dirname "$0")/.."
flags=-DNDEBUG
grep -qs avx512_vpopcntdq /proc/cpuinfo || flags+=" -DCIDC_WITHOUT_AVX512"
npx cmake-js build --out .cache/sanitized --parallel "$(nproc)" --log-level warn \
  --CDCIDC_SANITIZE=ON --CDCMAKE_UNITY_BUILD=ON --CDCMAKE_CXX_FLAGS_RELEASE="$flags" >/dev/null
# Node is not built with the sanitizer, so its runtime must come first. Node's own leaks are not ours.
# CI gives these tests only the processor time that its other stages leave, so one may take many minutes.
CIDC_ADDON=$PWD/.cache/sanitized/Release/cidc.node \
  LD_PRELOAD="$(c++ -print-file-name=libasan.so) $(c++ -print-file-name=libstdc++.so)" ASAN_OPTIONS=detect_leaks=0 \
  node --import tsx --no-experimental-require-module node_modules/mocha/bin/mocha.js --no-config --timeout 1500000 --reporter dot 'test/native/*.test.ts' 'test/engine/*.test.ts'
