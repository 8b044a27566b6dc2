#ifndef GOSM_COARSE_COARSE_SPACE_H
#define GOSM_COARSE_COARSE_SPACE_H

#include <coarse/coarse_matrix.h>
#include <coarse/surface_modes.h>
#include <direct/global_factors.h>

namespace gosm::internal
{
  /**
   * The second level of the Schwarz method. It keeps the traces of the local
   * solutions for its basis, so that a correction costs no local solve. All
   * this is in the precision of the local factors.
   */
  class CoarseSpace
  {
  public:
    CoarseSpace()                    = default;
    CoarseSpace(const CoarseSpace &) = delete;
    CoarseSpace &
    operator=(const CoarseSpace &) = delete;
    virtual ~CoarseSpace()         = default;

    /** The incoming traces q + T v, whose local solutions have the traces u. */
    struct Correction
    {
      /** Empty if it is zero. */
      Vectors q;
      Vectors v;
      Vectors u;
    };

    /**
     * The correction that has the coarse part of the flux imbalance D R φ and
     * of the jump ψ. Collective.
     */
    virtual void
    solve(Correction    &correction,
          const Vectors &imbalance,
          const Vectors &jump) const = 0;

    virtual GlobalIndex
    size() const = 0;

    /** What one step reads on this rank. */
    virtual std::size_t
    bytes() const = 0;
  };

  /**
   * With the low surface modes V of each subdomain and the linear part F of
   * q ↦ y, the correction is Z E⁻¹ W y, where
   *
   *     Z = T V,     W y = Vᵀ (D R φ + z T ψ),     E = W F Z.
   *
   * The factors of E are left in @p factors. Collective.
   */
  std::unique_ptr<CoarseSpace>
  make_subdomain_space(const CoarseIngredients          &ingredients,
                       const std::vector<SurfacePencil> &pencils,
                       const ModeSelection              &selection,
                       const LocalSolverOptions         &options,
                       const MemoryBudget               &budget,
                       GlobalFactors                    &factors);

  /**
   * The correction that makes the moments Cᵀu of the low modes of each face
   * continuous, and balances their fluxes. Two subdomains share each coarse
   * value, so the factors are far smaller. Collective.
   */
  std::unique_ptr<CoarseSpace>
  make_face_space(const CoarseIngredients          &ingredients,
                  const std::vector<SurfacePencil> &pencils,
                  const ModeSelection              &selection,
                  const LocalSolverOptions         &options,
                  const MemoryBudget               &budget,
                  GlobalFactors                    &factors);
} // namespace gosm::internal

#endif
