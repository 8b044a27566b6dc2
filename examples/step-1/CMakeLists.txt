# Works inside gosm's build, and alone against an installed gosm.
cmake_minimum_required(VERSION 3.16)

if(NOT TARGET gosm::gosm)
  find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
  deal_ii_initialize_cached_variables()
  project(step-1 CXX)
  find_package(gosm REQUIRED)
endif()

gosm_skip_without(step-1 WITH_COMPLEX_VALUES GMSH_WITH_API)

if(NOT TARGET gosm_mesh_io)
  add_subdirectory(../../source/mesh_io mesh_io)
endif()

add_executable(step-1 step-1.cc)
deal_ii_setup_target(step-1)
target_include_directories(step-1 PRIVATE ..) # for <common/tutorial.h>
target_link_libraries(step-1 gosm::gosm gosm_mesh_io)
