#ifndef GOSM_DECOMPOSITION_LATTICE_H
#define GOSM_DECOMPOSITION_LATTICE_H

#include <decomposition/mesh_tables.h>
#include <parallel/communicator.h>

#include <optional>

namespace gosm::internal
{
  /**
   * Label the cells of a grid by the boxes of a lattice, about @p n_parts over
   * all ranks. All ranks cut along the same planes, so boxes meet face to face
   * whatever the shape of a rank's share. There is no result if some box would
   * be far too large, as under local refinement. Collective.
   */
  std::optional<std::vector<Index>>
  lattice_labels(const Communicator &comm,
                 const MeshTables   &mesh,
                 GlobalIndex         n_parts);
} // namespace gosm::internal

#endif
