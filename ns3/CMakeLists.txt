# The cidc module. It builds in ns-3's contrib/, or by itself against an installed ns-3.
cmake_minimum_required(VERSION 3.16)

# contrib/cidc is a link to this folder, so the real path leads to the protocol's sources.
get_filename_component(cidc_folder ${CMAKE_CURRENT_SOURCE_DIR} REALPATH)
get_filename_component(cidc_native ${cidc_folder}/../native ABSOLUTE)
if(NOT EXISTS ${cidc_native}/protocol/stack.cc)
  message(FATAL_ERROR "The cidc module needs cidc-sim's native/ beside it. Link to ns3/, and do not copy it.")
endif()

if(NOT COMMAND build_lib)
  project(cidc LANGUAGES CXX)
  include(standalone.cmake)
endif()

set(cidc_sources
    helper/cidc-helper.cc
    model/cidc-access.cc
    model/cidc-application.cc
    model/cidc-census.cc
    model/cidc-header.cc
    model/cidc-listener.cc
    model/cidc-protocol.cc
    ${cidc_native}/protocol/stack.cc
)

# The public headers need only C++17, which is what ns-3.37 compiles a user's program with.
set_source_files_properties(
  ${cidc_sources} PROPERTIES COMPILE_OPTIONS "-std=c++20;-ffp-contract=off" INCLUDE_DIRECTORIES ${cidc_native}
)

build_lib(
  LIBNAME cidc
  IGNORE_PCH
  SOURCE_FILES ${cidc_sources}
  HEADER_FILES helper/cidc-helper.h model/cidc-application.h model/cidc-census.h model/cidc-header.h
  LIBRARIES_TO_LINK ${libwifi} ${libpropagation} ${libmobility} ${libnetwork} ${libcore}
  TEST_SOURCES test/cidc-test-suite.cc
)

if(CIDC_NAPI_INCLUDES)
  add_subdirectory(driver)
endif()
