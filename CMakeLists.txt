# SPDX-License-Identifier: GPL-2.0-only
# Builds as contrib/dsvd inside an ns-3 tree, and otherwise alone against an installed ns-3.

if(NOT COMMAND build_lib)
  cmake_minimum_required(VERSION 3.20)
endif()
file(STRINGS "${CMAKE_CURRENT_LIST_DIR}/VERSION" DSVD_VERSION)

function(dsvd_find_files result)
  file(GLOB_RECURSE found CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" ${ARGN})
  set(${result} ${found} PARENT_SCOPE)
endfunction()

# The headers that dsvd-module.h includes: those of dsvd_headers that the manual covers.
function(dsvd_find_public_headers result)
  file(STRINGS cmake/public-headers.txt listed)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS cmake/public-headers.txt)
  foreach(header ${dsvd_headers})
    get_filename_component(name "${header}" NAME)
    if(name IN_LIST listed)
      list(APPEND public ${header})
    endif()
  endforeach()
  set(${result} ${public} PARENT_SCOPE)
endfunction()

# Compiles a target's sources in a few large units, so that the templates which they share are
# compiled once. The private names in a unit must therefore differ, but for ns-3's log components.
option(DSVD_UNITY "Compile dsvd's sources in a few large units, which takes half the time" ON)
function(dsvd_join_sources target)
  get_target_property(sources ${target} SOURCES)
  foreach(source ${sources})
    if(source MATCHES "^model/(algorithm|linalg|ideal)/")
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP algebra)
    elseif(source MATCHES "^([a-z]+)/")
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${CMAKE_MATCH_1})
    endif()
  endforeach()
  set_target_properties(
    ${target} PROPERTIES UNITY_BUILD ${DSVD_UNITY} UNITY_BUILD_MODE GROUP UNITY_BUILD_UNIQUE_ID g_log)
endfunction()

dsvd_find_files(dsvd_sources model/*.cc helper/*.cc)
dsvd_find_files(dsvd_headers model/*.h helper/*.h)
dsvd_find_files(dsvd_tool_sources tools/*.cc)
dsvd_find_files(dsvd_tool_headers tools/*.h)
dsvd_find_files(dsvd_scenario_sources scenarios/*.cc)
dsvd_find_files(dsvd_scenario_headers scenarios/*.h)
file(READ utils/dsvd/programs.txt dsvd_programs)
string(REGEX REPLACE "([a-z]+) [^\n]*\n" "dsvd-\\1;" dsvd_programs "${dsvd_programs}")
set(dsvd_programs ${dsvd_programs}) # Drops the empty last item
file(GLOB dsvd_tests CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_LIST_DIR}" test/*.cc)
set(dsvd_ns3_modules core network mobility propagation spectrum lr-wpan wifi energy internet
    internet-apps sixlowpan)

if(COMMAND build_lib)
  include(cmake/contrib.cmake)
  if(NOT dsvd_missing)
    # ns-3 reads this call as text, to find the modules that this one needs.
    build_lib(
      LIBNAME dsvd
      SOURCE_FILES ${dsvd_sources}
      HEADER_FILES ${dsvd_public_headers}
      ${dsvd_private_headers}
      LIBRARIES_TO_LINK
        ${libcore} ${libnetwork} ${libmobility} ${libpropagation} ${libspectrum} ${liblr-wpan}
        ${libwifi} ${libenergy} ${libinternet} ${libinternet-apps} ${libsixlowpan}
        ${dsvd_external}
      TEST_SOURCES ${dsvd_tests}
      IGNORE_PCH
    )
    dsvd_pass_on_to_scripts()
  endif()
else()
  project(dsvd VERSION ${DSVD_VERSION} LANGUAGES C CXX)
  include(cmake/standalone.cmake)
  include(cmake/install.cmake)
endif()
