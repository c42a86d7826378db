# Run through scripts/build-addon.mjs. binding.gyp is the same build for machines without cmake.
cmake_minimum_required(VERSION 3.15)
project(cidc LANGUAGES CXX)

option(CIDC_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

file(GLOB_RECURSE SOURCES CONFIGURE_DEPENDS native/*.cc)
add_library(cidc SHARED ${SOURCES} ${CMAKE_JS_SRC})
# The checks build with CMAKE_UNITY_BUILD, to save time. These files each define the same macros.
file(GLOB LOOP_BUILDS native/loops/road/builds/*.cc)
set_source_files_properties(${LOOP_BUILDS} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
set_target_properties(cidc PROPERTIES UNITY_BUILD_BATCH_SIZE 0
  PREFIX "" SUFFIX ".node"
  CXX_STANDARD 20 CXX_STANDARD_REQUIRED ON CXX_EXTENSIONS OFF
  CXX_VISIBILITY_PRESET hidden EXPORT_COMPILE_COMMANDS ON)
target_include_directories(cidc PRIVATE native)
target_include_directories(cidc SYSTEM PRIVATE ${CMAKE_JS_INC})
target_compile_definitions(cidc PRIVATE NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS
  NODE_ADDON_API_CPP_EXCEPTIONS_ALL NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)
find_package(Threads REQUIRED)
target_link_libraries(cidc PRIVATE ${CMAKE_JS_LIB} Threads::Threads)

if(MSVC)
  target_compile_options(cidc PRIVATE /EHsc /utf-8)
  if(CMAKE_JS_NODELIB_DEF AND CMAKE_JS_NODELIB_TARGET)
    execute_process(COMMAND ${CMAKE_AR} /def:${CMAKE_JS_NODELIB_DEF} /out:${CMAKE_JS_NODELIB_TARGET} ${CMAKE_STATIC_LINKER_FLAGS})
  endif()
else()
  # Fused multiply-add would round distances differently from one instruction set to the next.
  # The other two flags change no result, and let loops with square roots become vector code.
  target_compile_options(cidc PRIVATE -Wall -Wextra -ffp-contract=off -fno-math-errno -fno-trapping-math)
endif()

if(CIDC_SANITIZE)
  target_sources(cidc PRIVATE examples/native/recent.cc)
  target_compile_options(cidc PRIVATE -Og -g1 -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  target_compile_definitions(cidc PRIVATE _GLIBCXX_ASSERTIONS)
  target_link_options(cidc PRIVATE -fsanitize=address,undefined)
endif()
