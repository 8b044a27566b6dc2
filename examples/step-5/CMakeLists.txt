# Works inside gosm's build, and alone against an installed gosm.
cmake_minimum_required(VERSION 3.16)

if(NOT TARGET gosm::gosm)
  find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
  deal_ii_initialize_cached_variables()
  project(step-5 CXX)
  find_package(gosm REQUIRED)
endif()

gosm_skip_without(step-5 WITH_COMPLEX_VALUES WITH_P4EST)

add_executable(step-5 step-5.cc)
deal_ii_setup_target(step-5)
target_include_directories(step-5 PRIVATE ..) # for <common/tutorial.h>
target_link_libraries(step-5 gosm::gosm)
