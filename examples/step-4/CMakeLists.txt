# Works inside gosm's build, and alone against an installed gosm.
cmake_minimum_required(VERSION 3.16)

if(NOT TARGET gosm::gosm)
  find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
  deal_ii_initialize_cached_variables()
  project(step-4 CXX)
  find_package(gosm REQUIRED)
endif()

gosm_skip_without(step-4 WITH_COMPLEX_VALUES GMSH_WITH_API)
find_package(PNG 1.6 QUIET)
if(NOT PNG_FOUND)
  gosm_report_skipped(step-4 "libpng was not found.")
  return()
endif()

if(NOT TARGET gosm_mesh_io)
  add_subdirectory(../../source/mesh_io mesh_io)
endif()

# Input and output, which the tests link too.
add_library(step-4-files STATIC
  box_layer.cc
  entry.cc
  levels.cc
  mesh_tools.cc
  model.cc
  model_description.cc
  parameter_file.cc
  picture.cc
  pml.cc
  results.cc
  settings.cc
  settings_template.cc
  solver_options.cc)
deal_ii_setup_target(step-4-files)
target_link_libraries(step-4-files gosm::gosm gosm_mesh_io PNG::PNG)

# One program under two names: the tutorial's, and the one that is installed.
add_library(step-4-main OBJECT step-4.cc)
deal_ii_setup_target(step-4-main)
target_include_directories(step-4-main PRIVATE ..) # for <common/tutorial.h>
target_link_libraries(step-4-main step-4-files)
target_compile_definitions(step-4-main PRIVATE GOSM_VERSION="${gosm_VERSION}")
foreach(program step-4 gosm-acoustics)
  add_executable(${program} $<TARGET_OBJECTS:step-4-main>)
  deal_ii_setup_target(${program})
  target_link_libraries(${program} step-4-files)
endforeach()
