#ifndef GOSM_DECOMPOSITION_PARTITION_H
#define GOSM_DECOMPOSITION_PARTITION_H

#include <gosm/options.h>

#include <decomposition/mesh_tables.h>

namespace gosm::internal
{
  /** The cells of each part, in ascending order. No part is empty. */
  using Partition = Ragged<Index>;

  /**
   * At most @p n_parts parts of this rank's cells. They may be disconnected.
   * Partitioner::automatic is for meshes that are not Cartesian: boxes with
   * smoothed faces where the mesh is large and they are compact, or else METIS.
   */
  Partition
  partition_cells(const MeshTables &mesh, Index n_parts, Partitioner method);

  /** One part for each distinct label, in the order of the labels. */
  Partition
  partition_by_labels(const std::vector<Index> &labels);

  /** The sides of the bounding box of the cells' centres. */
  std::array<double, 3>
  extents(const MeshTables &mesh, Span<const Index> cells);

  /**
   * Distribute @p n_parts over the ranks in proportion to their cells: at least
   * one to a rank that has cells, and no more than it has.
   */
  std::vector<Index>
  apportion(const std::vector<GlobalIndex> &n_cells, GlobalIndex n_parts);
} // namespace gosm::internal

#endif
