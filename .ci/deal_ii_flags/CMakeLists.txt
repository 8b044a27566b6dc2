# Writes the flags that clang needs to read deal.II's headers to flags.txt, one
# to a line.

cmake_minimum_required(VERSION 3.21)
project(deal_ii_flags NONE)
find_package(deal.II 9.4 REQUIRED QUIET HINTS $ENV{DEAL_II_DIR})
include(../../source/cmake/deal_ii.cmake)

list(REMOVE_ITEM GOSM_DEAL_II_INCLUDE_DIRS /usr/include)
list(TRANSFORM GOSM_DEAL_II_INCLUDE_DIRS PREPEND -isystem)
list(TRANSFORM GOSM_DEAL_II_DEFINITIONS PREPEND -D)
string(JOIN "\n" flags ${GOSM_DEAL_II_INCLUDE_DIRS} ${GOSM_DEAL_II_DEFINITIONS})
file(WRITE "${CMAKE_BINARY_DIR}/flags.txt" "${flags}\n")
