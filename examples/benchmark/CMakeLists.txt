# Works inside gosm's build, and alone against an installed gosm.
cmake_minimum_required(VERSION 3.16)

if(NOT TARGET gosm::gosm)
  find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
  deal_ii_initialize_cached_variables()
  project(benchmark CXX)
  find_package(gosm REQUIRED)
endif()

gosm_skip_without(benchmark WITH_COMPLEX_VALUES WITH_P4EST GMSH_WITH_API)

if(NOT TARGET gosm_mesh_io)
  add_subdirectory(../../source/mesh_io mesh_io)
endif()

add_executable(benchmark
  arguments.cc
  ball_in_box.cc
  benchmark.cc
  case.cc
  driver.cc
  forms.cc
  measure.cc
  meshes.cc
  options.cc
  peers.cc
  plot.cc
  problem.cc
  process.cc
  report.cc
  suite.cc
  targets.cc
  worker.cc)
deal_ii_setup_target(benchmark)
target_include_directories(benchmark PRIVATE ..) # for <common/long_options.h>
# Most of the compile time goes into the same deal.II headers.
set_target_properties(benchmark PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(benchmark gosm::gosm gosm_mesh_io ${CMAKE_DL_LIBS})
target_compile_definitions(benchmark PRIVATE BENCHMARK_MPIEXEC="${DEAL_II_MPIEXEC}")

if(GOSM_WITH_MUMPS)
  target_sources(benchmark PRIVATE mumps.cc)
  target_compile_definitions(benchmark PRIVATE BENCHMARK_WITH_MUMPS)
  target_include_directories(benchmark SYSTEM PRIVATE "${GOSM_MUMPS_INCLUDE_DIR}")
  target_link_libraries(benchmark ${GOSM_MUMPS_LIBRARIES})
else()
  message(STATUS "benchmark: no complex MUMPS, so UMFPACK is the only peer")
endif()
