# A toolchain file that saves minutes: the build is in one piece, and CXXFLAGS alone sets its optimisation.
set(CMAKE_CXX_FLAGS_RELEASE "" CACHE STRING "")
set(CMAKE_UNITY_BUILD ON)
