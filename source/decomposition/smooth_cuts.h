#ifndef GOSM_DECOMPOSITION_SMOOTH_CUTS_H
#define GOSM_DECOMPOSITION_SMOOTH_CUTS_H

#include <decomposition/mesh_tables.h>

namespace gosm::internal
{
  struct SmoothedParts
  {
    /** The part of each cell. */
    std::vector<Index> labels;
    /** The faces between two parts, and those with no cell of this rank behind.
     */
    double n_cut_faces   = 0;
    double n_outer_faces = 0;
  };

  /** Move cells between the @p parts, so that fewer faces are cut. */
  SmoothedParts
  smooth_cuts(const MeshTables &mesh, const Ragged<Index> &parts);
} // namespace gosm::internal

#endif
