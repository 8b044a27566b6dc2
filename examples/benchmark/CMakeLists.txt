# Works inside gosm's build, and alone against an installed gosm.
cmake_minimum_required(VERSION 3.21)

if(NOT TARGET gosm::gosm)
  find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
  deal_ii_initialize_cached_variables()
  project(benchmark CXX)
  find_package(gosm REQUIRED)
endif()

gosm_skip_without(benchmark WITH_COMPLEX_VALUES WITH_P4EST GMSH_WITH_API)

include(problems/problems.cmake)
gosm_default_flavor(flavor)
gosm_add_problems(${flavor})

add_executable(benchmark
  arguments.cc
  benchmark.cc
  catalogue.cc
  contenders.cc
  driver.cc
  mumps.cc
  options.cc
  pardiso.cc
  peers.cc
  process.cc
  row.cc
  selection.cc
  systems.cc
  trial.cc)
deal_ii_setup_target(benchmark)
# Most of the compile time goes into the same deal.II headers. MKL has to see
# the two functions of pardiso.cc that replace its own.
set_target_properties(benchmark PROPERTIES
  UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0 ENABLE_EXPORTS ON)
target_link_libraries(benchmark gosm_problems_${flavor} gosm::gosm ${CMAKE_DL_LIBS})

# Cached matrices are named after all that decides their entries.
file(GLOB inputs problems/* catalogue.cc systems.cc)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${inputs})
set(generator ${DEAL_II_VERSION})
foreach(input IN LISTS inputs)
  file(MD5 "${input}" hash)
  string(MD5 generator ${generator}${hash})
endforeach()
string(SUBSTRING ${generator} 0 8 generator)
target_compile_definitions(benchmark PRIVATE
  BENCHMARK_MPIEXEC="${DEAL_II_MPIEXEC}" BENCHMARK_GENERATOR="${generator}")

if(GOSM_WITH_MUMPS)
  target_compile_definitions(benchmark PRIVATE BENCHMARK_WITH_MUMPS)
  target_include_directories(benchmark SYSTEM PRIVATE "${GOSM_MUMPS_INCLUDE_DIR}")
  target_link_libraries(benchmark ${GOSM_MUMPS_LIBRARIES})
else()
  message(STATUS "benchmark: no complex MUMPS, so the only peer is PARDISO, if it is installed")
endif()
