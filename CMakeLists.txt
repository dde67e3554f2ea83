# SPDX-License-Identifier: GPL-2.0-only
# Builds as contrib/dsvd inside an ns-3 tree, and otherwise alone against an installed ns-3.

if(NOT COMMAND build_lib)
  cmake_minimum_required(VERSION 3.18)
endif()
file(STRINGS "${CMAKE_CURRENT_LIST_DIR}/VERSION" DSVD_VERSION)

file(GLOB_RECURSE dsvd_sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_LIST_DIR}" model/*.cc
     helper/*.cc)
file(GLOB_RECURSE dsvd_headers CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_LIST_DIR}" model/*.h
     helper/*.h)
file(GLOB dsvd_tests CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_LIST_DIR}" test/*.cc)
set(dsvd_ns3_modules core network mobility propagation spectrum lr-wpan wifi energy internet
    sixlowpan)

# g++ reports reads beyond the bounds of Boost's small_vector that cannot happen.
set(dsvd_gcc_flags -Wno-array-bounds -Wno-stringop-overread -Wno-stringop-overflow)

if(COMMAND build_lib)
  include(cmake/contrib.cmake)
  if(NOT dsvd_missing)
    # ns-3 reads this call as text, to find the modules that this one needs.
    build_lib(
      LIBNAME dsvd
      SOURCE_FILES ${dsvd_sources}
      HEADER_FILES ${dsvd_headers}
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
