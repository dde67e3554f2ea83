# SPDX-License-Identifier: GPL-2.0-only
# Finds what the file readers and writers need. Each line of tool-libraries.txt, which waf and the
# launcher read too, has a Debian package, one of its headers, and its libraries.
# Sets dsvd_tool_includes, dsvd_tool_libraries, and dsvd_tool_missing to the packages to install.

set(dsvd_tool_includes "")
set(dsvd_tool_libraries ${CMAKE_DL_LIBS})
set(dsvd_tool_missing "")
file(STRINGS "${CMAKE_CURRENT_LIST_DIR}/tool-libraries.txt" dsvd_needs)
foreach(need ${dsvd_needs})
  string(REPLACE " " ";" libraries "${need}")
  list(POP_FRONT libraries package header)
  find_path(DSVD_INCLUDE_${package} ${header})
  set(found "${DSVD_INCLUDE_${package}}")
  list(APPEND dsvd_tool_includes ${found})
  foreach(library ${libraries})
    find_library(DSVD_LIBRARY_${library} ${library})
    list(APPEND dsvd_tool_libraries ${DSVD_LIBRARY_${library}})
    list(APPEND found ${DSVD_LIBRARY_${library}})
  endforeach()
  if(found MATCHES "-NOTFOUND")
    string(APPEND dsvd_tool_missing " ${package}")
  endif()
endforeach()
