# A toolchain file that saves minutes: the build is in one piece, and CXXFLAGS alone sets its optimisation.
# cmake-js overwrites CMAKE_CXX_FLAGS, where CXXFLAGS would go.
set(CMAKE_CXX_FLAGS_RELEASE "$ENV{CXXFLAGS}" CACHE STRING "")
set(CMAKE_UNITY_BUILD ON)
