# Works inside gosm's build, and alone against an installed gosm.
cmake_minimum_required(VERSION 3.16)

if(NOT TARGET gosm::gosm)
  find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
  deal_ii_initialize_cached_variables()
  project(sweep-benchmark CXX)
  find_package(gosm REQUIRED)
endif()

gosm_skip_without(sweep-benchmark WITH_COMPLEX_VALUES)

add_executable(sweep-benchmark sweep-benchmark.cc)
deal_ii_setup_target(sweep-benchmark)
target_include_directories(sweep-benchmark PRIVATE ..) # for <common/tutorial.h>
target_link_libraries(sweep-benchmark gosm::gosm)
if(TARGET gosm_acoustics)
  target_link_libraries(sweep-benchmark gosm_acoustics)
  target_compile_definitions(sweep-benchmark PRIVATE WITH_ACOUSTICS)
endif()
