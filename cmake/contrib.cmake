# SPDX-License-Identifier: GPL-2.0-only
# What the module needs inside an ns-3 tree. Sets dsvd_missing if it must be skipped.

get_filename_component(dsvd_folder "${CMAKE_CURRENT_SOURCE_DIR}" NAME)
if(NOT dsvd_folder STREQUAL "dsvd")
  message(FATAL_ERROR "ns-3 names a module after its folder: rename contrib/${dsvd_folder} to "
                      "contrib/dsvd")
endif()

find_package(Eigen3 3.4 QUIET NO_MODULE)
find_package(LAPACK QUIET)

find_path(DSVD_LAPACKE_INCLUDE lapack.h)
find_path(DSVD_BOOST_INCLUDE boost/graph/adjacency_list.hpp)

set(dsvd_missing "")
foreach(need "Eigen3_FOUND:Eigen 3.4 (libeigen3-dev)" "LAPACK_FOUND:LAPACK (liblapack-dev)"
        "DSVD_LAPACKE_INCLUDE:LAPACK's C headers (liblapacke-dev)"
        "DSVD_BOOST_INCLUDE:Boost.Graph (libboost-graph-dev)")
  string(REPLACE ":" ";" need "${need}")
  list(GET need 0 found)
  list(GET need 1 package)
  if(NOT ${found})
    string(APPEND dsvd_missing " ${package}")
  endif()
endforeach()
if(dsvd_missing)
  message(STATUS "Skipping contrib/dsvd. Install:${dsvd_missing}")
  return()
endif()

get_target_property(dsvd_includes Eigen3::Eigen INTERFACE_INCLUDE_DIRECTORIES)
list(APPEND dsvd_includes ${DSVD_BOOST_INCLUDE} ${DSVD_LAPACKE_INCLUDE})
set(dsvd_external ${LAPACK_LIBRARIES})

# ns-3 builds one library for a module, so here the tools are a part of it that can be left out.
option(DSVD_TOOLS "Build dsvd's file readers and programs, which need more libraries" ON)
include("${CMAKE_CURRENT_LIST_DIR}/tool-libraries.cmake")
set(dsvd_has_tools OFF)
if(DSVD_TOOLS AND NOT dsvd_tool_missing)
  set(dsvd_has_tools ON)
  list(APPEND dsvd_sources ${dsvd_tool_sources})
  list(APPEND dsvd_headers ${dsvd_tool_headers})
  list(APPEND dsvd_includes ${dsvd_tool_includes})
  list(APPEND dsvd_external ${dsvd_tool_libraries})
elseif(DSVD_TOOLS)
  message(STATUS "Skipping the programs of contrib/dsvd. Install:${dsvd_tool_missing}")
endif()

list(APPEND dsvd_sources ${dsvd_scenario_sources})
list(APPEND dsvd_headers ${dsvd_scenario_headers})
if(NOT dsvd_has_tools)
  list(FILTER dsvd_sources EXCLUDE REGEX "^scenarios/programs/")
  list(FILTER dsvd_headers EXCLUDE REGEX "^scenarios/programs/")
endif()

set(dsvd_minor 999) # 3-dev
if(NS3_VER MATCHES "^3\\.([0-9]+)")
  set(dsvd_minor ${CMAKE_MATCH_1})
endif()

dsvd_find_public_headers(dsvd_public_headers)
set(dsvd_private_headers ${dsvd_headers})
list(REMOVE_ITEM dsvd_private_headers ${dsvd_public_headers})
if(dsvd_minor GREATER 36) # Before, they follow the public ones, and the module header is mended
  list(PREPEND dsvd_private_headers PRIVATE_HEADER_FILES)
endif()

set(dsvd_flags "")
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  set(dsvd_flags -fcoroutines)
endif()
include_directories(SYSTEM ${dsvd_includes})
add_compile_options(${dsvd_flags} $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
add_compile_definitions(DSVD_NS3_MINOR=${dsvd_minor} DSVD_VERSION="${DSVD_VERSION}"
                        DSVD_NS3_VERSION="${NS3_VER}")

# So that a script in scratch/ can include ns3/dsvd-module.h with no flags of its own.
function(dsvd_pass_on_to_scripts)
  set(target dsvd)
  if(TARGET libdsvd) # Its name before ns-3.43
    set(target libdsvd)
  endif()
  if(TARGET ${target}-obj) # Before ns-3.43 a second target compiles the sources
    dsvd_join_sources(${target}-obj)
  else()
    dsvd_join_sources(${target})
  endif()
  if(dsvd_minor EQUAL 36)
    write_module_header(dsvd "${dsvd_public_headers}")
  endif()
  target_include_directories(${target} SYSTEM INTERFACE ${dsvd_includes})
  target_compile_options(${target} INTERFACE ${dsvd_flags})
  target_compile_definitions(${target} INTERFACE DSVD_NS3_MINOR=${dsvd_minor})
endfunction()
