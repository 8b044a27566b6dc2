#ifndef GOSM_DECOMPOSITION_SMOOTH_CUTS_H
#define GOSM_DECOMPOSITION_SMOOTH_CUTS_H

#include <decomposition/mesh_tables.h>

#include <optional>

namespace gosm::internal
{
  /**
   * Planes cut an unstructured mesh raggedly. Move cells between the @p boxes
   * so that fewer faces are cut, and return a label for each cell. There are
   * none if the parts are not compact in the mesh's graph, as happens on
   * stretched, graded or thin meshes.
   */
  std::optional<std::vector<Index>>
  smooth_boxes(const MeshTables &mesh, const Ragged<Index> &boxes);
} // namespace gosm::internal

#endif
