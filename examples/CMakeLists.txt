# SPDX-License-Identifier: GPL-2.0-only
# Read only inside an ns-3 tree.

file(GLOB examples CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" *.cc)
foreach(source ${examples})
  get_filename_component(name ${source} NAME_WE)
  file(STRINGS ${source} records REGEX "dsvd-recorder.h")
  if(dsvd_has_tools OR NOT (name IN_LIST dsvd_programs OR records))
    build_lib_example(NAME ${name} SOURCE_FILES ${source} LIBRARIES_TO_LINK ${libdsvd} IGNORE_PCH)
  endif()
endforeach()
