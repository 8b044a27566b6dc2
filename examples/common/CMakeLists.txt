# What the examples share: the mesh reader and the decoding of text files.
# Headers are included as <common/mesh.h>.

add_library(gosm_examples_common STATIC
  abaqus_deck.cc
  abaqus_input.cc
  abaqus_shapes.cc
  assimp_input.cc
  cell_shapes.cc
  child_process.cc
  curvature.cc
  curved_cells.cc
  first_rank.cc
  gmsh_input.cc
  grid_in_input.cc
  grid_in_survey.cc
  mesh.cc
  mesh_bytes.cc
  mesh_repair.cc
  meshio_input.cc
  mfem_input.cc
  text_file.cc
  triangulation.cc)
deal_ii_setup_target(gosm_examples_common)
target_link_libraries(gosm_examples_common gosm::gosm)
target_compile_features(gosm_examples_common PUBLIC cxx_std_17)
target_include_directories(gosm_examples_common
  PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/..)
