# SPDX-License-Identifier: GPL-2.0-only
# Builds the module alone, against an installed ns-3.

set(DSVD_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

find_package(ns3 REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(Boost REQUIRED)
find_package(LAPACK REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(ZLIB REQUIRED)

file(GLOB_RECURSE dsvd_sources CONFIGURE_DEPENDS model/*.cc helper/*.cc)
file(GLOB_RECURSE dsvd_headers CONFIGURE_DEPENDS model/*.h helper/*.h)
file(GLOB dsvd_tests CONFIGURE_DEPENDS test/*.cc)
file(GLOB dsvd_programs CONFIGURE_DEPENDS examples/*.cc utils/bench/*.cc)

# As in ns-3's own build, every header is included as ns3/NAME.
set(dsvd_include "${PROJECT_BINARY_DIR}/include")
file(MAKE_DIRECTORY "${dsvd_include}/ns3")
foreach(header ${dsvd_headers})
  get_filename_component(name "${header}" NAME)
  file(CREATE_LINK "${header}" "${dsvd_include}/ns3/${name}" SYMBOLIC)
endforeach()

add_library(dsvd SHARED ${dsvd_sources})
target_include_directories(dsvd PUBLIC "${dsvd_include}")
target_compile_features(dsvd PUBLIC cxx_std_17)
target_compile_definitions(
  dsvd
  PUBLIC NS3_LOG_ENABLE NS3_ASSERT_ENABLE DSVD_NS3_MINOR=${ns3_VERSION_MINOR}
  PRIVATE DSVD_VERSION="${DSVD_VERSION}" DSVD_NS3_VERSION="${ns3_VERSION}"
)
target_link_libraries(
  dsvd
  PUBLIC ns3::libcore ns3::libnetwork ns3::libmobility ns3::libpropagation ns3::libspectrum
         ns3::liblr-wpan ns3::libwifi ns3::libenergy ns3::libinternet ns3::libsixlowpan
         Eigen3::Eigen Boost::headers
  PRIVATE LAPACK::LAPACK nlohmann_json::nlohmann_json ZLIB::ZLIB ${CMAKE_DL_LIBS}
)
if(DSVD_SANITIZE)
  target_compile_options(dsvd PUBLIC -fsanitize=${DSVD_SANITIZE} -fno-sanitize-recover=all)
  target_link_options(dsvd PUBLIC -fsanitize=${DSVD_SANITIZE})
endif()

# Before ns-3.41 its headers do not compile as C++20, so this is C++17 with coroutines.
# g++ 12 reports array bounds inside Boost's small_vector that cannot be exceeded.
set(dsvd_flags -fcoroutines -Wall -Wextra -Wno-unused-parameter -Wno-array-bounds
               -fno-semantic-interposition)
target_compile_options(dsvd PRIVATE ${dsvd_flags})
target_link_options(dsvd PRIVATE -Wl,-Bsymbolic-functions)
target_precompile_headers(
  dsvd PRIVATE <Eigen/Core> <boost/container/small_vector.hpp> <ns3/application.h> <ns3/node.h>
  <ns3/simulator.h> <ns3/random-variable-stream.h> <ns3/traced-callback.h> <filesystem> <fstream>
)

function(dsvd_add_program name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE dsvd)
  target_compile_options(${name} PRIVATE ${dsvd_flags})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
endfunction()

foreach(source ${dsvd_programs})
  get_filename_component(name "${source}" NAME_WE)
  dsvd_add_program(${name} "${source}")
endforeach()
dsvd_add_program(dsvd-test-runner test/runner/dsvd-test-runner.cc ${dsvd_tests})
target_precompile_headers(dsvd-test-runner PRIVATE <Eigen/Core> <ns3/test.h> <ns3/application.h>
                          <boost/container/small_vector.hpp>)
