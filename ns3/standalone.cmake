# Finds an installed ns-3, and stands in for the two functions that its source tree gives a module.
# Debian's own ns3Config.cmake is of no use: it names programs and folders that libns3-dev lacks.

set(CIDC_NS3 "$ENV{CIDC_NS3}" CACHE PATH "Where ns-3 has its include/ and lib/, if not with the system's")
if(CIDC_NS3)
  set(only_there PATHS ${CIDC_NS3} NO_DEFAULT_PATH)
endif()

find_path(NS3_INCLUDE ns3/wifi-net-device.h ${only_there} PATH_SUFFIXES include)
get_filename_component(prefix "${NS3_INCLUDE}" DIRECTORY)
foreach(module wifi propagation mobility network core)
  # Debian has libns3-wifi.so, and ns-3 itself makes names such as libns3.37-wifi-default.so.
  set(found)
  foreach(folder lib/${CMAKE_LIBRARY_ARCHITECTURE} lib64 lib)
    file(GLOB here ${prefix}/${folder}/libns3*-${module}*${CMAKE_SHARED_LIBRARY_SUFFIX})
    list(FILTER here EXCLUDE REGEX "-test[^/]*$")
    list(APPEND found ${here})
  endforeach()
  if(NOT NS3_INCLUDE OR NOT found)
    message(FATAL_ERROR "ns-3 was not found. Install libns3-dev, or set CIDC_NS3 to its prefix.")
  endif()
  list(GET found 0 lib${module})
endforeach()

# Only some builds of ns-3 can say their release, but its libraries' names do.
get_filename_component(core ${libcore} REALPATH)
if(core MATCHES "(libns3\\.|\\.so\\.)([0-9]+)[^/]*$")
  set(NS3_RELEASE 3.${CMAKE_MATCH_2})
else()
  set(NS3_RELEASE 3)
endif()

# Newer releases need C++20 for their own headers.
if(NS3_RELEASE VERSION_EQUAL 3.37)
  set(CMAKE_CXX_STANDARD 17)
else()
  set(CMAKE_CXX_STANDARD 20)
endif()
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR})
if(NOT CMAKE_BUILD_TYPE)
  add_compile_options(-O1)
endif()
add_compile_options(-Wall -Wextra -Wno-unused-parameter)
set(libcidc cidc)

function(build_lib)
  cmake_parse_arguments(ARG IGNORE_PCH LIBNAME "SOURCE_FILES;HEADER_FILES;LIBRARIES_TO_LINK;TEST_SOURCES" ${ARGN})
  set(headers ${CMAKE_BINARY_DIR}/include)
  set(all)
  foreach(header ${ARG_HEADER_FILES})
    get_filename_component(name ${header} NAME)
    file(GENERATE OUTPUT ${headers}/ns3/${name} CONTENT "#include \"${CMAKE_CURRENT_SOURCE_DIR}/${header}\"\n")
    string(APPEND all "#include \"ns3/${name}\"\n")
  endforeach()
  file(GENERATE OUTPUT ${headers}/ns3/${ARG_LIBNAME}-module.h CONTENT "${all}")

  # Objects, since a linker would drop from an archive the types that are only asked for by name.
  add_library(${ARG_LIBNAME} OBJECT ${ARG_SOURCE_FILES})
  target_include_directories(${ARG_LIBNAME} PUBLIC ${headers})
  target_include_directories(${ARG_LIBNAME} SYSTEM PUBLIC ${NS3_INCLUDE})
  target_link_libraries(${ARG_LIBNAME} PUBLIC ${ARG_LIBRARIES_TO_LINK})

  file(GENERATE OUTPUT ${CMAKE_BINARY_DIR}/test-runner.cc
       CONTENT "#include \"ns3/test.h\"\nint main(int argc, char** argv) { return ns3::TestRunner::Run(argc, argv); }\n")
  add_executable(test-runner ${CMAKE_BINARY_DIR}/test-runner.cc ${ARG_TEST_SOURCES})
  target_link_libraries(test-runner PRIVATE ${ARG_LIBNAME})
  add_subdirectory(examples)
endfunction()

function(build_lib_example)
  cmake_parse_arguments(ARG "" NAME "SOURCE_FILES;LIBRARIES_TO_LINK" ${ARGN})
  add_executable(${ARG_NAME} ${ARG_SOURCE_FILES})
  target_link_libraries(${ARG_NAME} PRIVATE ${ARG_LIBRARIES_TO_LINK})
endfunction()
