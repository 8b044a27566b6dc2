#ifndef GOSM_COARSE_FACE_MODES_H
#define GOSM_COARSE_FACE_MODES_H

#include <coarse/surface_modes.h>
#include <decomposition/decomposition.h>

namespace gosm::internal
{
  /** An interface that has a face. Both sides hold the same moments. */
  struct FaceModes : Interface
  {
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
