# SPDX-License-Identifier: GPL-2.0-only
# Builds the scripts of one release, in the folder RELEASE, against an installed dsvd.

cmake_minimum_required(VERSION 3.18)
project(released C CXX)
find_package(dsvd REQUIRED)

file(GLOB scripts "${RELEASE}/*.cc")
foreach(script ${scripts})
  get_filename_component(name "${script}" NAME_WE)
  add_executable(${name} "${script}")
  target_link_libraries(${name} dsvd::dsvd)
endforeach()

# Every header of that release must still be there. ns-3's header before them defines the macro I.
file(STRINGS "${RELEASE}/headers.txt" headers)
list(PREPEND headers spectrum-module.h)
list(APPEND headers dsvd-module.h)
list(TRANSFORM headers REPLACE ".+" "#include \"ns3/\\0\"\n")
file(WRITE "${PROJECT_BINARY_DIR}/headers.cc" ${headers})
add_library(headers OBJECT "${PROJECT_BINARY_DIR}/headers.cc")
target_link_libraries(headers dsvd::dsvd)
