# SPDX-License-Identifier: GPL-2.0-only
# Builds the module alone, against an installed ns-3.

set(DSVD_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")
include(GNUInstallDirs)

find_package(ns3 REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(Boost REQUIRED)
find_package(LAPACK REQUIRED)
include(cmake/tool-libraries.cmake)
if(dsvd_tool_missing)
  message(FATAL_ERROR "dsvd lacks libraries. Install:${dsvd_tool_missing}")
endif()

# As in ns-3's own build, every header is included as ns3/NAME.
set(dsvd_include "${PROJECT_BINARY_DIR}/include")
file(MAKE_DIRECTORY "${dsvd_include}/ns3")
list(APPEND dsvd_headers ${dsvd_tool_headers} ${dsvd_scenario_headers})
foreach(header ${dsvd_headers})
  get_filename_component(name "${header}" NAME)
  file(CREATE_LINK "${PROJECT_SOURCE_DIR}/${header}" "${dsvd_include}/ns3/${name}" SYMBOLIC)
endforeach()
dsvd_find_public_headers(dsvd_includes)
list(TRANSFORM dsvd_includes REPLACE ".*/(.+)" "#include \"ns3/\\1\"\n")
string(JOIN "" dsvd_includes "// Every public header of dsvd, for scripts.\n" ${dsvd_includes})
file(GENERATE OUTPUT "${dsvd_include}/ns3/dsvd-module.h" CONTENT "${dsvd_includes}")

# The module is what a simulation needs. The tools are the readers, the writers and svd, and the
# scenarios are localization and radar. A script may know a scenario's class only by its name, so the
# linker must not drop that library for want of a reference.
add_library(dsvd-module SHARED ${dsvd_sources})
add_library(dsvd-tools SHARED ${dsvd_tool_sources})
add_library(dsvd-scenarios SHARED ${dsvd_scenario_sources})
target_link_libraries(dsvd-scenarios PUBLIC dsvd-tools)
add_library(dsvd INTERFACE)
target_link_libraries(dsvd INTERFACE dsvd-scenarios)
target_link_options(dsvd INTERFACE LINKER:--no-as-needed)
add_library(dsvd::dsvd ALIAS dsvd)
set_target_properties(dsvd-module PROPERTIES OUTPUT_NAME dsvd)

target_include_directories(dsvd-module PUBLIC "$<BUILD_INTERFACE:${dsvd_include}>"
                           "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
target_compile_features(dsvd-module PUBLIC cxx_std_17)
# Before ns-3.41 its headers do not compile as C++20, so this is C++17 with coroutines.
target_compile_options(dsvd-module PUBLIC $<$<COMPILE_LANG_AND_ID:CXX,GNU>:-fcoroutines>)
target_compile_definitions(dsvd-module PUBLIC NS3_LOG_ENABLE NS3_ASSERT_ENABLE
                           DSVD_NS3_MINOR=${ns3_VERSION_MINOR})
list(TRANSFORM dsvd_ns3_modules PREPEND ns3::lib OUTPUT_VARIABLE dsvd_ns3_libraries)
target_link_libraries(dsvd-module PUBLIC ${dsvd_ns3_libraries} Eigen3::Eigen Boost::headers
                      PRIVATE LAPACK::LAPACK)
target_link_libraries(dsvd-tools PUBLIC dsvd-module PRIVATE ${dsvd_tool_libraries})
target_include_directories(dsvd-tools SYSTEM PRIVATE ${dsvd_tool_includes})
if(DSVD_SANITIZE)
  target_compile_options(dsvd-module PUBLIC -fsanitize=${DSVD_SANITIZE} -fno-sanitize-recover=all)
  target_link_options(dsvd-module PUBLIC -fsanitize=${DSVD_SANITIZE})
endif()

set(dsvd_flags -Wall -Wextra -Wno-unused-parameter -fno-semantic-interposition -fno-plt)
list(APPEND dsvd_flags -Wno-subobject-linkage) # In a joined unit g++ takes each source for a header
# The pragmas of dsvd-operation.h, which g++ forgets in a precompiled header.
list(APPEND dsvd_flags -Wno-array-bounds -Wno-stringop-overread -Wno-stringop-overflow)
foreach(part module tools scenarios)
  dsvd_join_sources(dsvd-${part})
  add_library(dsvd::${part} ALIAS dsvd-${part})
  set_target_properties(dsvd-${part} PROPERTIES EXPORT_NAME ${part} DEFINE_SYMBOL "")
  target_compile_definitions(dsvd-${part} PRIVATE DSVD_VERSION="${DSVD_VERSION}"
                             DSVD_NS3_VERSION="${ns3_VERSION}")
  target_compile_options(dsvd-${part} PRIVATE ${dsvd_flags})
  target_link_options(dsvd-${part} PRIVATE -Wl,-Bsymbolic-functions)
endforeach()
# The tools run before and after a simulation, and take half as long to compile with fewer passes.
if(CMAKE_CXX_FLAGS MATCHES "-O2")
  target_compile_options(dsvd-tools PRIVATE -O1)
endif()
target_precompile_headers(dsvd-module PRIVATE cmake/precompiled.h)
target_precompile_headers(dsvd-tools REUSE_FROM dsvd-module)
target_precompile_headers(dsvd-scenarios REUSE_FROM dsvd-module)

if(NOT PROJECT_SOURCE_DIR STREQUAL CMAKE_SOURCE_DIR)
  return() # Another project wants only the library
endif()

# What compiles a user's classes for --load, and a user's script for "run" and "sweep".
if(DSVD_SANITIZE)
  set(dsvd_plugin_flags -fsanitize=${DSVD_SANITIZE})
endif()
file(READ cmake/compile-plugin.sh.in dsvd_script)
string(CONFIGURE "${dsvd_script}" dsvd_script @ONLY)
file(GENERATE OUTPUT "${PROJECT_BINARY_DIR}/dsvd-compile-plugin" CONTENT "${dsvd_script}")

function(dsvd_add_program name)
  add_executable(${name} ${ARGN})
  if(name MATCHES "^dsvd-(svd|consensus)$")
    target_link_libraries(${name} PRIVATE dsvd-tools)
  else()
    target_link_libraries(${name} PRIVATE dsvd)
  endif()
  target_compile_options(${name} PRIVATE ${dsvd_flags})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
endfunction()

dsvd_add_program(dsvd-test-runner test/runner/dsvd-test-runner.cc ${dsvd_tests})
set_target_properties(dsvd-test-runner PROPERTIES UNITY_BUILD ${DSVD_UNITY})
file(GLOB dsvd_scripts CONFIGURE_DEPENDS examples/*.cc utils/*.cc utils/bench/*.cc)
foreach(source ${dsvd_scripts})
  get_filename_component(name "${source}" NAME_WE)
  dsvd_add_program(${name} "${source}")
endforeach()
