# Works inside gosm's build, and alone against an installed gosm.
cmake_minimum_required(VERSION 3.16)

if(NOT TARGET gosm::gosm)
  find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
  deal_ii_initialize_cached_variables()
  project(step-2 CXX)
  find_package(gosm REQUIRED)
endif()

add_executable(step-2 step-2.cc)
deal_ii_setup_target(step-2)
target_include_directories(step-2 PRIVATE ..) # for <common/tutorial.h>
target_link_libraries(step-2 gosm::gosm)
