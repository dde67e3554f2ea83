# SPDX-License-Identifier: GPL-2.0-only
# A project of your own that uses dsvd: an installed one, or with -DDSVD_GIT=URL its sources.

cmake_minimum_required(VERSION 3.18)
project(study C CXX)

if(DSVD_GIT)
  include(FetchContent)
  FetchContent_Declare(dsvd GIT_REPOSITORY "${DSVD_GIT}" GIT_TAG main)
  FetchContent_MakeAvailable(dsvd)
else()
  find_package(dsvd REQUIRED)
endif()

add_executable(minimal ../dsvd-minimal.cc)
target_link_libraries(minimal dsvd::dsvd)
