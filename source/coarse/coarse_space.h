#ifndef GOSM_COARSE_COARSE_SPACE_H
#define GOSM_COARSE_COARSE_SPACE_H

#include <coarse/coarse_matrix.h>
#include <coarse/surface_modes.h>
#include <direct/global_factors.h>

namespace gosm::internal
{
  /**
   * The second level. With the low surface modes V of each subdomain and the
   * linear part F of q ↦ y,
   *
   *     Z = T V,     W y = Vᵀ (D R φ + z T ψ),     E = W F Z.
   *
   * It also keeps the traces U of the local solutions for Z, so that F Z c
   * costs no local solve. All this is in the precision of the local factors.
   */
  class CoarseSpace
  {
  public:
    CoarseSpace()                    = default;
    CoarseSpace(const CoarseSpace &) = delete;
    CoarseSpace &
    operator=(const CoarseSpace &) = delete;
    virtual ~CoarseSpace()         = default;

    /** v = V c and u = U c, for c = E⁻¹ Vᵀ tested. Collective. */
    virtual void
    solve(Vectors &v, Vectors &u, const Vectors &tested) const = 0;

    virtual GlobalIndex
    size() const = 0;

    /** What one step reads on this rank. */
    virtual std::size_t
    bytes() const = 0;
  };

  /** Find the modes, and leave the factors of E in @p factors. Collective. */
  std::unique_ptr<CoarseSpace>
  make_coarse_space(const CoarseIngredients          &ingredients,
                    const std::vector<SurfacePencil> &pencils,
                    const ModeSelection              &selection,
                    const LocalSolverOptions         &options,
                    const MemoryBudget               &budget,
                    GlobalFactors                    &factors);
} // namespace gosm::internal

#endif
