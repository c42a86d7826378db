# Sourced. After `quick_builds LEVEL FOLDER`, a new build from source has that optimisation and no vector loops,
# and with cmake it compiles in one piece. That saves minutes. The folder must last until the build is done.
quick_builds() {
  printf '%s\n' '#if __has_include("loops/loops.h")' '#include "loops/loops.h"' '#undef CIDC_X86' '#endif' >"$2/portable.h"
  export CXXFLAGS="$1 -include $2/portable.h" CMAKE_TOOLCHAIN_FILE=$2/quick.cmake
  printf '%s\n' "set(CMAKE_CXX_FLAGS_RELEASE \"$CXXFLAGS\" CACHE STRING \"\")" 'set(CMAKE_UNITY_BUILD ON)' >"$CMAKE_TOOLCHAIN_FILE"
}
