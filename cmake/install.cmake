# SPDX-License-Identifier: GPL-2.0-only
# cmake --install, the package for find_package(dsvd), and the .deb.

if(NOT PROJECT_SOURCE_DIR STREQUAL CMAKE_SOURCE_DIR)
  return()
endif()
include(CMakePackageConfigHelpers)

set(dsvd_share "${CMAKE_INSTALL_DATADIR}/dsvd")
set(dsvd_package "${CMAKE_INSTALL_LIBDIR}/cmake/dsvd")
file(RELATIVE_PATH bin_to_lib "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_LIBDIR}")
set_target_properties(${dsvd_programs} PROPERTIES INSTALL_RPATH "$ORIGIN/${bin_to_lib}")

set_target_properties(dsvd-tools dsvd-scenarios PROPERTIES INSTALL_RPATH "$ORIGIN")
install(TARGETS dsvd dsvd-module dsvd-tools dsvd-scenarios EXPORT dsvd-targets)
install(TARGETS ${dsvd_programs})
install(FILES ${dsvd_headers} "${dsvd_include}/ns3/dsvd-module.h"
        DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/ns3")
install(PROGRAMS cmake/dsvd-installed.sh DESTINATION "${CMAKE_INSTALL_BINDIR}" RENAME dsvd)
install(DIRECTORY utils/dsvd DESTINATION "${dsvd_share}" PATTERN __pycache__ EXCLUDE)
install(DIRECTORY examples DESTINATION "${dsvd_share}" PATTERN CMakeLists.txt EXCLUDE)
# Wireshark looks in the first of these under ~/.local, and in the second under /usr.
foreach(folder lib lib/${CMAKE_LIBRARY_ARCHITECTURE})
  install(FILES utils/wireshark/dsvd.lua DESTINATION "${folder}/wireshark/plugins")
endforeach()
install(FILES LICENSE README.md DESTINATION "${CMAKE_INSTALL_DOCDIR}")

install(EXPORT dsvd-targets NAMESPACE dsvd:: DESTINATION "${dsvd_package}")
write_basic_package_version_file(dsvd-config-version.cmake COMPATIBILITY AnyNewerVersion)
configure_file(cmake/dsvd-config.cmake.in dsvd-config.cmake @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/dsvd-config.cmake"
              "${PROJECT_BINARY_DIR}/dsvd-config-version.cmake" DESTINATION "${dsvd_package}")

# The .deb needs what the launcher installs: to link scripts, and for sweeps and reports.
execute_process(
  COMMAND bash -c "source utils/packages.sh; echo -n \${LINK_PACKAGES[*]} \${PYTHON_PACKAGES[*]}"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  OUTPUT_VARIABLE dsvd_depends
)
string(REPLACE " " ", " CPACK_DEBIAN_PACKAGE_DEPENDS "python3 tzdata ${dsvd_depends}")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "g++, cmake, libopenblas0")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_PACKAGE_CONTACT "The dsvd project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Decentralized SVD on simulated sensor networks, for ns-3")
set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
include(CPack)
