# SPDX-License-Identifier: GPL-2.0-only
# Builds as contrib/dsvd inside an ns-3 tree, and otherwise alone against an installed ns-3.

if(NOT COMMAND build_lib)
  cmake_minimum_required(VERSION 3.18)
endif()
file(STRINGS "${CMAKE_CURRENT_LIST_DIR}/VERSION" DSVD_VERSION)

function(dsvd_find_files result)
  file(GLOB_RECURSE found CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" ${ARGN})
  set(${result} ${found} PARENT_SCOPE)
endfunction()

# The headers that dsvd-module.h includes: those of dsvd_headers that do not say they are internal.
function(dsvd_find_public_headers result)
  foreach(header ${dsvd_headers})
    file(STRINGS "${header}" internal REGEX "^// Internal:")
    if(NOT internal)
      list(APPEND public ${header})
    endif()
  endforeach()
  set(${result} ${public} PARENT_SCOPE)
endfunction()

dsvd_find_files(dsvd_sources model/*.cc helper/*.cc)
dsvd_find_files(dsvd_headers model/*.h helper/*.h)
dsvd_find_files(dsvd_tool_sources tools/*.cc)
dsvd_find_files(dsvd_tool_headers tools/*.h)
file(READ utils/dsvd/programs.txt dsvd_programs)
string(REGEX REPLACE "([a-z]+) [^\n]*\n" "dsvd-\\1;" dsvd_programs "${dsvd_programs}")
set(dsvd_programs ${dsvd_programs}) # Drops the empty last item
file(GLOB dsvd_tests CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_LIST_DIR}" test/*.cc)
set(dsvd_ns3_modules core network mobility propagation spectrum lr-wpan wifi energy internet
    sixlowpan)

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
        ${libwifi} ${libenergy} ${libinternet} ${libsixlowpan} ${dsvd_external}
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
