#ifndef GOSM_COARSE_FACE_MODES_H
#define GOSM_COARSE_FACE_MODES_H

#include <coarse/surface_modes.h>
#include <decomposition/decomposition.h>

namespace gosm::internal
{
  /** One side of what two subdomains share. Both sides hold the same moments.
   */
  struct FaceModes
  {
    GlobalIndex neighbor = 0;
    /** With those on its rim, which more subdomains share. */
    std::vector<Index> traces;
    /** Those that are not on its rim. */
    std::vector<Index> inner_traces;
    /** Cᵀ = Vᵀ M for the low modes V, with a column for each of the traces. */
    Matrix<float> moments;
  };

  /** The faces of each of this rank's subdomains. Collective. */
  std::vector<std::vector<FaceModes>>
  find_face_modes(const Decomposition              &decomposition,
                  const std::vector<SurfacePencil> &pencils,
                  const ModeSelection              &selection);
} // namespace gosm::internal

#endif
