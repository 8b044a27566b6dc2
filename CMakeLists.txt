cmake_minimum_required(VERSION 3.21...3.25)

find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT deal.II_FOUND)
  message(FATAL_ERROR
    "gosm needs deal.II 9.4 or later. On Debian 12 and 13, source/cmake/install-packages "
    "installs it. Elsewhere, pass -DDEAL_II_DIR=/path/to/deal.II.")
endif()

include(source/cmake/gosmFlavors.cmake)
if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
  include(source/cmake/build_type.cmake)
else()
  # Only the flavor that the application links is compiled.
  string(TOLOWER "${DEAL_II_BUILD_TYPES}" GOSM_FLAVORS)
endif()

project(gosm VERSION 0.4.0 LANGUAGES CXX
  DESCRIPTION "Optimized Schwarz solver for time-harmonic waves in deal.II")

# The shared library is named after the minor version. Raise that as soon as a
# public struct changes, so that older programs do not load it.
set(GOSM_SOVERSION ${gosm_VERSION_MAJOR}.${gosm_VERSION_MINOR})

option(GOSM_BUILD_EXAMPLES "Build the tutorials and the benchmark" ${PROJECT_IS_TOP_LEVEL})
option(GOSM_BUILD_PROGRAM "Build gosm-acoustics, even without the examples" ${PROJECT_IS_TOP_LEVEL})
option(GOSM_INSTALL "Generate install rules" ${PROJECT_IS_TOP_LEVEL})
option(GOSM_DEBUG_INFO "Keep the debug information that deal.II's flags ask for" ON)
option(GOSM_UNITY_BUILD "Compile several sources as one: faster from scratch, slower after an edit" ON)
option(GOSM_WERROR "Treat compiler warnings as errors" OFF)
option(GOSM_SANITIZE "Use the address and undefined-behaviour sanitizers" OFF)
option(GOSM_SANITIZE_THREADS "Use the thread sanitizer" OFF)
option(GOSM_USE_CCACHE "Compile through ccache" OFF)

include(GNUInstallDirs)
include(source/cmake/gosmFeatures.cmake)
include(source/cmake/deal_ii.cmake)
include(source/cmake/dependencies.cmake)
include(source/cmake/targets.cmake)

if(NOT PROJECT_IS_TOP_LEVEL)
  set(GOSM_WITH_MUMPS ${GOSM_WITH_MUMPS} PARENT_SCOPE)
endif()

add_subdirectory(source)
if(GOSM_BUILD_EXAMPLES OR GOSM_BUILD_PROGRAM)
  add_subdirectory(source/acoustics)
endif()
if(GOSM_BUILD_EXAMPLES)
  add_subdirectory(examples)
endif()
if(GOSM_INSTALL)
  include(source/cmake/install.cmake)
endif()

# An enclosing project's BUILD_TESTING is about its own tests.
if(PROJECT_IS_TOP_LEVEL)
  option(BUILD_TESTING "Set up the tests" ON)
  if(BUILD_TESTING)
    enable_testing()
    add_subdirectory(tests)
  endif()
  get_property(skipped GLOBAL PROPERTY gosm_skipped)
  file(WRITE "${gosm_BINARY_DIR}/skipped.txt" "${skipped}")
endif()
