# Only gosm's search for MUMPS, as if deal.II linked GOSM_DEAL_II_LIBRARIES.
cmake_minimum_required(VERSION 3.21)
project(gosm CXX)

set(CMAKE_FIND_USE_CMAKE_SYSTEM_PATH OFF)
set(CMAKE_FIND_USE_SYSTEM_ENVIRONMENT_PATH OFF)
set(CMAKE_FIND_USE_CMAKE_ENVIRONMENT_PATH OFF)
include("${GOSM_SOURCE}/source/cmake/mumps.cmake")
list(JOIN GOSM_MUMPS_LIBRARIES " " libraries)
string(REPLACE "${CMAKE_SOURCE_DIR}/" "" libraries "${libraries}")
message(STATUS "MUMPS is ${GOSM_WITH_MUMPS}: [${libraries}]")
