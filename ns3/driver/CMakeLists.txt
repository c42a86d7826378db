# The program behind `cidc --simulator ns3`. It is an addon for Node, so that it takes the engine's
# own jobs and gives the engine's own sums. ts/engine/ns3/ builds it, and runs a process for each round.
add_library(driver MODULE
  addon.cc medium.cc devices.cc play.cc
  ${cidc_native}/metrics/vehicle_statistics.cc
  ${cidc_native}/metrics/events.cc
  ${cidc_native}/metrics/observer.cc
  ${cidc_native}/mobility/mobility.cc
  ${cidc_native}/napi/read_job.cc
  ${cidc_native}/napi/write_values.cc
  ${cidc_native}/radio/radio.cc)
set_target_properties(driver PROPERTIES PREFIX "" SUFFIX ".node" CXX_STANDARD 20
  LIBRARY_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR})
target_include_directories(driver PRIVATE ${cidc_native})
target_include_directories(driver SYSTEM PRIVATE ${CIDC_NAPI_INCLUDES})
target_compile_definitions(driver PRIVATE CIDC_NS3_RELEASE="${NS3_RELEASE}"
  NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_ADDON_API_CPP_EXCEPTIONS_ALL)
target_compile_options(driver PRIVATE -ffp-contract=off)
target_link_libraries(driver PRIVATE ${libcidc})
if(APPLE)
  target_link_options(driver PRIVATE -undefined dynamic_lookup)
endif()
