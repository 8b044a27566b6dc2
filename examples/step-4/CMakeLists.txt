# Works inside gosm's build, and alone against an installed gosm.
cmake_minimum_required(VERSION 3.16)

if(NOT TARGET gosm::gosm)
  find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
  deal_ii_initialize_cached_variables()
  project(step-4 CXX)
  find_package(gosm REQUIRED)
endif()

gosm_skip_without(step-4 WITH_COMPLEX_VALUES WITH_ZLIB GMSH_WITH_API)

if(NOT TARGET gosm_examples_common)
  add_subdirectory(../common common)
endif()

# Input and output, which the tests link too.
add_library(step-4-files STATIC
  entry.cc
  mesh_tools.cc
  model.cc
  numbers.cc
  parameter_file.cc
  picture.cc
  results.cc
  settings.cc
  settings_template.cc
  solver_options.cc
  speed_table.cc)
deal_ii_setup_target(step-4-files)
target_link_libraries(step-4-files gosm::gosm gosm_examples_common)

add_executable(step-4 step-4.cc)
deal_ii_setup_target(step-4)
target_link_libraries(step-4 step-4-files)
