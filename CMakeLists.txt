# SPDX-License-Identifier: GPL-2.0-only

cmake_minimum_required(VERSION 3.18)
file(STRINGS "${CMAKE_CURRENT_LIST_DIR}/VERSION" DSVD_VERSION)
project(dsvd VERSION ${DSVD_VERSION} LANGUAGES C CXX)
include(cmake/standalone.cmake)
