#ifndef GOSM_COARSE_COARSE_SPACE_H
#define GOSM_COARSE_COARSE_SPACE_H

#include <coarse/surface_modes.h>
#include <decomposition/decomposition.h>
#include <direct/global_factors.h>

namespace gosm::internal
{
  /** What the coarse matrix needs of one subdomain: dst = operator(j) src, on
   * its traces. */
  using TraceOperator =
    std::function<void(Index j, View<Complex> dst, View<const Complex> src)>;

  /**
   * The second level. With the low surface modes V of each subdomain and the
   * linear part F of q ↦ y,
   *
   *     Z = T V,     W y = Vᵀ (D R φ + z T ψ),     E = W F Z.
   *
   * It also keeps the traces U of the local solutions for Z, so that F Z c
   * costs no local solve. All this is in single precision: it only
   * preconditions.
   */
  class CoarseSpace
  {
  public:
    /** Find the modes. The @p factors will hold E. */
    CoarseSpace(const Decomposition       &decomposition,
                std::vector<SurfacePencil> pencils,
                const ModeSelection       &selection,
                GlobalFactors             &factors);

    /** Compute U and E, and factorise E. Collective. */
    void
    factorize(const TraceOperator       &response,
              const TraceOperator       &impedance,
              const std::vector<double> &weights,
              Complex                    z,
              const LocalSolverOptions  &options,
              const MemoryBudget        &budget);

    /** v = V c and u = U c, for c = E⁻¹ Vᵀ tested. Collective. */
    void
    solve(Vectors &v, Vectors &u, const Vectors &tested) const;

    GlobalIndex
    size() const
    {
      return first_mode.back();
    }

    /** What one step reads on this rank. */
    std::size_t
    bytes() const;

  private:
    Index
    n_modes(const GlobalIndex subdomain) const
    {
      return static_cast<Index>(first_mode[subdomain + 1] -
                                first_mode[subdomain]);
    }

    std::vector<Index>
    order_modes(const std::vector<std::vector<Interface>> &interfaces) const;

    const Decomposition &decomposition;
    const Skeleton      &skeleton;
    GlobalFactors       &factors;
    /** Vᵀ and Uᵀ of each of this rank's subdomains. */
    std::vector<Matrix<float>>         modes;
    std::vector<Matrix<SingleComplex>> responses;
    /** The range of each subdomain's modes, over all ranks. */
    std::vector<GlobalIndex> first_mode;

    mutable Vectors               coefficients;
    mutable Matrix<SingleComplex> by_trace;
    mutable Matrix<SingleComplex> by_mode;
  };
} // namespace gosm::internal

#endif
